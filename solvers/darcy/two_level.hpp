#pragma once

#include "solvers/darcy/coarse_grid.hpp"
#include "solvers/darcy/mixed_operator.hpp"

namespace rotini {

/// M⁻¹ = diag(C̃)⁻¹ + J C_G⁻¹ Jᵀ, with C_G = B_G A_G⁻¹ B_Gᵀ. The two parts add up, since C_G is
/// smaller than Jᵀ C J and would overcorrect in a cycle. All calls are collective.
class TwoLevel {
 public:
  TwoLevel(const MixedOperator& fine, const Grid::Place& block, CoarseMatrix kind);

  void apply(std::span<const double> residual, std::span<double> out) const;

 private:
  CoarseGrid coarse_;
  std::vector<double> diagonal_;
  SlabExchange to_coarse_;  ///< each fine cell holds its coarse cell's unknown
  /// C_G is full, so these are of the coarse mixed system.
  GlobalFactors factors_;
};

}  // namespace rotini
