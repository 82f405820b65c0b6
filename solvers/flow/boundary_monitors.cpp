#include "solvers/flow/boundary_monitors.hpp"

#include <algorithm>

namespace rotini {
namespace {

Holding hold_of(const BoundaryCondition& condition) {
  if (const auto* fluxes = condition.as<GivenFluxes>()) {
    // Its vertices are held in the directions in which it gives no stress. A wall's zeros stand for
    // none.
    if (fluxes->is_wall || (!fluxes->pressure && !fluxes->shear)) return Holding::all;
    return fluxes->pressure ? Holding::none : Holding::some;
  }
  if (condition.holds_velocity()) return Holding::all;
  return condition.is<Slip, Frame>() ? Holding::some : Holding::none;
}

/// The stress that gives the force on a face, if that is not its natural condition's.
std::optional<FaceTerms> stress_on(const BoundaryCondition& condition) {
  const Holding hold = hold_of(condition);
  if (hold == Holding::none && !condition.is<Periodic>()) return std::nullopt;
  const bool slips = hold == Holding::some && !condition.is<Frame>();
  return FaceTerms{.normal_stress = true, .shear_stress = !slips};
}

}  // namespace

BoundaryMonitors::BoundaryMonitors(const FlowDomain& domain, const FlowTerms& terms,
                                   const std::vector<BoundaryName>& boundaries)
    : domain_(&domain), terms_(&terms) {
  for (const BoundaryName& boundary : boundaries) {
    boundaries_.push_back({boundary.name, patches_of(domain.space.mesh(), boundary)});
  }
  // A slip face carries no shear, so it yields to any face that holds the node in all directions.
  std::vector<double> areas = domain.space.zeros(2);  // fully held, then partly
  for (const FaceShare& share : domain.shares) {
    const Holding hold = hold_of(domain.conditions[share.patch]);
    if (hold != Holding::none)
      areas[flat(share.node, 2, hold == Holding::all ? 0 : 1)] += share.area;
  }
  domain.space.sum_everywhere(areas, 2, Quantity::scalar);
  for (const FaceShare& share : domain.shares) {
    const Holding hold = hold_of(domain.conditions[share.patch]);
    const double fully_held = areas[flat(share.node, 2, 0)];
    double& fraction = reaction_fractions_.emplace_back(0);
    if (hold == Holding::all) {
      fraction = share.area / fully_held;
    } else if (hold == Holding::some && fully_held == 0) {
      fraction = share.area / areas[flat(share.node, 2, 1)];
    }
  }
}

std::vector<double> BoundaryMonitors::reactions(std::span<const double> values,
                                                std::span<const double> residual) const {
  const Space& space = domain_->space;
  std::vector<double> result = space.zeros(domain_->width());
  for (int patch = 0; patch < count(domain_->conditions); ++patch) {
    const BoundaryCondition& condition = domain_->conditions[patch];
    // A given velocity has a momentum term only in the conservative form.
    const bool has_no_terms =
        condition.is<GivenVelocity, FlowRate>() && !terms_->coefficients().conservative;
    if (hold_of(condition) == Holding::none || condition.is_at_rest() || has_no_terms) continue;
    terms_->face_terms(patch, {}, values, result);
  }
  space.sum_to_owners(result, domain_->width(), Quantity::vector);
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = residual[i] - result[i];
  return result;
}

BoundaryMonitors::Forces BoundaryMonitors::forces(std::span<const double> values,
                                                  std::span<const double> reactions) const {
  const Space& space = domain_->space;
  const int width = domain_->width();
  std::vector<double> rest = space.zeros(width);
  std::vector<double> unused = space.zeros(width);
  Forces forces;
  for (int patch = 0; patch < count(domain_->conditions); ++patch) {
    const BoundaryCondition& condition = domain_->conditions[patch];
    forces.by_patch.push_back(
        -1 * terms_->face_terms(patch, stress_on(condition), values,
                                hold_of(condition) == Holding::none ? unused : rest));
  }
  for (std::size_t i = 0; i < flat(space.owned_nodes(), width); ++i) rest[i] += reactions[i];
  space.sum_everywhere(rest, width, Quantity::vector);
  for (int i = 0; i < count(domain_->shares); ++i) {
    const FaceShare& share = domain_->shares[i];
    forces.remainders.push_back(-reaction_fractions_[i] *
                                load_vector(rest, share.node, width, space.dimension()));
    forces.by_patch[share.patch] += forces.remainders.back();
  }
  return forces;
}

std::vector<NamedValue> BoundaryMonitors::torques(std::span<const double> values,
                                                  std::span<const double> reactions,
                                                  const Vec3& centre) const {
  const Space& space = domain_->space;
  const int width = domain_->width();
  const std::vector<Vec3> rest = remainders(values, reactions);
  std::vector<NamedValue> named;
  for (const Boundary& boundary : boundaries_) {
    std::vector<double> nodal = space.zeros(width);
    std::vector<double> carried =
        nodal;  // the momentum that the conservative form adds to any face terms
    for (const int patch : boundary.patches) {
      terms_->face_terms(patch, stress_on(domain_->conditions[patch]), values, nodal);
      terms_->face_terms(patch, FaceTerms{}, values, carried);
    }
    Vec3 torque;
    for (LocalIndex node = 0; node < space.nodes(); ++node) {
      torque +=
          cross(space.position(node) - centre, load_vector(nodal, node, width, width - 1) -
                                                   load_vector(carried, node, width, width - 1));
    }
    for (int i = 0; const FaceShare& share : domain_->shares) {
      if (std::ranges::count(boundary.patches, share.patch) > 0)
        torque += cross(space.position(share.node) - centre, rest[i]);
      ++i;
    }
    space.comm().sum_in_place(torque);
    for (int i = 0; i < 3; ++i) named.push_back({boundary.name + ".t" + "xyz"[i], torque[i]});
  }
  return named;
}

std::vector<NamedValue> BoundaryMonitors::mean_sizes(const FieldView& field,
                                                     const std::string& column) const {
  std::vector<NamedValue> named;
  for (const Boundary& boundary : boundaries_) {
    std::array<double, 2> sums{};
    for (const FaceShare& share : domain_->face_integrals()) {
      if (std::ranges::count(boundary.patches, share.patch) == 0) continue;
      sums[0] += share.area * norm(field[share.node]);
      sums[1] += share.area;
    }
    domain_->space.comm().sum_in_place(sums);
    named.push_back({boundary.name + "." + column, sums[1] > 0 ? sums[0] / sums[1] : 0});
  }
  return named;
}

std::vector<NamedValue> BoundaryMonitors::extents() const {
  const Space& space = domain_->space;
  std::vector<NamedValue> named;
  for (const Boundary& boundary : boundaries_) {
    BoundingBox box;
    for (const FaceShare& share : domain_->shares) {
      if (std::ranges::count(boundary.patches, share.patch) > 0)
        box.add(space.position(share.node));
    }
    for (int i = 0; i < 3; ++i) {
      named.push_back(
          {fmt::format("{}.{}min", boundary.name, "xyz"[i]), space.comm().min(box.min[i])});
      named.push_back(
          {fmt::format("{}.{}max", boundary.name, "xyz"[i]), space.comm().max(box.max[i])});
    }
  }
  return named;
}

std::vector<NamedValue> BoundaryMonitors::evaluate(std::span<const double> values,
                                                   std::span<const double> reactions) const {
  enum Column : std::uint8_t { flow_rate = 3, pressure, area, columns };
  const Space& space = domain_->space;

  const std::vector<Vec3> forces = this->forces(values, reactions).by_patch;
  std::vector<double> sums(flat(count(forces), columns));
  for (int patch = 0; patch < count(forces); ++patch) {
    store_vector(forces[patch], sums, patch, columns, 3);
  }
  for (const FaceShare& share : domain_->face_integrals()) {
    double* const row = &sums[flat(share.patch, columns)];
    row[flow_rate] +=
        dot(share.normal, load_vector(values, share.node, domain_->width(), space.dimension()));
    row[pressure] += share.area * values[domain_->pressure_of(share.node)];
    row[area] += share.area;
  }
  space.comm().sum_in_place(sums);

  std::vector<NamedValue> named;
  for (const Boundary& boundary : boundaries_) {
    std::array<double, columns> total{};
    for (const int patch : boundary.patches) {
      for (int c = 0; c < columns; ++c) total[c] += sums[flat(patch, columns, c)];
    }
    if (space.is_axisymmetric()) total[1] = 0;  // the radial forces round a ring cancel
    for (int i = 0; i < 3; ++i) named.push_back({boundary.name + ".f" + "xyz"[i], total[i]});
    named.push_back({boundary.name + ".flow_rate", total[flow_rate]});
    named.push_back(
        {boundary.name + ".pressure", total[area] > 0 ? total[pressure] / total[area] : 0});
  }
  return named;
}

}  // namespace rotini
