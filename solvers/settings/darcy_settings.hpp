#pragma once

#include <memory>

#include "phasta_core/expression/formula.hpp"
#include "phasta_core/mesh/grid.hpp"

namespace rotini {

/// λ as one component, a diagonal, or a whole matrix by rows.
struct MobilitySettings {
  std::vector<Formula> formulas;
  /// In place of those, a diagonal or one component as [component][cell], before any refinement.
  std::shared_ptr<const std::vector<std::vector<double>>> table;
  int refinements = 0;
  Origin origin;
};

/// A wall is a flux of zero.
struct DarcyCondition {
  bool holds_pressure = false;
  Formula value;  ///< the pressure, or the outward flux
};

struct Well {
  std::string name;
  Vec3 position;
  double rate = 0;  ///< into the medium
  Origin origin;
};

enum class DarcyPreconditioner : std::uint8_t { multigrid, two_level, none };
enum class CoarseMatrix : std::uint8_t { averaged, accumulated };

/// u = −λ∇p, ∇·u = f
struct DarcySettings {
  Grid grid;
  MobilitySettings mobility;
  Formula source;
  std::vector<Well> wells;
  std::array<DarcyCondition, 6> sides;  ///< as `box_sides`
  bool upscales = false;

  DarcyPreconditioner preconditioner = DarcyPreconditioner::multigrid;
  Grid::Place coarse_cells{4, 4, 4};  ///< the fine cells in a coarse one
  CoarseMatrix coarse_matrix = CoarseMatrix::averaged;
  int max_iterations = 20000;
  Origin origin;
};

}  // namespace rotini
