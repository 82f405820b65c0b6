#pragma once

#include "solvers/darcy/porous_medium.hpp"

namespace rotini {

/// The lines of cells in one direction, dealt out whole to the ranks, and the parts of A and B that
/// belong to their faces. Along a line A is tridiagonal.
///
/// A face table is [batch][face][line], so that a sweep takes many lines at once. Calls that take a
/// cell table are collective.
class GridLines {
 public:
  /// A closed end has its velocity given, and so no equation. Collective.
  GridLines(const PorousMedium& medium, int direction, const std::array<bool, 2>& is_closed);

  [[nodiscard]] std::size_t faces() const { return pivots_.size(); }

  /// Adds these multiples of a cell table to each cell's lower and upper face.
  void spread(std::span<const double> cells, double to_lower, double to_upper,
              std::span<double> faces) const;
  /// Its transpose, which adds to the cells.
  void collect(std::span<const double> faces, double of_lower, double of_upper,
               std::span<double> cells) const;

  /// Adds A u.
  void add_product(std::span<const double> velocity, std::span<double> faces) const;
  /// In place. The closed faces get zero.
  void solve(std::span<double> faces) const;
  void clear_closed(std::span<double> faces) const;
  /// One over A's diagonal, and zero on the closed faces.
  [[nodiscard]] std::vector<double> inverse_diagonal() const;

 private:
  static constexpr int lanes = 16;

  /// With zeros in the lanes that have no line.
  [[nodiscard]] std::vector<double> fetch(std::span<const double> cells) const;
  /// Calls `visit` with the places of each cell and of its lower face.
  template <typename Visitor>
  void for_each_cell(const Visitor& visit) const;

  int length_;  ///< in cells
  Range lines_;
  int batches_;
  SlabExchange exchange_;
  std::vector<double> couplings_;  ///< V/(6λ) of each cell; the diagonal has twice these
  std::vector<double> pivots_;     ///< one over D in L D Lᵀ, or zero on a closed face
};

}  // namespace rotini
