#include "solvers/flow/linear/flow_linear_solver.hpp"

#include <algorithm>

#include "solvers/framework/nodal_system.hpp"

namespace rotini {
namespace {

constexpr int two_stage_patience = 25;

/// With bubbles the nodes are of several kinds, which an aggregate would mix.
bool suits_multigrid(const FlowDomain& domain) {
  return !domain.bubbles && krylov_method_is_flexible();
}

}  // namespace

FlowLinearSolver::FlowLinearSolver(const FlowDomain& domain, const PressureLevel& level,
                                   const Sparsity& sparsity, const FlowSettings& settings,
                                   const MatrixKind& kind)
    : domain_(&domain),
      level_(&level),
      kind_(kind),
      starts_with_two_stages_(settings.time.scheme != Scheme::steady || !suits_multigrid(domain) ||
                              has_petsc_options("pressure_")),
      tangent_(sparsity, domain.width(), Quantity::vector),
      scales_{.stiffness = std::vector<double>(sparsity.rows()),
              .weights = std::vector<double>(flat(sparsity.rows(), domain.width()))},
      dampings_(sparsity.rows()),
      solver_(operator_of(tangent_, level.anchors()), scales_.weights, krylov_settings(settings),
              "the flow", ladder()),
      may_be_short_(starts_with_two_stages_ && suits_multigrid(domain) &&
                    !solver_.needs_entries() && domain.has_round_cells()),
      matrix_(std::in_place_type<FullMatrix>, tangent_),
      precise_(operator_of(tangent_)) {
  if (may_be_short_) matrix_.emplace<ShortMatrix>(tangent_);
}

std::vector<Rung> FlowLinearSolver::ladder() {
  const auto two_stages =
      [this]<typename Value>(CompactMatrix<Value>& matrix) -> std::unique_ptr<Preconditioner> {
    return std::make_unique<TwoStagePreconditioner<Value>>(
        *domain_, matrix, scales_,
        PressureMultigrid(*domain_, *level_, kind_.pressure_cells, kind_.is_condensed));
  };
  std::vector<Rung> rungs;
  if (starts_with_two_stages_) {
    rungs.push_back({"pressure multigrid and ILU",
                     [=, this](double /*spare_bytes*/) { return std::visit(two_stages, matrix_); },
                     two_stage_patience});
  }
  const NodalOperator matrix = operator_of(tangent_, level_->anchors());
  const auto add_in_full_precision = [&](Rung rung) {
    rung.make = [this, make = std::move(rung.make)](double spare_bytes) {
      std::unique_ptr<Preconditioner> made = make(spare_bytes);
      if (auto* packed = std::get_if<ShortMatrix>(&matrix_); packed != nullptr && made) {
        packed->unpack();
        matrix_.emplace<FullMatrix>(tangent_);
      }
      return made;
    };
    rungs.push_back(std::move(rung));
  };
  if (suits_multigrid(*domain_)) add_in_full_precision(multigrid_rung(matrix, tangent_.sparsity()));
  add_in_full_precision(direct_rung(matrix));
  if (suits_multigrid(*domain_))
    add_in_full_precision(careful_multigrid_rung(matrix, tangent_.sparsity()));
  return rungs;
}

void FlowLinearSolver::accept_tangent(
    const FlowInput& input,
    const std::function<void(std::span<const double>, std::span<double>)>& adjust) {
  const int dimension = domain_->dimension();
  const int width = domain_->width();
  const Sparsity& sparsity = tangent_.sparsity();
  auto& [kept_input, stiffness, weights] = scales_;
  // The unknowns within a solid have no equations. With next to nothing on their diagonal, they
  // count in no norm.
  constexpr MatrixValue idle = 1e-30F;
  for (const LocalIndex node : domain_->space.owned_solid_nodes()) {
    for (int i = 0; i < width; ++i)
      tangent_.block(sparsity.diagonal(node))[flat(i, width, i)] = idle;
  }
  for (LocalIndex node = 0; node < sparsity.rows(); ++node) {
    constexpr int ahead = 16;
    __builtin_prefetch(
        tangent_.block(sparsity.diagonal(std::min(node + ahead, sparsity.rows() - 1))));
    // The size of a node's block of K, in a norm that does not change when the axes turn.
    MatrixValue* const block = tangent_.block(sparsity.diagonal(node));
    Mat3 velocity_block;
    for (int i = 0; i < dimension; ++i) {
      for (int j = 0; j < dimension; ++j) velocity_block[i][j] = block[flat(j, width, i)];
    }
    stiffness[node] = norm(velocity_block) / std::sqrt(dimension);
    dampings_[node] =
        (input.linearization.damping * stiffness[node]) + (inertia_.empty() ? 0 : inertia_[node]);
    for (int i = 0; i < dimension; ++i)
      block[flat(i, width, i)] += static_cast<MatrixValue>(dampings_[node]);
    std::fill_n(&weights[flat(node, width)], dimension, 1 / std::sqrt(stiffness[node]));
    weights[domain_->pressure_of(node)] =
        1 / std::sqrt(std::abs(double{block[(width * width) - 1]}));
  }
  domain_->constraints.project(tangent_, stiffness);
  if (adjust) adjust(stiffness, weights);
  std::visit([](auto& matrix) { matrix.pack(); }, matrix_);
  kept_input = input;
  ageing_.emplace();
  solver_.note_new_matrix();
  precise_.note_new_matrix();
}

void FlowLinearSolver::tangent_times(std::span<const double> in, std::span<double> out) const {
  if (!starts_with_two_stages_ || solver_.has_escalated()) return precise_.multiply(in, out);
  std::visit([&](const auto& matrix) { matrix.multiply(in, out); }, matrix_);
}

void FlowLinearSolver::add_damping(std::span<const double> in, std::span<double> out) const {
  for (LocalIndex node = 0; node < count(dampings_); ++node) {
    for (int i = 0; i < domain_->dimension(); ++i) {
      const std::size_t k = flat(node, domain_->width(), i);
      out[k] += dampings_[node] * in[k];
    }
  }
}

LinearOutcome FlowLinearSolver::solve(std::span<double> residual, std::span<double> correction,
                                      const LinearGoal& goal,
                                      const LinearSolver::Product& derivative) {
  if (derivative.full) {
    const LinearOutcome outcome = solver_.solve(residual, correction, goal, derivative);
    if (ageing_) ageing_->add(outcome);
    return outcome;
  }
  LinearSolver::Product product{[this](auto in, auto out) {
    tangent_times(in, out);
    level_->balance(out, domain_->width());
  }};
  // The net flow of a product is only its rounding, which a loose solve can bear.
  if (starts_with_two_stages_) {
    product.single = [this](auto in, auto out) {
      std::visit([&](const auto& matrix) { matrix.multiply(in, out); }, matrix_);
    };
  }
  return solver_.solve(residual, correction, goal, product);
}

LinearOutcome FlowLinearSolver::solve_part(std::span<double> part, std::span<const double> whole,
                                           std::span<double> correction, const LinearGoal& goal,
                                           const LinearMap& derivative) {
  const auto norm_of = [&](std::span<const double> residual) {
    return weighted_norm(domain_->space.comm(), residual, scales_.weights);
  };
  const double size = norm_of(part);
  const double share = size > 0 ? size / norm_of(whole) : 1;
  LinearOutcome outcome =
      solve(part, correction,
            {std::min(goal.tolerance / share, 0.5), goal.least_iterations, goal.most_iterations},
            {derivative});
  outcome.reduction *= share;
  return outcome;
}

void FlowLinearSolver::Ageing::add(const LinearOutcome& outcome) {
  const double decades = -std::log10(std::max(outcome.reduction, 1e-16));
  if (++solves <= 2) {
    first_iterations += outcome.iterations;
    first_decades += decades;
  } else {
    lost_iterations += outcome.iterations - (decades * first_iterations / first_decades);
  }
  if (outcome.has_stalled) lost_iterations = HUGE_VAL;
}

bool FlowLinearSolver::still_serves(const Linearization& linearization) const {
  constexpr double cost_in_iterations = 6;
  constexpr int most_solves = 100;
  const Linearization& own = scales_.input.linearization;
  return ageing_ && ageing_->lost_iterations < cost_in_iterations &&
         ageing_->solves < most_solves && !solver_.has_escalated() &&
         own.newton == linearization.newton &&
         std::abs(linearization.shift - own.shift) < 0.1 * own.shift;
}

void FlowLinearSolver::forget() {
  ageing_.reset();
  solver_.forget();
  if (may_be_short_ && std::holds_alternative<FullMatrix>(matrix_))
    matrix_.emplace<ShortMatrix>(tangent_);
}

}  // namespace rotini
