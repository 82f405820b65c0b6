#pragma once

#include "phasta_core/algebra/global_matrix.hpp"
#include "phasta_core/algebra/krylov.hpp"
#include "solvers/darcy/grid_lines.hpp"

namespace rotini {

/// For each of `box_sides`, whether the velocity is given there.
using ClosedSides = std::array<bool, 6>;

/// A cell table for each side of a cell.
using SideTables = std::array<std::vector<double>, 6>;

/// A and B of the lowest Raviart–Thomas element, in A u + Bᵀp = g and B u = −f, as stencils. A face
/// table has each direction's `GridLines` in turn, and u is the velocity along the axes. All calls
/// that are not plain accessors are collective.
class MixedOperator {
 public:
  /// With a full tensor, A⁻¹ is an iteration to this tolerance. The medium must outlive this.
  MixedOperator(const PorousMedium& medium, const ClosedSides& closed, double tolerance);
  MixedOperator(const MixedOperator&) = delete;
  MixedOperator& operator=(const MixedOperator&) = delete;

  [[nodiscard]] const PorousMedium& medium() const { return *medium_; }
  [[nodiscard]] const ClosedSides& closed() const { return closed_; }
  /// Whether nothing fixes the pressure's level.
  [[nodiscard]] bool is_singular() const;
  [[nodiscard]] std::vector<double> zero_faces() const {
    return std::vector<double>(firsts_.back());
  }

  /// Adds a multiple of a cell table to that side of each cell.
  void add_on_side(int side, double scale, std::span<const double> cells,
                   std::span<double> faces) const;
  [[nodiscard]] SideTables on_sides(std::span<const double> faces) const;

  /// Adds A u.
  void add_product(std::span<const double> velocity, std::span<double> faces) const;
  /// Turns g into A⁻¹ (g − Bᵀp), which is zero on the closed sides.
  void drive(std::span<const double> pressure, std::span<double> faces);
  /// −B u: the flow out of each cell.
  void outflow(std::span<const double> velocity, std::span<double> cells) const;
  /// C = B A⁻¹ Bᵀ
  void multiply(std::span<const double> pressure, std::span<double> cells);

  /// The diagonal of C̃ = B diag(A)⁻¹ Bᵀ.
  [[nodiscard]] std::vector<double> lumped_diagonal() const;
  /// C̃ itself. If that is singular, the first cell gets a leak.
  [[nodiscard]] GlobalMatrix lumped_matrix() const;

 private:
  template <typename T>
  [[nodiscard]] std::span<T> part(std::span<T> faces, int direction) const {
    return faces.subspan(firsts_[direction], lines_[direction].faces());
  }
  void solve_lines(std::span<double> faces) const;
  void clear_closed(std::span<double> faces) const;
  /// Of each face in C̃.
  [[nodiscard]] SideTables conductances() const;

  const PorousMedium* medium_;
  ClosedSides closed_;
  double tolerance_;
  std::vector<GridLines> lines_;
  std::vector<std::size_t> firsts_{0};
  /// With a full tensor: V λ⁻¹ of each cell, for the pair of directions without this one.
  std::vector<Vec3> cross_terms_;
  std::unique_ptr<KrylovSolver> inner_;
  std::vector<double> work_;
};

}  // namespace rotini
