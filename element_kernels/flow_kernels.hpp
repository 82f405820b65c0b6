#pragma once

#include <cstdint>
#include <optional>

#include <algorithm>
#include <cmath>
#include "element_kernels/viscosity_model.hpp"
#include "phasta_core/algebra/matrix_value.hpp"
#include "phasta_core/space/element_block.hpp"
#include "phasta_core/space/node_rows.hpp"
#include "phasta_core/space/symmetric.hpp"
#include "phasta_core/support/single.hpp"

/// The element loops of stabilized incompressible flow. Each works on one block.
namespace rotini {

struct ZoneTerms;

struct FlowCoefficients {
  double density = 1;
  double viscosity = 1;  ///< dynamic, at rest
  /// 2 C₁/Δt, the time scale's part in PHASTA's τ_M. Zero in a steady solve, and with subscales.
  double tau_rate = 0;
  /// One over the time since the start of the step, if the subscale u′ has a memory.
  double subscale_rate = 0;
  double tau_c_scale = 1;
  double tau_viscous = 36;   ///< C₂ in τ_M
  double tau_advective = 1;  ///< multiplies u·G u in τ_M
  double tau_bar_scale = 1;  ///< multiplies τ̄
  /// Advection as div(ρ u⊗u), integrated by parts, without the ū and τ̄ terms.
  bool conservative = false;
  /// A prism's metric from its first two edges, and not from all three.
  bool first_vertex_prism_metric = false;
  ViscosityModel model;
  /// Galerkin least squares: the Galerkin term has u in place of ū, and there is no τ̄.
  bool least_squares = false;
  bool reconstructs_stress = true;  ///< whether L has div Q
  bool axisymmetric = false;        ///< about the x axis, without swirl
  const ZoneTerms* zone = nullptr;  ///< of the block, if it is porous or rotates
};

/// The most that σ τ_M counts in D. It stays near 1 while the time step enters τ_M. Well above that
/// the true matrix has no stable incomplete factors, and the limited one serves as a
/// preconditioner.
inline constexpr double max_pspg_inertia = 1.5;

/// How the tangent is formed. It is the derivative with respect to velocity and pressure.
struct Linearization {
  /// σ = ∂a/∂u: how the acceleration follows the velocity in the time scheme.
  double shift = 0;
  /// The fraction by which the solver raises the diagonal of K.
  double damping = 0;
  /// The weight of the terms with δu·∇u: 1 for Newton's method, 0 for Picard's.
  double newton = 1;
  /// Whether it has every term that the loop can give.
  bool is_exact = false;
};

/// The flow's `NodeRows` begin with u and p, and these are the other parts' places.
struct FlowRow {
  constexpr explicit FlowRow(int dimension)
      : inertia(dimension + 1),
        stress(inertia + dimension),
        position(stress + symmetric_size(dimension)),
        width(position + dimension) {}

  int inertia;  ///< ρ a − f, with f per unit volume
  int stress;   ///< the reconstructed viscous stress
  int position;
  int width;
};

/// Nodal tables, with d as the dimension.
struct FlowFields {
  const double* coordinates = nullptr;  ///< [node][d]
  const double* state = nullptr;        ///< [node][d + 1]: u, p
  const NodeRows* rows = nullptr;  ///< for the volume terms alone, which take on their precision
  const double* mesh_velocity = nullptr;    ///< [node][d], if it moves
  const double* added_viscosity = nullptr;  ///< [node], if there is any
};

/// The traction σ n that a boundary face contributes.
enum class Traction : std::uint8_t {
  given,     ///< the given vector, if there is one
  outflow,   ///< that plus μ (∇uᵀ − div u) n
  pressure,  ///< −p times the given vector
};

struct FaceTerms {
  Traction traction = Traction::given;
  const double* given = nullptr;          ///< [point][d][element], with the block's stride
  double backflow = 0;                    ///< adds β ρ min(u·n, 0) u, with this β
  bool normal_stress = false;             ///< adds the normal part of the element's own σ n
  bool shear_stress = false;              ///< adds its other part
  std::optional<double> normal_velocity;  ///< stands for u·n
  double pressure = 0;                    ///< adds −pressure n
  /// Whether a second vector U follows the given one at each point. The backflow's term then has u
  /// − U for its last u.
  bool has_free_stream = false;

