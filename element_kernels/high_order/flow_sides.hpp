#pragma once

#include "element_kernels/flow_kernels.hpp"
#include "phasta_core/space/high_order_block.hpp"

namespace rotini {

/// The face loops of stabilized flow above order 1. The state, the trial functions and the test
/// functions are all by their values at the nodes.
struct FlowSides {
  /// As `FlowKernels::face_terms`. The matrix has the nodes on the elements' boundaries.
  Vec3 (*face_terms)(const HighOrderFaces&, const FlowInput&, const FaceTerms&, double* residual,
                     const MatrixTarget& tangent);
  /// out += tangent · in, without a matrix.
  void (*add_product)(const HighOrderFaces&, const FlowInput&, const FaceTerms&,
                      const MatrixValue* in, MatrixValue* out);
};

const FlowSides& flow_sides(int dimension);

}  // namespace rotini
