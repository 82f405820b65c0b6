#include "solvers/flow/boundary_monitors.hpp"

#include <algorithm>
#include "bc/reaction_shares.hpp"

namespace rotini {
namespace {

/// The stress that gives the force on a face, if that is not its natural condition's.
std::optional<FaceTerms> stress_on(const BoundaryCondition& condition) {
  const Holding hold = condition.holding();
  if (hold == Holding::none && !condition.is<Periodic>()) return std::nullopt;
  const bool slips = hold == Holding::some && !condition.is<Frame>();
  return FaceTerms{.normal_stress = true, .shear_stress = !slips};
}

}  // namespace

BoundaryMonitors::BoundaryMonitors(const FlowDomain& domain, const FlowTerms& terms,
                                   const std::vector<BoundaryName>& boundaries)
    : domain_(&domain),
      terms_(&terms),
      boundaries_(domain.space.comm(), domain.space.mesh(), boundaries) {
  std::vector<FaceHold> holds;
  for (const FaceShare& share : domain.shares)
    holds.push_back({share.node, domain.conditions[share.patch].holding(), share.area});
  reaction_fractions_ = reaction_fractions(domain.space, holds);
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
    if (condition.holding() == Holding::none || condition.is_at_rest() || has_no_terms) continue;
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
                                condition.holding() == Holding::none ? unused : rest));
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

void BoundaryMonitors::add_torques(std::span<const double> values,
                                   std::span<const double> reactions, const Vec3& centre,
                                   std::vector<NamedValue>& columns) const {
  const Space& space = domain_->space;
  const int width = domain_->width();
  std::vector<Vec3> torques(domain_->conditions.size());
  for (int patch = 0; patch < count(torques); ++patch) {
    if (!boundaries_.has(patch)) continue;
    std::vector<double> nodal = space.zeros(width);
    // The momentum that the conservative form adds to any face terms.
    std::vector<double> carried = nodal;
    terms_->face_terms(patch, stress_on(domain_->conditions[patch]), values, nodal);
    terms_->face_terms(patch, FaceTerms{}, values, carried);
    for (LocalIndex node = 0; node < space.nodes(); ++node) {
      torques[patch] +=
          cross(space.position(node) - centre, load_vector(nodal, node, width, width - 1) -
                                                   load_vector(carried, node, width, width - 1));
    }
  }
  for (int i = 0; const Vec3& rest : forces(values, reactions).remainders) {
    const FaceShare& share = domain_->shares[i++];
    torques[share.patch] += cross(space.position(share.node) - centre, rest);
  }
  for (const FaceShare& share : domain_->face_integrals()) {
    torques[share.patch] +=
        cross(space.position(share.node) - centre, domain_->datum.value() * share.normal);
  }
  boundaries_.add_torques(torques, columns);
}

void BoundaryMonitors::add_mean_sizes(const FieldView& field, const std::string& column,
                                      std::vector<NamedValue>& columns) const {
  std::vector<double> integrals(domain_->conditions.size());
  std::vector<double> areas = integrals;
  for (const FaceShare& share : domain_->face_integrals()) {
    integrals[share.patch] += share.area * norm(field[share.node]);
    areas[share.patch] += share.area;
  }
  boundaries_.add_means(column, integrals, areas, columns);
}

void BoundaryMonitors::add_extents(std::vector<NamedValue>& columns) const {
  const Space& space = domain_->space;
  for (const auto& [name, patches] : boundaries_.all()) {
    BoundingBox box;
    for (const FaceShare& share : domain_->shares) {
      if (std::ranges::count(patches, share.patch) > 0) box.add(space.position(share.node));
    }
    box = space.comm().enclose(box);
    for (int i = 0; i < 3; ++i) {
      columns.push_back({fmt::format("{}.{}min", name, "xyz"[i]), box.min[i]});
      columns.push_back({fmt::format("{}.{}max", name, "xyz"[i]), box.max[i]});
    }
  }
}

void BoundaryMonitors::add_forces(std::span<const double> values, std::span<const double> reactions,
                                  std::vector<NamedValue>& columns) const {
  std::vector<FlowSums> sums;
  for (const Vec3& force : forces(values, reactions).by_patch) sums.push_back({force});
  const double datum = domain_->datum.value();
  for (const FaceShare& share : domain_->face_integrals()) {
    sums[share.patch].add(share.area, share.normal,
                          load_vector(values, share.node, domain_->width(), domain_->dimension()),
                          values[domain_->pressure_of(share.node)] + datum);
    sums[share.patch].force += datum * share.normal;
  }
  for (FlowSums& each : sums) {
    if (domain_->space.is_axisymmetric()) each.force[1] = 0;  // round a ring the radial ones cancel
  }
  boundaries_.add_flow_columns(sums, columns);
}

}  // namespace rotini
