#pragma once

#include <vector>

#include "element_kernels/flow_kernels.hpp"
#include "phasta_core/support/simd.hpp"

/// The element loops of the Galerkin method with bubbles, on triangles and tetrahedra.
///
/// Order 1 is MINI, whose pressure is linear and continuous. Order 2 is Crouzeix and Raviart's,
/// with the pressure p_c + g·(x − x_c) in each cell. Tables have a row for each node, and the last
/// node of a cell is its centre. That row holds p_c, and a node without a pressure has an idle
/// column.
///
/// g is no unknown: the bubble's momentum equations give it. Their place in the centre's row is
/// taken by ∫ (x − x_c) div u, scaled to their size.
namespace rotini {

struct BubbleInput {
  const double* coordinates = nullptr;    ///< [node][d]
  const double* state = nullptr;          ///< [node][d + 1]: u, p
  const double* inertia = nullptr;        ///< [node][d]: ρ a − f
  const double* mesh_velocity = nullptr;  ///< [node][d], if it moves
  FlowCoefficients fluid;
  Linearization linearization;  ///< the residual needs its shift too
};

/// What static condensation keeps of a block's matrices. With i for the velocity at a cell's centre
/// and b for all else, the assembled matrix is K_bb − K_bi K_ii⁻¹ K_ib.
using BubbleFactors = std::vector<simd::Pack<MatrixValue, simd::native_lanes>>;

/// All add to their outputs.
struct BubbleKernels {
  /// The first so many nodes of a cell have equations in the assembled matrix.
  int kept_nodes;

  /// ∫ q dΩ for the pressure's function q of each node, or zero.
  void (*pressure_integrals)(const ElementBlock&, const BubbleInput&, double* integrals);
  /// Also gives g at the centres, as [node][d], unless `gradients` is null.
  void (*residual)(const ElementBlock&, const BubbleInput&, double* residual, double* gradients);
  /// Also gives the size of K_ii at the centres, as [node]. Unless the linearization is exact, the
  /// matrix is a preconditioner: Picard's, with diffusion along the streamlines.
  void (*tangent)(const ElementBlock&, const BubbleInput&, const MatrixTarget& matrix,
                  BubbleFactors& factors, double* stiffness);
  void (*measure)(const ElementBlock&, const BubbleInput&, FlowMeasures& measures);

  /// out_b += scale K_bi K_ii⁻¹ in_i
  void (*condense)(const ElementBlock&, const BubbleFactors&, double scale, const double* in,
                   double* out);
  /// x_i −= K_ii⁻¹ (residual_i + K_ib x_b)
  void (*expand)(const ElementBlock&, const BubbleFactors&, const double* residual, double* x);
  /// out_i += K_ib in_b + K_ii in_i
  void (*interior_product)(const ElementBlock&, const BubbleFactors&, const double* in,
                           double* out);
};

const BubbleKernels& bubble_kernels(int dimension, int order);

}  // namespace rotini
