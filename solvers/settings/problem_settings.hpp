#pragma once

#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "bc/scalar_conditions.hpp"
#include "phasta_core/algebra/solve_observer.hpp"
#include "phasta_core/mesh/channel.hpp"
#include "phasta_core/space/probe.hpp"
#include "solvers/settings/adapt_settings.hpp"
#include "solvers/settings/rans_settings.hpp"
#include "solvers/settings/zone_settings.hpp"
#include "time_integration/settings.hpp"

namespace rotini {

class Part;
struct PartContext;

/// One choice of a case, and what it cannot be combined with.
struct Choice {
  /// Throws an input error if the other is asked for too.
  void refuse(bool is_asked, std::string_view other, std::string_view remedy) const {
    if (is_asked)
      throw input_error(origin, "{} cannot be combined with {}. {}", name, other, remedy);
  }

  Origin origin;
  std::string_view name;
};

enum class Method : std::uint8_t { vms, gls, mini, crouzeix_raviart, himod };

struct Discretization {
  static constexpr int max_order = 8;

  /// The degree of the velocity.
  [[nodiscard]] Degree degree() const {
    return {method == Method::crouzeix_raviart ? 2 : order,
            method == Method::mini || method == Method::crouzeix_raviart};
  }

  /// Whether a transient flow's subscale has a memory, which keeps the step out of every τ.
  [[nodiscard]] bool has_subscales() const { return !tau_time_constant && !degree().bubbles; }
  /// The time scale's part in a scalar's τ, for a step that is zero in a steady solve.
  [[nodiscard]] double tau_rate(double step) const {
    return step > 0 ? 2 * tau_time_constant.value_or(0) / step : 0;
  }

  Method method = Method::vms;
  Origin method_origin;
  int order = 1;
  Origin order_origin;
  Family basis = Family::modal;
  Origin basis_origin;
  std::optional<double> tau_time_constant;  ///< C₁, which selects PHASTA's τ_M
  double tau_c_scale = 1;
  bool conservative = false;
  bool viscous_correction = true;  ///< whether L has the reconstructed viscous stress
  bool first_vertex_prism_metric = false;
};

/// The data of c (∂s/∂t + u·∇s) − ∇·(k∇s) + σs = f in some cells. The formulas are k, σ and f over
/// c.
struct ScalarMaterial {
  Formula diffusivity;
  Formula reaction;
  Formula source;
  double capacity = 1;
};

/// Its own material is that of the cells in no zone of `zones`. The data of its boundaries are
/// divided by that material's capacity.
struct ScalarSettings : ScalarMaterial {
  std::string name;
  Origin origin;
  std::map<std::string, ScalarMaterial> zones;  ///< by name
  Formula initial;
  std::optional<Formula> exact;
  ScalarBoundarySettings boundaries;
  double capturing = 0;  ///< its strength

  VectorFormula velocity;  ///< where there is no flow to carry it

  // In a flow.
  VectorFormula buoyancy;  ///< the force per unit mass is this times s − `reference`
  double reference = 0;
  double turbulent_prandtl = 0.9;
  bool conserved = true;  ///< whether the Galerkin term has ū in place of u
};

/// Of `Method::himod`.
struct Reduction {
  static constexpr int most_modes = 4000;

  /// The mesh on which the results are shown.
  [[nodiscard]] ChannelSettings shown() const {
    ChannelSettings result = channel;
    result.box.cells = {channel.box.cells[0] * channel.order, cells_across, cells_across};
    result.box.shape = channel.dimension() == 3 ? Shape::hexahedron : Shape::quadrilateral;
    result.order = 1;
    return result;
  }

  ChannelSettings channel;   ///< with the cells along the axis, and their order
  std::optional<int> modes;  ///< or else as many as the tolerance needs
  double tolerance = 1e-3;
  int max_modes = 256;
  Origin origin;
  int cells_across = 0;
};

struct FlowFormulas {
  std::optional<VectorFormula> velocity;
  std::optional<Formula> pressure;
};

/// What every kind of problem has.
struct ProblemSettings {
  /// Also leaves out what PHASTA's stabilization never came with: the care of thin rims, and
  /// bounded capturing.
  void use_phasta_stabilization(double time_constant) {
    discretization.tau_time_constant = time_constant;
    boundaries.layer_viscosity = 0;
    for (ScalarSettings& scalar : scalars) scalar.boundaries.yields_thin_rims = false;
  }

  /// Null for plain fluid.
  [[nodiscard]] const ZoneSettings* zone_of(const Region& region) const {
    return region.number > 0 ? &zones[region.number - 1] : nullptr;
  }

  /// A table that moves the mesh, or null.
  [[nodiscard]] const BoundaryCondition* mesh_mover() const {
    return boundaries.find(&BoundaryCondition::moves_mesh);
  }

  /// Whether a scalar on planes can move with ū. At order 1 that would mix a stratified fluid at
  /// rest, and `tau_time_constant` keeps the results of earlier versions.
  [[nodiscard]] bool planes_conserve(const ScalarSettings& scalar) const {
    return !discretization.tau_time_constant &&
           (discretization.order > 1 || scalar.buoyancy.components.empty());
  }

  Coordinates coordinates = Coordinates::cartesian;
  Origin coordinates_origin;
  std::optional<Origin> third_component;  ///< the first vector that has one
  std::optional<PlaneSettings> planes;    ///< which continue a 2D mesh along z
  Discretization discretization;
  TimeSettings time;
  CorrectorSettings correctors;
  BoundarySettings boundaries;
  std::vector<ZoneSettings> zones;  ///< with every one that a scalar names
  std::optional<RansSettings> rans;
  std::optional<AdaptSettings> adapt;
  std::vector<ScalarSettings> scalars;
  /// Makers of parts that no case file names. They come after the scalars.
  std::vector<std::function<std::unique_ptr<Part>(const PartContext&)>> more_parts;
  FlowFormulas exact;  ///< of a flow, porous or not
  std::vector<BoundaryName> monitored_boundaries;
  std::vector<BoundaryName> surfaces;  ///< which are written by themselves
  std::vector<ProbeSettings> probes;
  bool stage_pressure = false;          ///< reports pressure, forces and fluxes at the stage's time
  bool wall_flux = false;               ///< whether that field of each scalar can be asked for
  std::optional<double> averages_from;  ///< the time at which running means begin
  /// Shared by all copies of these settings, so that whoever runs the solver can fill it in.
  std::shared_ptr<SolveObserver> observer = std::make_shared<SolveObserver>();
};

struct HimodSettings : ProblemSettings {
  Reduction reduction;
};

}  // namespace rotini