  [[nodiscard]] bool needs_gradient() const {
    return traction == Traction::outflow || normal_stress || shear_stress;
  }
  [[nodiscard]] bool depends_on_state() const {
    return traction != Traction::given || backflow > 0 || normal_stress;
  }
};

struct FlowMeasures {
  double kinetic_energy = 0;  ///< ∫ ρ |u|²/2
  double crossing_rate = 0;   ///< the largest √(u·G u)/2: the CFL number of a unit step

  /// From the ∫ |u|² of some elements, and their largest u·G u.
  void add(double density, double squared_speed, double fastest) {
    kinetic_energy += density / 2 * squared_speed;
    crossing_rate = std::max(crossing_rate, std::sqrt(fastest) / 2);
  }
};

/// Three components of vorticity, in 2D too, and then the Q-criterion.
inline constexpr int vortex_width = 4;

/// The subscale u′ at the quadrature points of one block. Without any, it starts each step at zero.
struct BlockSubscales {
  /// Where a value of an element lies. Each run of `ElementBlock::padding` elements is contiguous.
  [[nodiscard]] static std::size_t place(int width, int element, int value) {
    constexpr int run = ElementBlock::padding;
    return flat(((element / run) * width) + value, run, element % run);
  }

  const double* at_start = nullptr;  ///< of the step
  double* at_end = nullptr;
  int width = 0;     ///< the values of an element, as [point][d]
  double reach = 1;  ///< the step's length over the time from its start to the stage
};

/// What every loop reads.
struct FlowInput {
  FlowFields fields;
  FlowCoefficients coefficients;
  Linearization linearization;
  bool lumped = false;  ///< whether the volume terms use `lumped_table`
  /// If given, they write ū − u of the block here, as [point][d][element]. A simplex of order 1 has
  /// only its mean, as one point.
  double* drift = nullptr;
  BlockSubscales subscales;
};

/// The loops for one shape. All add to their outputs. A null `MatrixTarget::values` asks for no
/// tangent.
struct FlowKernels {
  /// ∫ N dΩ, as [node].
  void (*volumes)(const ElementBlock&, const FlowInput&, double* volumes);

  /// ∫ N_a ∇N_b dΩ for a ≠ b.
  void (*gradient_weights)(const ElementBlock&, const double* coordinates,
                           const EntryTarget<double>& weights);

  /// ∫ N (∇u + ∇uᵀ) dΩ as a table of symmetric tensors, where no stored weights serve.
  void (*strain_moments)(const ElementBlock&, const FlowInput&, double* moments);

  /// ∫ N f dΩ for the vorticity and the Q-criterion, as [node][`vortex_width`].
  void (*vortex_moments)(const ElementBlock&, const FlowInput&, double* moments);

  /// The volume terms of the momentum and continuity residuals, laid out as the state.
  void (*volume_terms)(const ElementBlock&, const FlowInput&, double* residual,
                       const MatrixTarget& tangent);

  /// −∫ N t dΓ for momentum and ∫ N u·n dΓ for continuity. Returns ∫ t dΓ.
  Vec3 (*face_terms)(const FaceBlock&, const FlowInput&, const FaceTerms&, double* residual,
                     const MatrixTarget& tangent);

  /// The exact derivatives of those two along a change in `rows`, and in `state`.
  void (*volume_derivative)(const ElementBlock&, const FlowInput&, const NodeRows* change,
                            double* derivative);
  void (*face_derivative)(const FaceBlock&, const FlowInput&, const FaceTerms&,
                          const double* change, double* derivative);

  /// ∫ k ∇N_a·∇N_b dΩ, the Laplacian that stands in for the pressure's Schur complement, and
  /// ∫ N k dΩ as [node].
  void (*pressure_laplacian)(const ElementBlock&, const FlowInput&, const MatrixTarget& matrix,
                             double* moments);

  void (*measure)(const ElementBlock&, const FlowInput&, FlowMeasures& measures);
};

const FlowKernels& flow_kernels(Shape shape);

/// Defined in flow_loops.hpp, and instantiated in one source file a shape.
template <Shape S, int Lanes>
FlowKernels make_flow_kernels();

}  // namespace rotini
