#include "solvers/flow/output/boundary_monitors.hpp"

#include <algorithm>

namespace rotini {
namespace {

/// The stress that gives the force on a face, if that is not its natural condition's.
std::optional<FaceTerms> stress_on(const BoundaryCondition& condition) {
  const Holding hold = condition.holding();
  if (hold == Holding::none && !condition.is<Periodic>()) return std::nullopt;
  const bool slips = hold == Holding::some && !condition.is<Frame>();
  return FaceTerms{.normal_stress = true, .shear_stress = !slips};
}

std::vector<FaceHold> holds_of(const Domain& domain) {
  std::vector<FaceHold> holds;
  for (const FaceShare& share : domain.shares)
    holds.push_back({share.node, domain.conditions[share.patch].holding(), share.area});
  return holds;
}

}  // namespace

BoundaryMonitors::BoundaryMonitors(const FlowDomain& domain, const FlowTerms& terms)
    : domain_(&domain), terms_(&terms), shares_(domain.space, holds_of(domain)) {}

std::vector<double> BoundaryMonitors::reactions(std::span<const double> values,
                                                std::span<const double> residual) const {
  const Space& space = domain_->space;
  std::vector<double> result = space.zeros(domain_->width());
  for (int patch = 0; patch < count(domain_->conditions); ++patch) {
    const BoundaryCondition& condition = domain_->conditions[patch];
    // A given velocity has a momentum term only in the conservative form.
    const bool has_no_terms =
        condition.is<GivenVelocity, FlowRate>() && !terms_->coefficients().conservative;
    if (condition.holding() == Holding::none || !condition.has_face_terms() || has_no_terms)
      continue;
    terms_->face_terms(patch, {}, values, result);
  }
  space.sum_to_owners(result, domain_->width(), Quantity::vector);
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = residual[i] - result[i];
  return result;
}

Vec3 BoundaryMonitors::own_torque(int patch, std::span<const double> values,
                                  const Vec3& centre) const {
  const Space& space = domain_->space;
  const int width = domain_->width();
  std::vector<double> nodal = space.zeros(width);
  // The momentum that the conservative form adds to any face terms.
  std::vector<double> carried = nodal;
  terms_->face_terms(patch, stress_on(domain_->conditions[patch]), values, nodal);
  terms_->face_terms(patch, FaceTerms{}, values, carried);
  Vec3 torque;
  for (LocalIndex node = 0; node < space.nodes(); ++node) {
    torque +=
        cross(space.position(node) - centre, load_vector(nodal, node, width, width - 1) -
                                                 load_vector(carried, node, width, width - 1));
  }
  return torque;
}

std::vector<FlowSums> BoundaryMonitors::loads(std::span<const double> values,
                                              std::span<const double> reactions,
                                              const std::optional<Vec3>& centre) const {
  const Space& space = domain_->space;
  std::vector<double> own_terms = space.zeros(domain_->width());
  std::vector<double> unused = own_terms;
  std::vector<FlowSums> sums;
  for (int patch = 0; patch < count(domain_->conditions); ++patch) {
    const BoundaryCondition& condition = domain_->conditions[patch];
    if (!condition.bounds_fluid()) {
      sums.emplace_back();
      continue;
    }
    sums.push_back(
        {-1 * terms_->face_terms(patch, stress_on(condition), values,
                                 condition.holding() == Holding::none ? unused : own_terms),
         centre ? own_torque(patch, values, *centre) : Vec3{}});
  }
  for (int i = 0; const Vec3& rest : shares_(std::move(own_terms), reactions, domain_->width())) {
    const FaceShare& share = domain_->shares[i++];
    sums[share.patch].add_force(-1 * rest, space.position(share.node) - centre.value_or(Vec3{}));
  }
  return sums;
}

}  // namespace rotini
