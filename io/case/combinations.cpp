#include "io/case/document.hpp"
#include "io/case/sections.hpp"

namespace rotini {
namespace {

/// One choice of the case, and what it cannot be combined with.
struct Choice {
  Origin origin;
  std::string_view name;

  void refuse(bool is_asked, std::string_view other, std::string_view remedy) const {
    if (is_asked)
      throw input_error(origin, "{} cannot be combined with {}. {}", name, other, remedy);
  }
};

void note_if_given(const toml::table& document, const char* path, std::string_view reason,
                   Case& result) {
  if (const toml::node* node = document.at_path(path).node())
    result.notices.push_back(
        fmt::format("{}: {} has no effect {}.", place_of(node->source()), path, reason));
}

void check_method(const toml::table& document, Case& result) {
  Discretization& method = result.flow.discretization;
  const Choice choice{method.method_origin, "this method"};
  choice.refuse(result.kind != ProblemKind::flow, "a transport problem", "Use \"vms\".");
  choice.refuse(method.order > (method.method == Method::crouzeix_raviart ? 2 : 1),
                "an order above its own", "Remove discretization.order, or use \"vms\".");
  choice.refuse(method.conservative, "conservative advection", "Remove discretization.advection.");
  method.order = 1;
  if (!method.degree().bubbles) return;
  note_if_given(document, "discretization.tau_c_scale", "in a method without stabilization",
                result);
  note_if_given(document, "solver.tangent", "in a method whose tangent is always assembled",
                result);
  if (!result.flow.scalars.empty()) return;
  for (const char* path : {"discretization.tau_time_constant", "discretization.viscous_correction"})
    note_if_given(document, path, "in a method without stabilization", result);
}

/// What neither a mesh that moves nor an axis has.
void check_order_one_flow(const Choice& choice, const FlowSettings& flow) {
  choice.refuse(!flow.scalars.empty(), "scalars", "Remove the [scalar] tables.");
  choice.refuse(flow.discretization.order > 1, "an order above 1",
                "Remove discretization.order; method = \"crouzeix-raviart\" is quadratic.");
  choice.refuse(flow.discretization.conservative, "conservative advection",
                "Remove discretization.advection.");
}

void check_cylindrical(const Case& result) {
  const FlowSettings& flow = result.flow;
  const Choice choice{flow.coordinates_origin, "cylindrical coordinates"};
  check_order_one_flow(choice, flow);
  choice.refuse(flow.fluid.model.wale > 0, "a turbulence model", "Remove [turbulence].");
  choice.refuse(flow.torque_about.has_value(), "a torque, as there is no swirl",
                "Remove output.torque_about.");
  const auto turns = [](const BoundaryCondition& each) {
    return each.is<Periodic>() && each.as<Periodic>()->rotation;
  };
  choice.refuse(flow.boundaries.find(turns) != nullptr, "a periodic rotation",
                "Remove the rotation.");
}

void check_motion(const BoundaryCondition& mover, const FlowSettings& flow) {
  const Choice choice{mover.boundary.origin,
                      mover.is<FreeSurface>() ? "a free surface" : "a displacement"};
  check_order_one_flow(choice, flow);
  choice.refuse(flow.time.scheme == Scheme::steady, "a steady solve",
                "Run a transient until it settles.");
  choice.refuse(flow.fluid.bulk_velocity.has_value(), "a bulk velocity",
                "Give fluid.body_force in its place.");
  choice.refuse(!flow.time.boundary_acceleration, "boundary_acceleration = false",
                "Remove that key.");
}

}  // namespace

void check_combination(const toml::table& document, Case& result) {
  const FlowSettings& flow = result.flow;
  if (flow.discretization.method != Method::vms) check_method(document, result);
  if (flow.coordinates == Coordinates::cylindrical) {
    check_cylindrical(result);
  } else if (const auto* axis = flow.boundaries.find(&BoundaryCondition::is<Axis>)) {
    throw input_error(axis->boundary.origin,
                      "an axis needs cylindrical coordinates. Give problem.coordinates = "
                      "\"cylindrical\", or use \"slip\" for a plane of symmetry.");
  }
  if (const BoundaryCondition* mover = flow.mesh_mover()) {
    check_motion(*mover, flow);
    result.output.fields.emplace_back("displacement");
  } else if (flow.time.scheme != Scheme::steady) {
    note_if_given(document, "time.mesh_motion", "while the mesh is at rest", result);
  }
}

}  // namespace rotini
