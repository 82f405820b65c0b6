#include "solvers/darcy/two_level.hpp"

namespace rotini {
namespace {

std::vector<GlobalIndex> coarse_unknowns(const PorousMedium& medium, const CoarseGrid& coarse) {
  std::vector<GlobalIndex> unknowns;
  for (LocalIndex cell = 0; cell < medium.cells(); ++cell)
    unknowns.push_back(coarse.faces() + coarse.number_of(medium.place(cell)));
  return unknowns;
}

/// [−A_G B_Gᵀ; B_G 0], whose Schur complement is C_G. The faces of closed sides keep only their
/// diagonal.
GlobalMatrix mixed_system(const MixedOperator& fine, const CoarseGrid& coarse, CoarseMatrix kind) {
  const int sides = fine.medium().grid().sides();
  GlobalMatrix matrix(fine.medium().comm(), coarse.faces() + coarse.cells(), (2 * sides) + 1);
  for (const auto& [number, own] : coarse_matrices(fine.medium(), coarse, kind)) {
    const Grid::Place cell = Grid::place_in(coarse.size(), number);
    const auto is_open = [&](int side) {
      return !fine.closed()[side] || !Grid{.size = coarse.size()}.is_on_boundary(cell, side);
    };
    const GlobalIndex pressure = coarse.faces() + number;
    for (int row = 0; row < sides; ++row) {
      const GlobalIndex face = coarse.face(cell, row);
      for (int column = 0; column < sides; ++column) {
        if (row == column || (is_open(row) && is_open(column) && own.a[row][column] != 0))
          matrix.add(face, coarse.face(cell, column), -own.a[row][column]);
      }
      if (!is_open(row)) continue;
      matrix.add(face, pressure, own.b[row]);
      matrix.add(pressure, face, own.b[row]);
    }
    // For loads that are in balance, a leak in one cell only picks the level.
    const bool leaks = number == 0 && fine.is_singular();
    matrix.add(pressure, pressure, leaks ? own.b[0] * own.b[0] / own.a[0][0] : 0);
  }
  matrix.finish();
  return matrix;
}

}  // namespace

TwoLevel::TwoLevel(const MixedOperator& fine, const Grid::Place& block, CoarseMatrix kind)
    : coarse_(fine.medium().grid(), block),
      diagonal_(fine.lumped_diagonal()),
      to_coarse_(fine.medium().comm(), coarse_.faces() + coarse_.cells(),
                 coarse_unknowns(fine.medium(), coarse_)),
      factors_(mixed_system(fine, coarse_, kind)) {}

void TwoLevel::apply(std::span<const double> residual, std::span<double> out) const {
  std::vector<double> loads(to_coarse_.slab().size());
  to_coarse_.add_to_slab(residual, 1, loads);
  std::vector<double> solution(loads.size());
  factors_.solve(loads, solution);
  const std::vector<double> pressures = to_coarse_.from_slab(solution, 1);
  for (std::size_t cell = 0; cell < out.size(); ++cell)
    out[cell] = pressures[cell] + (residual[cell] / diagonal_[cell]);
}

}  // namespace rotini
