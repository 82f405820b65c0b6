#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "bc/free_turbulence.hpp"
#include "phasta_core/expression/formula.hpp"
#include "phasta_core/expression/waveform.hpp"
#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// u = 0, or the rate of its displacement.
struct Wall {
  /// Of the point that the mesh has at x; none if it has no components.
  VectorFormula displacement;
  std::optional<bool> turns;  ///< with a rotating zone; by default where it lies in one
  bool operator==(const Wall&) const = default;
};

struct GivenVelocity {
  VectorFormula velocity;
  VectorFormula displacement;  ///< as for a wall, but of the mesh alone
  bool operator==(const GivenVelocity&) const = default;
};

/// A velocity along the normal, with this flow into the domain.
struct FlowRate {
  enum class Profile : std::uint8_t { parabolic, plug, womersley };

  Waveform flow_rate;
  Profile profile = Profile::parabolic;
  bool operator==(const FlowRate&) const = default;
};

/// u·n = 0, and no shear.
struct Slip {
  bool has_wall_law = false;  ///< it stands for a wall, whose shear a wall function gives
  bool operator==(const Slip&) const = default;
};

/// u·d = v for each direction d, once normalized; no traction in the others.
struct Frame {
  std::vector<VectorFormula> directions;
  std::vector<Formula> values;
  bool operator==(const Frame&) const = default;
};

/// P = R_p Q + P_c, with C dP_c/dt = Q − P_c/R_d.
struct Windkessel {
  double proximal = 0;                     ///< R_p
  double capacitance = 0;                  ///< C
  double distal = 0;                       ///< R_d
  std::optional<double> initial_pressure;  ///< P_c
  bool operator==(const Windkessel&) const = default;
};

/// μ ∂u/∂n − p n = −pressure n + backflow ρ min(u·n, 0) u
struct Outflow {
  /// With `zero` or `interior`, the pressure is the whole normal stress, and the shear stress is
  /// none or the adjoining cell's.
  enum class Shear : std::uint8_t { gradient, zero, interior };
  Shear shear = Shear::gradient;
  Formula pressure;
  double backflow = 0.5;                 ///< one half cancels the kinetic energy that flows in
  std::optional<Windkessel> windkessel;  ///< its P adds to the pressure
  /// A far field has this velocity U where it enters. Elsewhere its backflow term has u − U for u.
  VectorFormula free_stream;
  bool operator==(const Outflow&) const = default;
};

struct GivenTraction {
  VectorFormula traction;
  double pressure = 0;  ///< adds −pressure n
  bool operator==(const GivenTraction&) const = default;
};

/// σ n = −pressure n + div_Γ(tension P), and the mesh follows u·n.
struct FreeSurface {
  Formula tension;
  Formula pressure;
  bool operator==(const FreeSurface&) const = default;
};

/// r = 0 in cylindrical coordinates, where u_r = 0.
struct Axis {
  bool operator==(const Axis&) const = default;
};

/// Constant data, each of which comes from the adjoining cell where it is not given. The velocity
/// is held at the vertices, if at all.
struct GivenFluxes {
  std::optional<double> normal_velocity;  ///< outward, in the continuity equation
  std::optional<double> pressure;         ///< the whole normal stress
  std::optional<Vec3> shear;
  bool is_wall = false;  ///< its stresses are zero only to leave them out
  bool at_rest = false;  ///< all its vertices are held at zero, and no flow is given
  bool operator==(const GivenFluxes&) const = default;
};

struct Rotation {
  Vec3 axis{0, 0, 1};
  Vec3 origin;
  double degrees = 0;
  bool operator==(const Rotation&) const = default;
};

struct Periodic {
  BoundaryName partner;
  std::optional<Rotation> rotation;  ///< a translation if there is none
  bool operator==(const Periodic& other) const {
    return partner.name == other.partner.name && rotation == other.rotation;
  }
};

/// Faces that do not bound the fluid: the outer ones of a solid, and sections through the fluid.
struct NoCondition {
  bool operator==(const NoCondition&) const = default;
};

/// In how many directions a boundary holds the unknowns.
enum class Holding : std::uint8_t { none, some, all };

struct BoundaryCondition {
  BoundaryName boundary;
  std::variant<Wall, GivenVelocity, FlowRate, Slip, Frame, Outflow, GivenTraction, GivenFluxes,
               Periodic, FreeSurface, Axis, NoCondition>
      kind;
  bool is_on_solid = false;       ///< whether the cells behind its faces are solid
  const Spin* turning = nullptr;  ///< the rotation of a wall or a slip wall that turns with a zone
  FreeTurbulence turbulence;      ///< its own, of what enters there

