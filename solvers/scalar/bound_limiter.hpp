#pragma once

#include "phasta_core/algebra/row_pattern.hpp"
#include "solvers/scalar/scalar_bounds.hpp"

namespace rotini {

/// Keeps a scalar's nodal values within its bounds, which discontinuity capturing alone does not.
///
/// A node that would leave them is held there, and its equation becomes s = bound. What its own
/// equation then lacks is taken from its neighbours, in proportion to the room that each has, so
/// the scalar is conserved. The bounds are widened by `slack`, so that no uniform region lies on
/// one.
class BoundLimiter {
 public:
  /// As a share of the data's range.
  static constexpr double slack = 0.004;
  /// A boundary's node gives only what no other can, or else the limiter would add to its flux.
  static constexpr double share_of_spared = 0.01;

  /// The arguments must outlive this. `given` are the rising nodes that a boundary holds, and
  /// `on_walls` those of the walls that pass a flux.
  BoundLimiter(const RowPattern& pattern, const ScalarBounds& bounds,
               std::span<const LocalIndex> given, std::span<const LocalIndex> on_walls)
      : pattern_(&pattern), bounds_(&bounds), given_(given) {
    std::ranges::set_union(given, on_walls, std::back_inserter(spared_));
  }

  /// A scalar at the owned nodes.
  struct Input {
    std::span<const double> values;   ///< at the end of the step
    double reach = 1;                 ///< their derivative by those of the stage
    std::span<const double> weights;  ///< one over the root of each equation's size
  };

  /// Finds the nodes to hold, from the plain residual. Collective.
  void choose(const Input& input, std::span<const double> residual);
  /// Changes such a residual for the nodes that were chosen. Collective.
  void apply(const Input& input, std::span<double> residual) const;
  /// The same, but no neighbour makes up for a held node, so the scalar is not conserved there.
  void clip(const Input& input, std::span<double> residual) const;

  [[nodiscard]] std::vector<LocalIndex> held_nodes() const;
  /// On any rank.
  [[nodiscard]] bool holds_any() const { return holds_any_; }

 private:
  enum Side : std::uint8_t { lower, upper, sides };
  struct Hold {
    LocalIndex node;
    Side side;
  };

  /// How far a value is inside a widened bound.
  [[nodiscard]] double room(double value, int side) const;
  /// The residual of s = bound, in the units of the node's own.
  [[nodiscard]] double held_residual(const Input& input, const Hold& hold) const;

  const RowPattern* pattern_;
  const ScalarBounds* bounds_;
  std::span<const LocalIndex> given_;
  std::vector<LocalIndex> spared_;  ///< those, and the nodes of the walls
  std::vector<Hold> holds_;
  bool holds_any_ = false;
};

}  // namespace rotini
