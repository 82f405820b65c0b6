#include "solvers/flow/boundary_monitors.hpp"

#include <algorithm>

namespace rotini {
namespace {

/// In how many directions a condition holds the velocity.
enum class Hold : std::uint8_t { none, partial, full };

Hold hold_of(const BoundaryCondition& condition) {
  if (const auto* fluxes = condition.as<GivenFluxes>()) {
    // Its vertices are held in the directions in which it gives no stress. A wall's zeros stand for
    // none.
    if (fluxes->is_wall || (!fluxes->pressure && !fluxes->shear)) return Hold::full;
    return fluxes->pressure ? Hold::none : Hold::partial;
  }
  if (condition.is<Wall, GivenVelocity>()) return Hold::full;
  return condition.is<Slip, Frame>() ? Hold::partial : Hold::none;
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
    const Hold hold = hold_of(domain.conditions[share.patch]);
    if (hold != Hold::none) areas[flat(share.node, 2, hold == Hold::full ? 0 : 1)] += share.area;
  }
  domain.space.sum_everywhere(areas, 2, Quantity::scalar);
  for (const FaceShare& share : domain.shares) {
    const Hold hold = hold_of(domain.conditions[share.patch]);
    const double fully_held = areas[flat(share.node, 2, 0)];
    double& fraction = reaction_fractions_.emplace_back(0);
    if (hold == Hold::full) {
      fraction = share.area / fully_held;
    } else if (hold == Hold::partial && fully_held == 0) {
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
    const bool has_no_terms = condition.is<GivenVelocity>() && !terms_->coefficients().conservative;
    if (hold_of(condition) == Hold::none || condition.is_at_rest() || has_no_terms) continue;
    terms_->face_terms(patch, {}, values, result);
  }
  space.sum_to_owners(result, domain_->width(), Quantity::vector);
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = residual[i] - result[i];
  return result;
}

std::vector<Vec3> BoundaryMonitors::patch_forces(std::span<const double> values,
                                                 std::span<const double> reactions) const {
  const Space& space = domain_->space;
  const int width = domain_->width();
  std::vector<double> rest = space.zeros(width);
  std::copy_n(reactions.begin(), flat(space.owned_nodes(), width), rest.begin());
  std::vector<double> unused = space.zeros(width);

  std::vector<Vec3> forces(domain_->conditions.size());
  for (int patch = 0; patch < count(forces); ++patch) {
    const BoundaryCondition& condition = domain_->conditions[patch];
    const Hold hold = hold_of(condition);
    if (hold == Hold::none && !condition.is<Periodic>()) {
      forces[patch] -= terms_->face_terms(patch, {}, values, unused);
      continue;
    }
    const bool slips = hold == Hold::partial && !condition.is<Frame>();
    forces[patch] -=
        terms_->face_terms(patch, FaceTerms{.normal_stress = true, .shear_stress = !slips}, values,
                           hold == Hold::none ? unused : rest);
  }
  space.sum_everywhere(rest, width, Quantity::vector);
  for (int i = 0; i < count(domain_->shares); ++i) {
    const FaceShare& share = domain_->shares[i];
    forces[share.patch] -=
        reaction_fractions_[i] * load_vector(rest, share.node, width, space.dimension());
  }
  return forces;
}

std::vector<NamedValue> BoundaryMonitors::evaluate(std::span<const double> values,
                                                   std::span<const double> reactions) const {
  enum Column : std::uint8_t { flow_rate = 3, pressure, area, columns };
  const Space& space = domain_->space;

  const std::vector<Vec3> forces = patch_forces(values, reactions);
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
    for (int i = 0; i < 3; ++i) named.push_back({boundary.name + ".f" + "xyz"[i], total[i]});
    named.push_back({boundary.name + ".flow_rate", total[flow_rate]});
    named.push_back({boundary.name + ".pressure", total[pressure] / total[area]});
  }
  return named;
}

}  // namespace rotini
