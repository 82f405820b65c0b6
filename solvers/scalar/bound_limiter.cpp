#include "solvers/scalar/bound_limiter.hpp"

#include <algorithm>

namespace rotini {

double BoundLimiter::room(double value, int side) const {
  return (slack * bounds_->range()) +
         (side == lower ? value - bounds_->lower() : bounds_->upper() - value);
}

double BoundLimiter::held_residual(const Input& input, const Hold& hold) const {
  const double size = room(input.values[hold.node], hold.side) /
                      (input.reach * std::pow(input.weights[hold.node], 2));
  return hold.side == lower ? size : -size;
}

void BoundLimiter::choose(const Input& input, std::span<const double> residual) {
  holds_.clear();
  for (LocalIndex node = 0; node < pattern_->rows() && bounds_->range() > 0; ++node) {
    // The equation is the median of the three: its own, and those of the two bounds.
    const bool is_low = residual[node] > held_residual(input, {node, lower});
    const bool is_high = residual[node] < held_residual(input, {node, upper});
    if ((is_low || is_high) && !std::ranges::binary_search(given_, node))
      holds_.push_back({node, is_low ? lower : upper});
  }
  holds_any_ = pattern_->comm().any(!holds_.empty());
}

void BoundLimiter::apply(const Input& input, std::span<double> residual) const {
  if (!holds_any_) return;
  const Graph& graph = pattern_->graph();
  std::vector<double> rooms(flat(pattern_->columns(), sides));
  for (std::size_t k = 0; k < flat(graph.rows(), sides); ++k) {
    const double own = room(input.values[k / sides], static_cast<int>(k % sides));
    rooms[k] = std::isfinite(own) ? std::max(own, 0.0) : 0;
  }
  for (const Hold& hold : holds_) std::fill_n(&rooms[flat(hold.node, sides)], sides, 0);

  for (const LocalIndex node : spared_) {
    for (int side = 0; side < sides; ++side) rooms[flat(node, sides, side)] *= share_of_spared;
  }
  pattern_->fetch_columns(std::span(rooms), sides);

  std::vector<double> demands(rooms.size());  // on each unit of a neighbour's room
  for (const Hold& hold : holds_) {
    double all_room = 0.01 * slack * bounds_->range();  // where there is none, the rest is lost
    for (const LocalIndex column : graph[hold.node])
      all_room += rooms[flat(column, sides, hold.side)];
    const double held = held_residual(input, hold);
    demands[flat(hold.node, sides, hold.side)] = (residual[hold.node] - held) / all_room;
    residual[hold.node] = held;
  }
  pattern_->fetch_columns(std::span(demands), sides);
  for (LocalIndex node = 0; node < graph.rows(); ++node) {
    for (const LocalIndex column : graph[node]) {
      for (int side = 0; side < sides; ++side)
        residual[node] += rooms[flat(node, sides, side)] * demands[flat(column, sides, side)];
    }
  }
}

void BoundLimiter::clip(const Input& input, std::span<double> residual) const {
  for (const Hold& hold : holds_) residual[hold.node] = held_residual(input, hold);
}

std::vector<LocalIndex> BoundLimiter::held_nodes() const {
  std::vector<LocalIndex> nodes(holds_.size());
  std::ranges::transform(holds_, nodes.begin(), &Hold::node);
  return nodes;
}

}  // namespace rotini
