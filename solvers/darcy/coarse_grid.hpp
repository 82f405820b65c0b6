#pragma once

#include <map>

#include "solvers/darcy/porous_medium.hpp"

namespace rotini {

/// Blocks of a grid's cells, of which the last in each direction may be smaller. Its unknowns are
/// the faces of each direction in turn, and then the cells.
class CoarseGrid {
 public:
  struct Term {
    GlobalIndex face = 0;
    double weight = 0;
  };

  /// One coarse cell's part of A_G and B_G, by its sides.
  struct CellMatrices {
    std::array<std::array<double, 6>, 6> a{};
    std::array<double, 6> b{};
  };

  CoarseGrid(const Grid& fine, const Grid::Place& block);

  [[nodiscard]] const Grid::Place& size() const { return size_; }
  [[nodiscard]] GlobalIndex cells() const { return Grid::count_of(size_); }
  [[nodiscard]] GlobalIndex faces() const { return first_faces_.back(); }
  [[nodiscard]] GlobalIndex face(Grid::Place cell, int side) const;

  /// The pressure's transfer J: the coarse cell that holds a fine one.
  [[nodiscard]] Grid::Place cell_of(const Grid::Place& fine) const;
  [[nodiscard]] GlobalIndex number_of(const Grid::Place& fine) const {
    return Grid::number_in(size_, cell_of(fine));
  }

  /// The row of the velocity's transfer I = Σ diag(X, Y, Z) Γ for one side of a fine cell. Γ gives
  /// each coarse cell its faces, X interpolates between two of them, and Σ takes the mean of the
  /// cells that share the fine face.
  [[nodiscard]] std::vector<Term> transfer(const Grid::Place& fine, int side) const;

  /// Adds a fine cell's part of Iᵀ A I and Jᵀ B I to those of its coarse cell.
  void accumulate(const Grid::Place& fine, const Mat3& resistance, CellMatrices& sums) const;

 private:
  Grid fine_;
  Grid::Place block_;
  Grid::Place size_{};
  std::vector<GlobalIndex> first_faces_{0};
};

/// This rank's part of the matrices of the coarse cells that it touches, by their numbers.
/// Collective.
std::map<GlobalIndex, CoarseGrid::CellMatrices> coarse_matrices(const PorousMedium& medium,
                                                                const CoarseGrid& coarse,
                                                                CoarseMatrix kind);

}  // namespace rotini
