#pragma once

#include <memory>

#include "element_kernels/scalar_kernels.hpp"
#include "phasta_core/space/high_order_block.hpp"

namespace rotini {

/// What the volume terms read of one block. The tables hold values at the nodes.
struct HighOrderScalarInput : ScalarData {
  const double* state = nullptr;
  const double* rate = nullptr;
  const double* known_rate =
      nullptr;                       ///< as the last steps foretell it, for discontinuity capturing
  const double* velocity = nullptr;  ///< [node][d]
  bool diffusive_residual = true;    ///< whether the strong residual has ∇·(κ∇s)
};

/// The volume loops of a scalar above order 1, for blocks that are alike.
class ScalarCells {
 public:
  /// What the tangent of a block needs at each quadrature point.
  using Frozen = std::vector<simd::Full<MatrixValue>>;

  ScalarCells() = default;
  ScalarCells(const ScalarCells&) = delete;
  ScalarCells& operator=(const ScalarCells&) = delete;
  virtual ~ScalarCells() = default;

  /// Adds to the residual, and fills `frozen` unless it is null. Returns the largest u·G u.
  virtual double add_residual(const HighOrderBlock& block, const HighOrderScalarInput& input,
                              double* residual, Frozen* frozen) = 0;

  struct Tangent {
    const Frozen* frozen = nullptr;
    double shift = 0;
    bool diffusive_residual = true;
  };
  /// out += tangent · in, without a matrix.
  virtual void add_product(const HighOrderBlock& block, const Tangent& tangent,
                           const MatrixValue* in, MatrixValue* out) = 0;
};

std::unique_ptr<ScalarCells> make_scalar_cells(const HighOrderBlock& block);

}  // namespace rotini
