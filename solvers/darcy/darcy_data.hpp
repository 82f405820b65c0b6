#pragma once

#include "phasta_core/basis/quadrature.hpp"
#include "solvers/darcy/mixed_operator.hpp"

namespace rotini {

/// A Gauss rule on the unit cell, or on one of its sides, whose weights sum to one.
Quadrature unit_rule(int dimension, int points, std::optional<int> side = std::nullopt);

/// The cells that touch a well, which share it evenly. Throws an input error if it is outside.
std::vector<Grid::Place> cells_of(const Grid& grid, const Well& well);

/// What drives a flow, as cell tables.
struct DarcyData {
  /// Throws an input error if no side has a pressure, and the rest does not balance. Collective.
  DarcyData(const PorousMedium& medium, const std::array<DarcyCondition, 6>& conditions,
            const Formula& source, std::span<const Well> wells, const Origin& origin);

  ClosedSides closed{};
  /// The mean of each side's condition over the cell's face there; zero off the boundary.
  SideTables on_boundary;
  std::vector<double> sources;  ///< ∫ f, with the wells
  /// The mean of the given pressures. The solve is for the difference from it, so that neither the
  /// tolerance nor round-off depends on the level.
  double level = 0;
  std::vector<std::string> notices;
};

}  // namespace rotini
