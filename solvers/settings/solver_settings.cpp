#include "solvers/settings/solver_settings.hpp"
#include <numbers>

namespace rotini {
namespace {

void refuse_conservative_form(const Choice& choice, const FlowSettings& flow) {
  choice.refuse(flow.discretization.conservative, "conservative advection",
                "Remove discretization.advection.");
}

/// Something that a case asks for, and what to do where it is not available.
struct Feature {
  std::string name;
  std::string remedy;
};

/// The first feature of a case that neither planes nor HiMod have.
std::optional<Feature> feature_of_cells(const FlowSettings& flow) {
  if (flow.rans) return Feature{"a turbulence model", "Remove [turbulence]."};
  if (flow.adapt) return Feature{"mesh adaptation", "Remove [adapt]."};
  if (!flow.zones.empty()) return Feature{"zones", "Remove the zone tables."};
  if (!flow.surfaces.empty()) return Feature{"surface results", "Remove output.surfaces."};
  if (flow.boundaries.find(&BoundaryCondition::is_far_field) != nullptr)
    return Feature{"a far field", R"(Use a "velocity" boundary and an "outflow".)"};
  for (const ScalarSettings& scalar : flow.scalars) {
    if (scalar.capturing > 0)
      return Feature{"discontinuity capturing",
                     fmt::format("Remove scalar.{}.capturing.", scalar.name)};
  }
  return std::nullopt;
}

/// The first feature of a case that planes lack.
std::optional<Feature> feature_beyond_planes(const FlowSettings& flow) {
  if (flow.discretization.method != Method::vms)
    return Feature{"this method",
                   "Remove discretization.method, and raise discretization.order for accuracy."};
  if (flow.mesh_mover() != nullptr)
    return Feature{"a mesh that moves", "Remove the free surface or the displacement."};
  if (flow.fluid.model.has_law()) return Feature{"a viscosity law", "Give a constant viscosity."};
  if (flow.wall_flux)
    return Feature{"a scalar's flux on the walls", "Take it out of output.fields."};
  return feature_of_cells(flow);
}

void refuse(const Choice& choice, const std::optional<Feature>& feature) {
  if (feature) choice.refuse(true, feature->name, feature->remedy);
}

void check_zone(const ZoneSettings& zone, ProblemKind kind, const FlowSettings& flow) {
  using enum ZoneSettings::Type;
  const Choice choice{zone.origin, std::array{"a zone", "a solid zone", "a porous zone",
                                              "a rotating zone"}[static_cast<int>(zone.type)]};
  choice.refuse(flow.mesh_mover() != nullptr, "a mesh that moves",
                "Remove the free surface or the displacement.");
  choice.refuse(flow.discretization.degree().bubbles, "this method",
                "Remove discretization.method.");
  choice.refuse(zone.type > solid && kind != ProblemKind::flow, "a transport problem",
                "Remove its type.");
  choice.refuse(zone.type == porous && flow.fluid.model.has_law(), "a viscosity law",
                "Give a constant viscosity.");
  if (zone.type != rotating) return;
  refuse_conservative_form(choice, flow);
  choice.refuse(flow.coordinates == Coordinates::cylindrical, "cylindrical coordinates",
                "Give the walls a \"velocity\" with swirl in its place.");
}

void check_rans(const RansSettings& rans, const FlowSettings& flow) {
  const Choice choice{rans.origin, "this turbulence model"};
  const Discretization& method = flow.discretization;
  choice.refuse(method.degree().bubbles, "this method", "Remove discretization.method.");
  choice.refuse(flow.mesh_mover() != nullptr, "a mesh that moves",
                "Remove the free surface or the displacement.");
  choice.refuse(flow.fluid.model.has_law(), "a viscosity law", "Give a constant viscosity.");
  choice.refuse(method.order > (rans.has_omega() ? 1 : 3),
                rans.has_omega() ? "an order above 1" : "an order above 3",
                rans.has_omega() ? "Use \"spalart-allmaras\", or remove discretization.order."
                                 : "Lower discretization.order.");
  choice.refuse(rans.is_hybrid() && flow.time.scheme == Scheme::steady, "a steady solve",
                "Run a transient, or use \"spalart-allmaras\".");
  Choice{rans.walls_origin, "wall functions"}.refuse(
      rans.has_wall_functions && method.order > 1, "an order above 1",
      "Resolve the walls, or remove discretization.order.");
}

void check_adaptation(const AdaptSettings& adapt, const FlowSettings& flow) {
  const Choice choice{adapt.origin, "mesh adaptation"};
  choice.refuse(flow.discretization.degree().bubbles, "this method",
                "Remove discretization.method.");
  choice.refuse(flow.discretization.order > 3, "an order above 3", "Lower discretization.order.");
  choice.refuse(flow.mesh_mover() != nullptr, "a mesh that moves",
                "Remove the free surface or the displacement.");
}

void check_method(ProblemKind kind, const FlowSettings& flow) {
  const Discretization& method = flow.discretization;
  const Choice choice{method.method_origin, "this method"};
  choice.refuse(kind != ProblemKind::flow, "a transport problem", "Use \"vms\".");
  choice.refuse(method.order > (method.method == Method::crouzeix_raviart ? 2 : 1),
                "an order above its own", "Remove discretization.order, or use \"vms\".");
  refuse_conservative_form(choice, flow);
}

void check_reduction(ProblemKind kind, const FlowSettings& flow) {
  const Choice choice{flow.discretization.method_origin, "\"himod\""};
  constexpr std::string_view use_cells = "Use method = \"vms\".";
  choice.refuse(kind != ProblemKind::transport, "a flow, as it reduces only scalars",
                "Give problem.kind = \"transport\", and each scalar a velocity.");
  choice.refuse(flow.coordinates != Coordinates::cartesian, "cylindrical coordinates", use_cells);
  choice.refuse(flow.planes.has_value(), "a homogeneous direction", use_cells);
  choice.refuse(!flow.boundaries.named.empty(), "periodic boundaries", use_cells);
  choice.refuse(flow.discretization.order > 2, "an order above 2", "Lower discretization.order.");
  refuse(choice, feature_of_cells(flow));
}

/// Refuses what neither an axis nor planes have.
void check_third_direction(const Choice& choice, const FlowSettings& flow) {
  refuse_conservative_form(choice, flow);
  choice.refuse(flow.fluid.model.wale > 0, "a turbulence model", "Remove [turbulence].");
  const auto turns = [](const BoundaryCondition& each) {
    return each.is<Periodic>() && each.as<Periodic>()->rotation;
  };
  choice.refuse(flow.boundaries.find(turns) != nullptr, "a periodic rotation",
                "Remove the rotation.");
}

/// The element loops of a mesh go round an axis at order 1, and without swirl. All else takes one
/// Fourier mode. So do scalars where they can, since a checkpoint is of one form or the other.
std::optional<Choice> need_of_a_mode(const FlowSettings& flow) {
  const Origin& origin = flow.coordinates_origin;
  if (flow.third_component) return Choice{*flow.third_component, "a third component, for swirl,"};
  if (!flow.scalars.empty() && (flow.mesh_mover() != nullptr || !feature_beyond_planes(flow)))
    return Choice{origin, "scalars in cylindrical coordinates"};
  if (flow.discretization.order > 1)
    return Choice{origin, "an order above 1 in cylindrical coordinates"};
  if (flow.torque_about) return Choice{origin, "a torque in cylindrical coordinates"};
  return std::nullopt;
}

void check_motion(const BoundaryCondition& mover, const FlowSettings& flow) {
  const Choice choice{mover.boundary.origin,
                      mover.is<FreeSurface>() ? "a free surface" : "a displacement"};
  choice.refuse(flow.discretization.order > 1, "an order above 1",
                "Remove discretization.order; method = \"crouzeix-raviart\" is quadratic.");
  refuse_conservative_form(choice, flow);
  choice.refuse(flow.time.scheme == Scheme::steady, "a steady solve",
                "Run a transient until it settles.");
  choice.refuse(flow.fluid.bulk_velocity.has_value(), "a bulk velocity",
                "Give fluid.body_force in its place.");
  choice.refuse(!flow.scalars.empty() && flow.fluid.model.wale > 0,
                "scalars under a turbulence model", "Remove [turbulence] or the [scalar] tables.");
  choice.refuse(!flow.time.boundary_acceleration, "boundary_acceleration = false",
                "Remove that key.");
}

}  // namespace

void SolverSettings::check_combinations() {
  if (problem.adapt) {
    Choice{problem.adapt->origin, "mesh adaptation"}.refuse(kind == ProblemKind::darcy,
                                                            "Darcy flow", "Remove [adapt].");
  }
  if (kind == ProblemKind::darcy) return;
  Discretization& method = problem.discretization;
  if (method.method == Method::himod) {
    check_reduction(kind, of_flow());
  } else if (method.method != Method::vms) {
    check_method(kind, of_flow());
    method.order = 1;
  }
  const FlowSettings all = of_flow();
  if (all.planes) {
    const Choice choice{all.planes->origin, "a homogeneous direction"};
    check_third_direction(choice, all);
    refuse(choice, feature_beyond_planes(all));
  } else if (all.coordinates == Coordinates::cylindrical) {
    check_third_direction({all.coordinates_origin, "cylindrical coordinates"}, all);
    if (const std::optional<Choice> need = need_of_a_mode(all)) {
      refuse(*need, feature_beyond_planes(all));
      problem.planes = PlaneSettings{
          .length = 2 * std::numbers::pi, .origin = all.coordinates_origin, .is_implied = true};
    }
  }
  const BoundaryCondition* axis = all.boundaries.find(&BoundaryCondition::is<Axis>);
  if (axis != nullptr && all.coordinates != Coordinates::cylindrical) {
    throw input_error(axis->boundary.origin,
                      "an axis needs cylindrical coordinates. Give problem.coordinates = "
                      "\"cylindrical\", or use \"slip\" for a plane of symmetry.");
  }
  for (const ZoneSettings& zone : all.zones) check_zone(zone, kind, all);
  if (all.rans) check_rans(*all.rans, all);
  if (all.adapt) check_adaptation(*all.adapt, all);
  if (const BoundaryCondition* mover = all.mesh_mover()) check_motion(*mover, all);
}

}  // namespace rotini
