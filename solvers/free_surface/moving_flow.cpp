#include "solvers/free_surface/moving_flow.hpp"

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

MovingFlow::MovingFlow(FlowDomain& domain, const FlowSettings& settings, FlowSystem& flow)
    : domain_(&domain),
      settings_(&settings),
      flow_(&flow),
      walls_(domain, settings),
      surface_(domain, walls_, settings.fluid),
      extension_(domain),
      has_surface_(domain.space.comm().any(!surface_.nodes().empty())),
      wall_step_(domain.space.zeros(domain.dimension())) {
  place(wall_step_);
  if (has_surface_) domain.surface_loads = &surface_;
}

StateLayout MovingFlow::layout() const {
  StateLayout layout = flow_->layout();
  layout.tail = wall_step_.size();
  return layout;
}

void MovingFlow::place(std::span<const double> displacement) {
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

MovingFlow::Worst MovingFlow::worst_cell() const {
  const Space& space = domain_->space;
  Distortion own;
  for (const ElementBlock& block : space.blocks())
    find_distortion(block, extension_.first_coordinates().data(), space.coordinates().data(), own);
  Worst worst{own.quality, space.nodes() > 0 ? space.position(own.node) : Vec3{}};
  space.comm().broadcast(worst, space.comm().rank_of_max(-own.quality));
  return worst;
}

void MovingFlow::displace_walls(double time, std::span<double> displacement) {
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

void MovingFlow::constrain(double time, std::span<double> state) {
  const ScopedTimer timer(mesh_seconds_);
  const std::span<double> displacement = of_mesh(state);
  step_end_ = time;
  show(state);
  if (walls_.are_displaced() || time == settings_->time.start) {
    displace_walls(time, displacement);
    place(displacement);
  }
  if (walls_.are_bent()) domain_->constraints.set_normals(domain_->shares);
  flow_->constrain(time, of_flow(state));
}

void MovingFlow::begin(std::span<double> state, bool pressure_is_given) {
  constrain(settings_->time.start, state);
  surface_.set_loads({.time = settings_->time.start, .shift = 1});
  // Or else it would swamp the first residual, to which the tolerance is relative.
  const double pressure = pressure_is_given ? 0 : surface_.laplace_pressure();
  for (LocalIndex node = 0; node < domain_->space.nodes(); ++node)
    state[domain_->pressure_of(node)] += pressure;
}

void MovingFlow::make_admissible(std::span<double> correction) const {
  flow_->make_admissible(of_flow(correction));
  // This is a guess at a whole step, part of which the walls have made.
  const int d = domain_->dimension();
  const std::span<double> change = of_mesh(correction);
  for (std::size_t k = 0; k < change.size(); ++k)
    change[k] = has_surface_ ? change[k] - (walls_.are_displaced() ? wall_step_[k] : 0) : 0;
  for (const LocalIndex node : walls_.nodes()) {
    if (walls_.at(node).projector() == Mat3{}) store_vector({}, change, node, d, d);
  }
  domain_->space.update_ghosts(change, d, Quantity::vector);
}

std::vector<double> MovingFlow::lacking_velocity(std::span<const double> flow_change) const {
  const int d = domain_->dimension();
  std::vector<double> lacking = domain_->space.zeros(d);
  for (const auto& [node, projector] : extension_.holds()) {
    if (walls_.at(node).projector() == Mat3{}) continue;
    const Vec3 velocity = load_vector(of_mesh(stage_.rate), node, d, d);
    Vec3 fluid = load_vector(stage_.state, node, d + 1, d);
    if (!flow_change.empty()) fluid += load_vector(flow_change, node, d + 1, d);
    const auto [of_mesh, of_fluid] = surface_.directions(node);
    store_vector(dot(of_fluid, fluid) * of_mesh - (velocity - projector * velocity), lacking, node,
                 d, d);
  }
  return lacking;
}

double MovingFlow::squared_norm(std::span<const double> velocities, double scale) const {
  const int d = domain_->dimension();
  double sum = 0;
  for (LocalIndex node = 0; node < domain_->space.owned_nodes(); ++node) {
    const Vec3 weighted = load_vector(velocities, node, d, d) / flow_->weights()[flat(node, d + 1)];
    sum += dot(weighted, weighted);
  }
  return std::pow(mesh_weight * scale, 2) * domain_->space.comm().sum(sum);
}

ResidualSize MovingFlow::evaluate(const Stage& stage, const Request& request) {
  const Stopwatch watch;
  stage_ = stage;
  const std::span<const double> displacement = of_mesh(stage.state);
  place(settings_->mesh_lags ? step_start_ : displacement);
  const Worst worst = worst_cell();
  tangle_ = worst.quality > 0 ? std::nullopt : std::optional(worst.position);
  if (tangle_) return {std::nan(""), 0};

  std::vector<double> lead(settings_->mesh_lags ? displacement.size() : 0);
  for (std::size_t k = 0; k < lead.size(); ++k) lead[k] = displacement[k] - step_start_[k];
  surface_.set_loads({stage.time, stage.shift, of_mesh(stage.rate), lead});
  domain_->mesh_velocity = of_mesh(stage.rate).data();
  mesh_seconds_ += watch.seconds();
  Request own = request;
  if (request.guess) own.guess = of_flow(*request.guess);
  flow_->evaluate(stage.part(0, flow_->size()), own);

  const ScopedTimer timer(mesh_seconds_);
  mesh_residual_ = squared_norm(lacking_velocity({}), 1) +
                   squared_norm(extension_.imbalance(displacement), stage.shift);
  if (request.new_reference)
    mesh_reference_ =
        mesh_residual_ + (request.guess ? squared_norm(of_mesh(*request.guess), stage.shift) : 0);
  const NodalSystem::Norms& norms = flow_->norms();
  // The rounding of the positions is an error in the velocity too.
  const double of_positions = squared_norm(domain_->space.coordinates(), stage.shift / mesh_weight);
  return size_of({norms.residual + mesh_residual_, norms.reference + mesh_reference_,
                  norms.terms + of_positions});
}

LinearOutcome MovingFlow::solve(std::span<double> correction, const LinearGoal& goal) {
  const double of_the_flow = flow_->norms().residual;
  const double whole = of_the_flow + mesh_residual_;
  std::ranges::fill(correction, 0);
  LinearOutcome outcome{0, 0};
  if (of_the_flow > 0) {
    const double tolerance =
        std::min(goal.tolerance * std::sqrt(whole / of_the_flow), std::max(goal.tolerance, 0.3));
    outcome = flow_->solve(of_flow(correction), {tolerance, goal.least_iterations});
    outcome.reduction *= std::sqrt(of_the_flow / whole);
  }
  if (!std::isfinite(outcome.reduction) ||
      (!has_surface_ && mesh_residual_ < std::pow(goal.tolerance, 2) * whole))
    return outcome;

  const ScopedTimer timer(mesh_seconds_);
  const std::span<double> change = of_mesh(correction);
  std::ranges::transform(lacking_velocity(of_flow(correction)), change.begin(),
                         [&](double speed) { return speed / stage_.shift; });
  extension_.extend(of_mesh(stage_.state), change, std::min(goal.tolerance, 0.03));
  return outcome;
}

std::vector<double> MovingFlow::inner_products(
    std::span<const std::span<const float>> states) const {
  return flow_->inner_products(states);
}

double MovingFlow::crossing_rate(std::span<const double> state) {
  // Only the positions go there and back, so that the last stage keeps its faces.
  domain_->space.displace(of_mesh(state));
  const Worst worst = worst_cell();
  const double rate = flow_->crossing_rate(of_flow(state));
  domain_->space.displace(placed_);
  if (worst.quality >= least_quality) return rate;
  throw Error(Failure::diverged,
              fmt::format("the mesh is about to tangle near {}, at t = {:.6g}: a cell there is "
                          "all but flat. The checkpoint has the last sound step. Mesh its shape "
                          "anew, and start from it with initial.checkpoint.",
                          format_point(worst.position, domain_->dimension()), step_end_));
}

std::string MovingFlow::worst_place() const {
  return tangle_ ? "the mesh tangles near " + format_point(*tangle_, domain_->dimension())
                 : flow_->worst_place();
}

}  // namespace rotini
