#pragma once

#include "phasta_core/algebra/matrix_value.hpp"
#include "phasta_core/space/element_block.hpp"
#include "phasta_core/space/node_rows.hpp"
#include "phasta_core/support/single.hpp"

/// The element loops of ∂s/∂t + u·∇s − ∇·(κ∇s) + σs = f with SUPG. Each works on one block.
namespace rotini {

struct ScalarCoefficients {
  double tau_rate = 0;       ///< 2 C₁/Δt with PHASTA's τ in a transient, and otherwise zero
  double tau_diffusive = 9;  ///< multiplies κ² G:G in 1/τ²
  double capturing = 0;      ///< the strength of discontinuity capturing
  double least_jump = 0;     ///< across a cell, below which that fades out
  double wale = 0;           ///< as in `ViscosityModel`
  double turbulent_prandtl = 1;
  bool first_vertex_prism_metric = false;
};

/// One of the equation's data at the quadrature points of a block.
struct PointValues {
  const double* values = nullptr;  ///< [point][element], with the block's stride
  double constant = 0;             ///< if there are none
};

/// What the loops of any order read of one block, besides the nodal tables.
struct ScalarData {
  ScalarCoefficients coefficients;
  PointValues diffusivity;
  PointValues reaction;
  PointValues source;
  const double* drift = nullptr;               ///< `FlowInput::drift`, or null for none
  double shift = 0;                            ///< ∂ṡ/∂s, for the tangent
  PointValues capturing_share{.constant = 1};  ///< for each element, as if it had one point
  double capacity = 1;                         ///< multiplies the whole equation
  // The diffusivity of capturing, as [point][element].
  const double* given_capturing = nullptr;  ///< in place of the one that the state has
  double* found_capturing = nullptr;        ///< to be written, unless this is null
};

/// The places in a node's row at order 1, which begins with s, ∂s/∂t and the known rate.
struct ScalarRow {
  constexpr explicit ScalarRow(int dimension)
      : velocity(flux + dimension), position(velocity + dimension), width(position + dimension) {}

  static constexpr int flux = 3;  ///< the reconstructed κ∇s
  int velocity;
  int position;
  int width;
};

struct ScalarInput : ScalarData {
  const NodeRows* rows = nullptr;  ///< with a `ScalarRow` each, in the precision of the kernels
  bool lumped = false;             ///< whether the volume terms use `lumped_table`
  bool axisymmetric = false;
};

/// The loops of order 1 for one shape. All add to their outputs.
struct ScalarKernels {
  /// ∫ N κ∇s dΩ, as [node][d].
  void (*flux_moments)(const ElementBlock&, const ScalarInput&, double* moments);
  /// A null `MatrixTarget::values` asks for no tangent. Returns the largest u·G u.
  double (*volume_terms)(const ElementBlock&, const ScalarInput&, double* residual,
                         const MatrixTarget& tangent);
};

/// Discontinuity capturing needs full precision.
const ScalarKernels& scalar_kernels(Shape shape, Precision precision = Precision::full);

}  // namespace rotini
