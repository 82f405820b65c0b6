#include "solvers/mesh_motion/mesh_motion.hpp"

#include <algorithm>

#include "element_kernels/mesh_kernels.hpp"
#include "phasta_core/support/stopwatch.hpp"

namespace rotini {
namespace {

/// Of `Distortion`: a cell has been squeezed or sheared about 40 to 1.
constexpr double least_quality = 0.05;
/// How much an error in the mesh's velocity counts beside one in the fluid's. A step's change in
/// the first is of the size of that velocity, and in the second only of its increment.
constexpr double mesh_weight = 0.1;

}  // namespace

MeshMotion::MeshMotion(FlowDomain& domain, const FlowSettings& settings, FieldStore& fields)
    : domain_(&domain),
      settings_(&settings),
      flow_(fields.read<NodalSystem>("flow_system").at(0)),
      carrier_(fields.read<Carrier>("carrier").at(0)),
      walls_(domain, settings),
      surface_(domain, walls_, settings.fluid),
      extension_(domain),
      has_surface_(domain.space.comm().any(!surface_.nodes().empty())),
      wall_step_(domain.space.zeros(domain.dimension())) {
  place(wall_step_);
  if (has_surface_) domain.surface_loads = &surface_;
}

void MeshMotion::return_to_stage() {
  if (std::exchange(is_ahead_, false)) domain_->space.displace(placed_);
}

void MeshMotion::place(std::span<const double> displacement) {
  return_to_stage();
  if (!domain_->space.comm().any(!std::ranges::equal(displacement, placed_))) return;
  placed_.assign(displacement.begin(), displacement.end());
  domain_->move_with_loads(displacement);
  walls_.follow_normals();
  surface_.follow_normals();

  std::vector<LocalIndex> nodes(surface_.nodes().begin(), surface_.nodes().end());
  std::ranges::copy(walls_.nodes(), std::back_inserter(nodes));
  std::ranges::sort(nodes);
  std::vector<MeshExtension::Hold> holds;
  for (const LocalIndex node : std::span(nodes.begin(), std::ranges::unique(nodes).begin())) {
    NodeConstraint constraint = walls_.at(node);
    constraint.add(surface_.directions(node).of_mesh, 0, same_direction_sine);
    holds.push_back({node, constraint.projector()});
  }
  extension_.set_holds(std::move(holds));
}

MeshMotion::Worst MeshMotion::worst_cell() const {
  const Space& space = domain_->space;
  Distortion own;
  for (const ElementBlock& block : space.blocks())
    find_distortion(block, extension_.first_coordinates().data(), space.coordinates().data(), own);
  Worst worst{own.quality, space.nodes() > 0 ? space.position(own.node) : Vec3{}};
  space.comm().broadcast(worst, space.comm().rank_of_max(-own.quality));
  return worst;
}

void MeshMotion::displace_walls(double time, std::span<double> displacement) {
  // The inside goes along at once, or else a wall would cross the cells beside it.
  const int d = domain_->dimension();
  walls_.set_time(time);
  std::ranges::fill(wall_step_, 0);
  for (const LocalIndex node : walls_.nodes()) {
    if (const NodeConstraint wall = walls_.at(node); wall.projector() == Mat3{})
      store_vector(wall.offset() - load_vector(displacement, node, d, d), wall_step_, node, d, d);
  }
  extension_.extend(displacement, wall_step_,
                    std::clamp(settings_->correctors.tolerance, 1e-12, 1e-3));
  for (std::size_t k = 0; k < displacement.size(); ++k) displacement[k] += wall_step_[k];
}

void MeshMotion::constrain(double time, std::span<double> state) {
  const ScopedTimer timer(effort_.solve_seconds);
  step_end_ = time;
  show(state);
  if (walls_.are_displaced() || time == settings_->time.start) {
    displace_walls(time, state);
    place(state);
  }
  if (walls_.are_bent()) domain_->constraints.set_normals(domain_->shares);
}

void MeshMotion::begin(std::span<double> state) {
  constrain(settings_->time.start, state);
  surface_.set_loads({.time = settings_->time.start, .shift = 1});
}

void MeshMotion::make_admissible(std::span<double> correction) const {
  // This is a guess at a whole step, part of which the walls have made.
  const int d = domain_->dimension();
  for (std::size_t k = 0; k < correction.size(); ++k)
    correction[k] = has_surface_ ? correction[k] - (walls_.are_displaced() ? wall_step_[k] : 0) : 0;
  for (const LocalIndex node : walls_.nodes()) {
    if (walls_.at(node).projector() == Mat3{}) store_vector({}, correction, node, d, d);
  }
  domain_->space.update_ghosts(correction, d, Quantity::vector);
}

std::vector<double> MeshMotion::lacking_velocity() const {
  const int d = domain_->dimension();
  std::vector<double> lacking = domain_->space.zeros(d);
  for (const auto& [node, projector] : extension_.holds()) {
    if (walls_.at(node).projector() == Mat3{}) continue;
    const Vec3 velocity = load_vector(stage_.rate, node, d, d);
    const Vec3 fluid = velocity + load_vector(carrier_->velocity, node, d, d);
    const auto [of_mesh, of_fluid] = surface_.directions(node);
    store_vector(dot(of_fluid, fluid) * of_mesh - (velocity - projector * velocity), lacking, node,
                 d, d);
  }
  return lacking;
}

double MeshMotion::squared_norm(std::span<const double> velocities, double scale) const {
  const int d = domain_->dimension();
  double sum = 0;
  for (LocalIndex node = 0; node < domain_->space.owned_nodes(); ++node) {
    const Vec3 weighted = load_vector(velocities, node, d, d) / flow_->weights()[flat(node, d + 1)];
    sum += dot(weighted, weighted);
  }
  return std::pow(mesh_weight * scale, 2) * domain_->space.comm().sum(sum);
}

void MeshMotion::move_to(const Stage& stage) {
  const ScopedTimer timer(effort_.solve_seconds);
  stage_ = stage;
  place(settings_->mesh_lags ? step_start_ : stage.state);
  domain_->mesh_velocity = stage.rate.data();
  const Worst worst = worst_cell();
  tangle_ = worst.quality > 0 ? std::nullopt : std::optional(worst.position);
  if (tangle_) return;
  std::vector<double> lead(settings_->mesh_lags ? size() : 0);
  for (std::size_t k = 0; k < lead.size(); ++k) lead[k] = stage.state[k] - step_start_[k];
  surface_.set_loads({stage.time, stage.shift, stage.rate, lead});
  imbalance_ = -1;
}

ResidualSize MeshMotion::evaluate(const Stage& stage, const Request& request) {
  const ScopedTimer timer(effort_.solve_seconds);
  if (imbalance_ < 0) {
    imbalance_ = squared_norm(extension_.imbalance(stage.state), stage.shift);
    // The rounding of the positions is an error in the velocity too.
    norms_.terms = squared_norm(domain_->space.coordinates(), stage.shift / mesh_weight);
  }
  norms_.residual = squared_norm(lacking_velocity(), 1) + imbalance_;
  if (request.new_reference)
    norms_.reference =
        norms_.residual + (request.guess ? squared_norm(*request.guess, stage.shift) : 0);
  return size_of(norms_);
}

LinearOutcome MeshMotion::solve(std::span<double> correction, const LinearGoal& goal) {
  // Between walls alone, a mesh that is well ahead of the flow stays as it is.
  if (!has_surface_ && goal.tolerance >= 0.3) return {0, 0};
  const ScopedTimer timer(effort_.solve_seconds);
  std::ranges::transform(lacking_velocity(), correction.begin(),
                         [&](double speed) { return speed / stage_.shift; });
  extension_.extend(stage_.state, correction, std::min(goal.tolerance, 0.03));
  return {0, 0};
}

double MeshMotion::crossing_rate(std::span<const double> state) {
  // Only the positions go there, so that the last stage keeps its faces.
  domain_->space.displace(state);
  is_ahead_ = true;
  const Worst worst = worst_cell();
  if (worst.quality >= least_quality) return 0;
  throw Error(
      Failure::diverged,
      fmt::format("the mesh is about to tangle near {}, at t = {:.6g}: a cell there is "
                  "all but flat. The checkpoint has the last sound step. Mesh its shape "
                  "anew, and start from it with initial.checkpoint. If a free surface meets a "
                  "\"wall\" there, which pins it, make that a \"slip\" boundary.",
                  format_point(worst.position, domain_->dimension()), step_end_));
}

std::string MeshMotion::worst_place() const {
  return tangle_ ? "the mesh tangles near " + format_point(*tangle_, domain_->dimension())
                 : flow_->worst_place();
}

}  // namespace rotini
