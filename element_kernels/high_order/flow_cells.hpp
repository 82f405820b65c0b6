#pragma once

#include <algorithm>
#include <memory>

#include "element_kernels/flow_kernels.hpp"
#include "phasta_core/space/high_order_block.hpp"

namespace rotini {

/// What the volume terms read of one block. The tables hold the coefficients of the space's basis.
struct HighOrderInput {
  const double* state = nullptr;  ///< [node][d + 1]: u, p
  const double* rate = nullptr;   ///< the same, for ∂/∂t
  const double* force =
      nullptr;  ///< [point][d][element], with the block's stride; null if there is none
  FlowCoefficients coefficients;
  bool viscous_residual = true;  ///< whether L has the viscous term
  double* drift = nullptr;       ///< as in `FlowInput`
  BlockSubscales subscales;
  const double* coordinates = nullptr;      ///< [node][d], for a rotating zone
  const double* added_viscosity = nullptr;  ///< its values at the nodes, if there is any
  Precision precision = Precision::full;
};

/// What the tangent of a block needs of the state, at each quadrature point.
struct FrozenState {
  std::vector<simd::Full<MatrixValue>> values;
  bool viscous_residual = false;  ///< whether that term of L is large enough to differentiate
};

/// The volume loops of stabilized flow above order 1, for blocks that are alike. The test functions
/// are the Lagrange functions of the nodes, and so are the tangent's trial functions.
class FlowCells {
 public:
  FlowCells() = default;
  FlowCells(const FlowCells&) = delete;
  FlowCells& operator=(const FlowCells&) = delete;
  virtual ~FlowCells() = default;

  /// Adds to the residual, and fills `frozen` unless it is null.
  virtual void add_residual(const HighOrderBlock& block, const HighOrderInput& input,
                            double* residual, FrozenState* frozen) = 0;

  struct Tangent {
    const FrozenState* frozen = nullptr;
    FlowCoefficients coefficients;
    Linearization linearization;
  };
  /// out += tangent · in, without a matrix.
  virtual void add_product(const HighOrderBlock& block, const Tangent& tangent,
                           const MatrixValue* in, MatrixValue* out) = 0;
  /// The matrices of the elements from `first` onwards, by columns. Valid until the next call.
  virtual std::span<const simd::Full<MatrixValue>> matrices(const HighOrderBlock& block,
                                                            const Tangent& tangent, int first) = 0;

  virtual void measure(const HighOrderBlock& block, const HighOrderInput& input,
                       FlowMeasures& measures) = 0;
};

std::unique_ptr<FlowCells> make_flow_cells(const HighOrderBlock& block, Family basis);

}  // namespace rotini
