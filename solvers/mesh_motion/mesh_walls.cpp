#include "solvers/mesh_motion/mesh_walls.hpp"

#include <algorithm>

namespace rotini {
namespace {

/// The sine of an angle between two faces that is more than the noise of a mesher.
constexpr double least_bend = 1e-4;

BoundaryCondition condition_of_mesh(const BoundaryCondition& of_flow) {
  if (const VectorFormula* displacement = of_flow.displacement())
    return {of_flow.boundary, GivenVelocity{*displacement}};
  if (of_flow.is<FreeSurface, Axis>()) return of_flow;
  if (of_flow.is<GivenVelocity, Frame>() || of_flow.is_lumped()) return {of_flow.boundary, Wall{}};
  return {of_flow.boundary, Slip{}};
}

}  // namespace

MeshWalls::MeshWalls(const FlowDomain& domain, const FlowSettings& settings)
    : domain_(&domain), is_displaced_(nodes_with([&](const FaceShare& share) {
        return domain.conditions[share.patch].displacement() != nullptr;
      })) {
  std::ranges::transform(domain.conditions, std::back_inserter(conditions_), condition_of_mesh);
  conditions_.push_back({{}, Wall{}});
  is_bent_ = bent_nodes(settings);
  are_bent_ = domain.space.comm().any(std::ranges::any_of(shares(), [&](const FaceShare& share) {
    return conditions_[share.patch].is<Slip>() && is_bent_[share.node];
  }));
  constraints_ = std::make_unique<Constraints>(domain.space, settings.boundaries, conditions_,
                                               shares(), domain.periodicity.axis_directions);
  set_time(0);
}

std::vector<bool> MeshWalls::nodes_with(
    const std::function<bool(const FaceShare&)>& is_wanted) const {
  std::vector<double> sums = domain_->space.zeros(1);
  for (const FaceShare& share : domain_->shares) sums[share.node] += is_wanted(share) ? 1 : 0;
  domain_->space.sum_everywhere(sums, 1, Quantity::scalar);
  return {sums.begin(), sums.end()};
}

std::vector<bool> MeshWalls::bent_nodes(const FlowSettings& settings) const {
  // A direction that the mean normals leave free lies in every face, unless the wall bends.
  const Space& space = domain_->space;
  const int dimension = space.dimension();
  const auto slides = [&](const FaceShare& share) { return conditions_[share.patch].is<Slip>(); };
  std::vector<FaceShare> sliding;
  std::ranges::copy_if(domain_->shares, std::back_inserter(sliding), slides);
  Constraints planes(space, settings.boundaries, conditions_, sliding, {});
  planes.set_time(0);
  std::vector<bool> is_bent(space.nodes());
  for (int k = 0; k < dimension; ++k) {
    std::vector<double> free = space.zeros(dimension);
    for (LocalIndex node = 0; node < space.owned_nodes(); ++node)
      free[flat(node, dimension, k)] = 1;
    planes.project(free, dimension);
    space.update_ghosts(free, dimension, Quantity::vector);
    const std::vector<bool> leaves = nodes_with([&](const FaceShare& share) {
      return slides(share) &&
             std::abs(dot(share.normal, load_vector(free, share.node, dimension, dimension))) >
                 least_bend * share.area;
    });
    for (LocalIndex node = 0; node < space.nodes(); ++node)
      is_bent[node] = is_bent[node] || leaves[node];
  }
  return is_bent;
}

std::vector<FaceShare> MeshWalls::shares() const {
  std::vector<FaceShare> kept;
  for (FaceShare share : domain_->shares) {
    if (is_displaced_[share.node] && !conditions_[share.patch].is<GivenVelocity>()) continue;
    if (is_bent_[share.node] && conditions_[share.patch].is<Slip>() &&
        !domain_->conditions[share.patch].is<Slip, Periodic>())
      share.patch = count(conditions_) - 1;
    kept.push_back(share);
  }
  return kept;
}

void MeshWalls::set_time(double time) {
  time_ = time;
  constraints_->set_time(time);
  if (std::ranges::any_of(domain_->conditions, &BoundaryCondition::is_lumped))
    refuse_to_move_lumped_faces();
}

void MeshWalls::refuse_to_move_lumped_faces() const {
  const Space& space = domain_->space;
  const int dimension = space.dimension();
  std::vector<double> displacement = space.zeros(dimension);
  constraints_->impose(displacement, dimension);
  space.update_ghosts(displacement, dimension, Quantity::vector);
  space.comm().agree([&] {
    for (const FaceShare& share : domain_->shares) {
      const BoundaryCondition& condition = domain_->conditions[share.patch];
      const double size = std::pow(share.area / space.measure_at(space.position(share.node)),
                                   1.0 / (dimension - 1));
      if (!condition.is_lumped() ||
          !(norm(load_vector(displacement, share.node, dimension, dimension)) > 1e-6 * size))
        continue;
      throw input_error(condition.boundary.origin,
                        "a displacement moves its rim at {} when t = {:.6g}, and a flow rate or a "
                        "windkessel needs a face that stays. Let the displacement fade to zero "
                        "there.",
                        format_point(space.position(share.node), dimension), time_);
    }
  });
}

void MeshWalls::follow_normals() {
  if (!are_bent_) return;
  constraints_->set_normals(shares());
  constraints_->set_time(time_);
}

}  // namespace rotini
