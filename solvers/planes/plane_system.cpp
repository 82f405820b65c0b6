#include "solvers/planes/plane_system.hpp"

#include "bc/reaction_shares.hpp"
#include "phasta_core/support/stopwatch.hpp"

namespace rotini {

PlaneSystem::PlaneSystem(const PlaneDomain& domain, const PlaneBoundary& boundary,
                         const ProblemSettings& problem, int width)
    : NodalSystem(domain, width, width == 1 ? Quantity::scalar : Quantity::vector),
      domain_(&domain),
      boundary_(&boundary),
      method_(&problem.discretization),
      observer_(problem.observer.get()),
      width_(width) {
  if (method_->order == 1 && method_->viscous_correction) laplacian_.emplace(domain);
}

void PlaneSystem::constrain(double time, std::span<double> state) {
  constraints().impose(time, state);
  domain_->update_ghosts(state, width_);
}

SampledTables PlaneSystem::sample(std::span<const double> values, int derivatives) {
  domain_->transform->sample(values, width_, std::span(values_).first(derivatives + 1));
  source_.assign(values_[0].size(), 0);
  flux_.assign(values_[0].size(), 0);
  return {domain_->transform->samples(), values_[0].data(), values_[1].data(), values_[2].data()};
}

void PlaneSystem::assemble_terms(const Stage& stage, std::span<const double> inertia,
                                 std::span<double> residual) {
  PlaneTransform& transform = *domain_->transform;
  const int node_width = width_ * domain_->planes.size();
  set_time(stage.time);
  SampledTables tables = sample(stage.state, 2);
  transform.sample(inertia, width_, {&inertia_, 1});
  tables.inertia = inertia_.data();
  if (laplacian_) {
    transform.sample((*laplacian_)(stage.state, node_width), width_, {&laplacians_, 1});
    tables.laplacian = laplacians_.data();
  }
  add_cells(stage, tables, source_.data(), flux_.data());
  boundary_->add_loads(
      [this](int patch) { return has_natural_load(patch); }, tables, width_,
      [this](const FaceSite& site, const FaceField& field) { return natural_load(site, field); },
      source_.data());
  transform.integrate(source_, flux_, width_, residual);
  domain_->space.sum_to_owners(residual, node_width, Quantity::scalar);
}

bool PlaneSystem::needs_new_factors(const Stage& stage) const {
  // New factors cost about as much as this many iterations, and old ones only slow GMRES.
  constexpr int worth_of_factors = 60;
  return !(std::abs(stage.shift - factored_shift_) < 0.25 * factored_shift_) ||
         iterations_since_factoring_ > worth_of_factors;
}

std::span<const double> PlaneSystem::assemble(const Stage& stage, const Request& request,
                                              std::span<double> residual) {
  repeats_ = false;
  const std::span<const double> loads = inertia(stage, false);
  assemble_terms(stage, loads, residual);
  if (!matrices_ || (request.tangent != Tangent::keep && needs_new_factors(stage))) {
    // The pseudo-time step is that of a cell, and not of the spacing of its nodes.
    damping_ = needs_damping() ? (request.damping + request.inertia) / method_->order : 0;
    renew(stage, loads);
  }
  return stage.state;
}

std::vector<double> PlaneSystem::mean_of(std::span<const double> table, int width) const {
  const Planes& planes = domain_->planes;
  PlaneMap mean(planes.size(), 1);
  for (int plane = 0; plane < planes.size(); ++plane)
    mean(plane, 0) = planes[plane].weight / planes.length();
  std::vector<double> means = mean(table, width);
  for (std::size_t i = 2; !planes.is_periodic() && width > 1 && i < means.size(); i += width)
    means[i] = 0;
  return means;
}

std::vector<double> PlaneSystem::set_weights(std::span<const double> stiffness) {
  const Planes& planes = domain_->planes;
  const double mean_square_wavenumber = 0.8 * metric_at(planes, planes.size() / 2);
  std::vector<double> diagonal = matrices_->diagonal(0);
  for (std::size_t i = 0; i < diagonal.size(); ++i)
    diagonal[i] += mean_square_wavenumber * stiffness[i];
  // A vector's components share one weight, so that the norm does not depend on the axes.
  for (auto row = diagonal.begin(); width_ > 1 && row != diagonal.end(); row += width_)
    std::fill_n(row, 3, (row[0] + row[1] + row[2]) / 3);
  weights_.clear();
  for (LocalIndex row = 0; row < domain_->space.owned_rows(); ++row) {
    for (int c = 0; c < width_; ++c) {
      const double size = diagonal[flat(row / planes.size(), width_, c)];
      weights_.push_back(size > 0 ? 1 / std::sqrt(size * planes[row % planes.size()].weight) : 1);
    }
  }
  return diagonal;
}

void PlaneSystem::renew(const Stage& stage, std::span<const double> inertia) {
  const Planes& planes = domain_->planes;
  if (!matrices_)
    matrices_ = std::make_unique<ModeMatrices>(*domain_, width_, planes.highest() + 1);
  const std::vector<double> values = mean_of(stage.state, width_);
  const std::vector<double> mean_inertia = mean_of(inertia, width_);
  const Sample sample{.metric = metric_at(planes, planes.size() / 2)};
  matrices_->set_zero();
  add_tangent(stage,
              {.samples = {&sample, 1},
               .values = values.data(),
               .inertia = mean_inertia.data(),
               .laplacian = laplacian_ ? (*laplacian_)(values, width_).data() : nullptr},
              *matrices_);

  const std::vector<double> stiffness = matrices_->diagonal(2);
  const std::vector<double> diagonal = set_weights(stiffness);
  std::vector<ModeNode> nodes;
  for (const Mat3& projector : constraints().projectors()) {
    const LocalIndex node = count(nodes);
    nodes.push_back({projector, domain_->is_on_axis(node)});
    for (int c = 0; c < std::min(width_, 3); ++c)
      nodes.back().added[c] = damping_ * diagonal[flat(node, width_, c)];
  }
  matrices_->gather();
  const Stopwatch watch;
  factor(*matrices_, std::move(nodes), stiffness);
  // This is within an evaluation, but belongs to the solves.
  effort_so_far().assembly_seconds -= watch.seconds();
  effort_so_far().solve_seconds += watch.seconds();
  matrices_->release();
  factored_shift_ = stage.shift;
  iterations_since_factoring_ = 0;
}

void PlaneSystem::add_damping(std::span<const double> in, std::span<double> out) const {
  if (damping_ == 0) return;
  std::vector<double> terms(weights_.size());
  for (std::size_t i = 0; i < terms.size(); ++i)
    terms[i] = i % width_ < 3 ? damping_ * in[i] / (weights_[i] * weights_[i]) : 0;
  project(terms);
  for (std::size_t i = 0; i < terms.size(); ++i) out[i] += terms[i];
}

LinearOutcome PlaneSystem::solve_tangent(std::span<double> residual, std::span<double> correction,
                                         const LinearGoal& goal, const LinearMap& derivative) {
  const auto apply_factors = [this](std::span<const double> in, std::span<double> out) {
    load_.assign(in.begin(), in.end());
    std::ranges::fill(out, 0);
    precondition(load_, out);
  };
  correction = correction.first(weights_.size());
  if (!derivative) {
    std::ranges::transform(residual.first(correction.size()), correction.begin(), std::negate());
    apply_factors(correction, correction);
    return {1, 0};
  }
  WeightedKrylov& krylov = krylov_ ? *krylov_
                                   : krylov_.emplace(domain_->space.comm(), count(weights_),
                                                     KrylovSettings{.restart = 80,
                                                                    .max_iterations = 400,
                                                                    .takes_options = width_ > 1,
                                                                    .observer = observer_});
  // A direct solve leaves no smooth errors, which is what a least number of iterations is for.
  const LinearOutcome outcome =
      krylov.solve({weights_, derivative, apply_factors}, residual, correction, {goal.tolerance});
  iterations_since_factoring_ += std::max(outcome.iterations - 1, 0);
  return outcome;
}

void PlaneSystem::visit_loads(double time, std::span<const double> values,
                              std::span<const double> reactions, const LoadVisitor& visit) {
  const Space& space = domain_->space;
  set_time(time);
  const SampledTables tables = sample(values, 1);
  const auto load = [&](const FaceSite& site, const FaceField& field) {
    const Vec3 value =
        has_natural_load(site.patch) ? natural_load(site, field) : own_load(site, field, time);
    visit(site.patch, site.position, site.area * value);
    return value;
  };
  // The reactions have the natural loads already.
  const auto is_held = [this](int patch) { return holding(patch) == Holding::all; };
  space.comm().agree([&] {
    boundary_->add_loads(is_held, tables, width_, load, source_.data());
    boundary_->add_loads(std::not_fn(is_held), tables, width_, load, nullptr);
  });
  std::vector<double> own_terms = domain_->zeros(width_);
  domain_->transform->integrate(source_, flux_, width_, own_terms);
  std::vector<FaceHold> holds;
  for (int i = 0; const FaceShare& share : boundary_->integrals())
    holds.push_back({share.node, holding(share.patch), boundary_->sizes()[i++]});
  for (int i = 0;
       const Vec3& rest : ReactionShares(space, holds)(std::move(own_terms), reactions, width_)) {
    const FaceShare& share = boundary_->integrals()[i++];
    visit(share.patch, space.row_position(share.node), rest);
  }
}

}  // namespace rotini
