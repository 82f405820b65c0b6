#include "solvers/scalar/capturing_fallback.hpp"

#include <algorithm>

#include "solvers/scalar/bound_limiter.hpp"

namespace rotini {

CapturingFallback::CapturingFallback(const RowPattern& pattern, const ScalarBounds& bounds,
                                     std::span<const LocalIndex> on_walls)
    : pattern_(&pattern),
      bounds_(&bounds),
      demands_(pattern.columns()),
      shares_(demands_.size(), 1) {
  for (const LocalIndex node : on_walls) shares_[node] = BoundLimiter::share_of_spared;
  pattern.fetch_columns(std::span(shares_), 1);
}

bool CapturingFallback::takes_over(double residual, double flow, double inertia) {
  constexpr double settled_change = 1e-4;
  constexpr double small_residual = 1e-5;  // at which the scalar only waits for its flow
  constexpr int patience = 30;  // iterations in a settled flow, in which the residual must halve
  if (is_active_) return false;
  if (std::abs(flow - flow_) > settled_change * flow_ ||
      residual < std::max(least_residual_ / 2, small_residual)) {
    flow_ = flow;
    least_residual_ = residual;
    without_progress_ = 0;
  }
  // Pseudo-time steps get shorter than a cell only after iterations that have failed.
  is_active_ = ++without_progress_ > (inertia > 3 ? 2 : patience);
  return is_active_;
}

std::vector<double> CapturingFallback::by_column(std::span<const double> values) const {
  std::vector<double> all(pattern_->columns());
  std::copy_n(values.begin(), pattern_->rows(), all.begin());
  pattern_->fetch_columns(std::span(all), 1);
  return all;
}

void CapturingFallback::follow(std::span<const double> values, std::span<const double> weights) {
  const std::vector<double> all = by_column(values);
  const double slack = BoundLimiter::slack * bounds_->range();

  constexpr double most_rise = 0.03;  // as a share of the equation's size, since d never falls
  std::vector<double> raised = demands_;
  for (LocalIndex node = 0; node < pattern_->rows() && slack > 0; ++node) {
    const double lack = std::clamp(all[node], bounds_->lower(), bounds_->upper()) - all[node];
    if (std::abs(lack) <= slack) continue;
    double pull = 0;  // of the neighbours towards the bounds, for a unit of d
    const double size = std::pow(weights[node], -2);
    double diagonal = size;
    for (const LocalIndex column : pattern_->graph()[node]) {
      pull += std::copysign(shares_[column], lack) * (all[column] - all[node]);
      diagonal += conductance(node, column);
    }
    if (pull > 0) raised[node] += std::min(std::abs(lack) * diagonal / pull, most_rise * size);
  }
  demands_ = std::move(raised);
  pattern_->fetch_columns(std::span(demands_), 1);
}

void CapturingFallback::add_terms(std::span<const double> values,
                                  std::span<double> residual) const {
  const std::vector<double> all = by_column(values);
  for (LocalIndex node = 0; node < pattern_->rows(); ++node) {
    for (const LocalIndex column : pattern_->graph()[node])
      residual[node] += conductance(node, column) * (all[node] - all[column]);
  }
}

void CapturingFallback::add_tangent(BlockMatrix& tangent) const {
  const Graph& graph = pattern_->graph();
  for (LocalIndex node = 0; node < graph.rows(); ++node) {
    for (LocalIndex entry = graph.starts[node]; entry < graph.starts[node + 1]; ++entry) {
      const auto both = static_cast<MatrixValue>(conductance(node, graph.targets[entry]));
      *tangent.block(entry) -= both;
      *tangent.block(pattern_->diagonal(node)) += both;
    }
  }
}

}  // namespace rotini
