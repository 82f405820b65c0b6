#pragma once

#include <optional>

#include "solvers/planes/complex_factors.hpp"
#include "solvers/planes/mode_basis.hpp"
#include "solvers/planes/mode_matrices.hpp"

namespace rotini {

/// What the matrices of all modes get at one node.
struct ModeNode {
  Mat3 projector;
  bool is_on_axis = false;
  std::array<double, 4> added{};  ///< to the diagonal
  double drift = 0;               ///< times the wavenumber, to that of the velocity
};

/// Inverts the tangent about the mean along z, by one direct 2D solve a mode.
class ModeSolver {
 public:
  /// For the basis's number of columns, from `first_column` on. The matrices must outlive this.
  ModeSolver(const ModeMatrices& matrices, ModeBasis basis, int first_column = 0);

  /// From the gathered matrices, and the owned nodes. With `pressure_floats`, nothing fixes the
  /// level of the last column. Collective.
  void factor(std::vector<ModeNode> nodes, bool pressure_floats);

  /// Adds the solution for a residual to its columns of `out`. Both have the owned rows, and the
  /// matrices' width. Collective.
  void add_solution(std::span<const double> residual, std::span<double> out);

 private:
  struct Mode {
    double wavenumber;
    ComplexFactors factors;
    std::vector<MatrixValue> scales;  ///< one over the root of each diagonal
    bool is_sound = false;
  };
  using Block = std::array<ComplexValue, 16>;  ///< by columns, in its first places

  [[nodiscard]] int width() const { return count(basis_.columns); }
  [[nodiscard]] Block projector(const ModeNode& node, double wavenumber) const;
  [[nodiscard]] std::vector<ComplexValue> values_of(double wavenumber) const;
  void constrain(const std::vector<ModeNode>& nodes, double wavenumber,
                 std::span<ComplexValue> values) const;
  void scale(std::span<ComplexValue> values, Mode& mode) const;
  /// In place, on each rank's [mode][node][column][real or imaginary].
  void solve_own_modes(PerRank<double>& amplitudes);

  const ModeMatrices* matrices_;
  ModeBasis basis_;
  std::vector<PlaneMap> to_planes_;
  int first_column_;
  std::unique_ptr<BlockPattern> pattern_;
  std::vector<Mode> modes_;  ///< this rank's
};

}  // namespace rotini