  /// Null unless the condition is of this kind.
  template <typename Kind>
  [[nodiscard]] const Kind* as() const {
    return std::get_if<Kind>(&kind);
  }

  template <typename... Kinds>
  [[nodiscard]] bool is() const {
    return (std::holds_alternative<Kinds>(kind) || ...);
  }

  [[nodiscard]] bool depends_on_time() const;
  /// Whether it gives all of the velocity.
  [[nodiscard]] bool holds_velocity() const { return is<Wall, GivenVelocity, FlowRate>(); }
  [[nodiscard]] bool has_wall_law() const { return is<Slip>() && as<Slip>()->has_wall_law; }
  /// Whether the fluid clings to it, be that by a wall function.
  [[nodiscard]] bool is_wall() const { return is<Wall>() || has_wall_law() || is_at_rest(); }
  [[nodiscard]] bool is_windkessel() const { return is<Outflow>() && as<Outflow>()->windkessel; }
  [[nodiscard]] bool is_far_field() const {
    return is<Outflow>() && !as<Outflow>()->free_stream.components.empty();
  }
  /// The formula of a given velocity or of a far field, and otherwise null.
  [[nodiscard]] const VectorFormula* velocity_formula() const;
  [[nodiscard]] bool bounds_fluid() const { return !is_on_solid && !is<NoCondition>(); }
  /// Whether it acts through the flow of all its faces together.
  [[nodiscard]] bool is_lumped() const { return is<FlowRate>() || is_windkessel(); }
  [[nodiscard]] Holding holding() const;
  /// Null if it has none.
  [[nodiscard]] const VectorFormula* displacement() const;
  [[nodiscard]] bool moves_mesh() const { return is<FreeSurface>() || displacement() != nullptr; }
  /// Whether it holds the velocity at zero.
  [[nodiscard]] bool is_at_rest() const {
    return (is<Wall>() && !moves_mesh() && turning == nullptr) ||
           (is<GivenFluxes>() && as<GivenFluxes>()->at_rest);
  }
  /// Whether its faces add anything to the flow's equations that the constraints leave.
  [[nodiscard]] bool has_face_terms() const { return bounds_fluid() && !is_at_rest(); }
};

/// u·direction = value for the first `equations` of them, and perhaps a pressure.
struct VertexCondition {
  GlobalIndex vertex = 0;
  int equations = 0;
  Mat3 directions = Mat3::identity();
  Vec3 values;
  std::optional<double> pressure;
  /// A run of `BoundarySettings::velocity_samples`. If there are any, they give the whole velocity,
  /// along straight lines between them, and repeat with the last one's time as their period.
  int first_sample = 0;
  int samples = 0;
};

struct VelocitySample {
  double time = 0;
  Vec3 velocity;
};

struct PeriodicVertex {
  GlobalIndex vertex = 0;
  GlobalIndex master = 0;
  Mat3 rotation = Mat3::identity();
};

struct BoundarySettings {
  std::vector<BoundaryCondition> named;
  std::optional<BoundaryCondition> fallback;  ///< for the faces that no named one covers
  Origin origin;
  double layer_viscosity = 0;  ///< ν for `InletLayers`, or zero for none
  double time_scale = 1;       ///< over which a displacement is smooth

  /// The first of the tables of which that is true, or null.
  [[nodiscard]] const BoundaryCondition* find(
      const std::function<bool(const BoundaryCondition&)>& is_wanted) const;

  // In place of those, a preprocessor's conditions. The lists of vertices rise.
  std::vector<GivenFluxes> of_patches;
  std::vector<VertexCondition> at_vertices;
  std::vector<VelocitySample> velocity_samples;
  std::vector<PeriodicVertex> copies;
};

/// The one condition that holds on each patch. Both sides of a periodic pair have one.
using PatchConditions = std::vector<BoundaryCondition>;

/// The patches of each table of the case file whose condition is wanted. They share one model.
std::vector<std::vector<int>> patches_by_table(const PatchConditions& conditions,
                                               bool (*is_wanted)(const BoundaryCondition&));

/// The fluid's faces on a solid are walls unless a table names them. Throws an input error if a
/// name is not in the mesh, or a face has no condition or two that differ. Collective.
PatchConditions assign_conditions(const Communicator& comm, const Mesh& mesh,
                                  const BoundarySettings& settings);

[[nodiscard]] Error overlap_error(const BoundaryName& first, const BoundaryName& second);

}  // namespace rotini
