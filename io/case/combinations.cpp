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

  void refuse_conservative_form(const FlowSettings& flow) const {
    refuse(flow.discretization.conservative, "conservative advection",
           "Remove discretization.advection.");
  }
  void refuse_bulk_velocity(const FlowSettings& flow) const {
    refuse(flow.fluid.bulk_velocity.has_value(), "a bulk velocity",
           "Give fluid.body_force in its place.");
  }
  void refuse_capturing(const ScalarSettings& scalar) const {
    refuse(scalar.capturing > 0, "discontinuity capturing",
           fmt::format("Remove scalar.{}.capturing.", scalar.name));
  }
};

void check_method(const toml::table& document, Case& result) {
  Discretization& method = result.flow.discretization;
  const Choice choice{method.method_origin, "this method"};
  choice.refuse(result.kind != ProblemKind::flow, "a transport problem", "Use \"vms\".");
  choice.refuse(method.order > (method.method == Method::crouzeix_raviart ? 2 : 1),
                "an order above its own", "Remove discretization.order, or use \"vms\".");
  choice.refuse_conservative_form(result.flow);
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

void check_planes(const toml::table& document, const Choice& choice, Case& result) {
  const FlowSettings& flow = result.flow;
  choice.refuse(flow.discretization.method != Method::vms, "this method",
                "Remove discretization.method, and raise discretization.order for accuracy.");
  choice.refuse(flow.mesh_mover() != nullptr, "a mesh that moves",
                "Remove the free surface or the displacement.");
  choice.refuse(flow.fluid.model.has_law(), "a viscosity law", "Give a constant viscosity.");
  choice.refuse_bulk_velocity(flow);
  choice.refuse(flow.boundaries.find(&BoundaryCondition::is<FlowRate>) != nullptr, "a flow rate",
                "Give that boundary a velocity.");
  choice.refuse(flow.boundaries.find(&BoundaryCondition::is_windkessel) != nullptr, "a windkessel",
                "Make that boundary an outflow.");
  choice.refuse(flow.wall_flux, "a scalar's flux on the walls", "Take it out of output.fields.");
  choice.refuse(flow.wall_shear, "the wall's shear stress", "Take it out of output.fields.");
  for (const ScalarSettings& scalar : flow.scalars) {
    choice.refuse_capturing(scalar);
    if (result.kind == ProblemKind::flow)
      note_if_given(document, fmt::format("scalar.{}.conserved", scalar.name).c_str(),
                    "with modes along z", result);
  }
  for (const char* path : {"discretization.basis", "solver.tangent"}) {
    if (result.kind == ProblemKind::flow)
      note_if_given(document, path, "with modes along z", result);
  }
}

/// What neither an axis nor planes have.
void check_third_direction(const Choice& choice, const FlowSettings& flow) {
  choice.refuse_conservative_form(flow);
  choice.refuse(flow.fluid.model.wale > 0, "a turbulence model", "Remove [turbulence].");
  const auto turns = [](const BoundaryCondition& each) {
    return each.is<Periodic>() && each.as<Periodic>()->rotation;
  };
  choice.refuse(flow.boundaries.find(turns) != nullptr, "a periodic rotation",
                "Remove the rotation.");
}

/// The flow solver goes round an axis at order 1 only, and alone. All else takes one Fourier mode.
void check_axisymmetric(const toml::table& document, Case& result) {
  FlowSettings& flow = result.flow;
  check_third_direction({flow.coordinates_origin, "cylindrical coordinates"}, flow);
  const auto swirl = std::ranges::find(result.vector_lengths, 3, &VectorLength::components);
  std::optional<Choice> need;
  if (flow.torque_about) need = {flow.coordinates_origin, "a torque in cylindrical coordinates"};
  if (flow.discretization.order > 1)
    need = {flow.coordinates_origin, "an order above 1 in cylindrical coordinates"};
  if (!flow.scalars.empty()) need = {flow.coordinates_origin, "scalars in cylindrical coordinates"};
  if (swirl != result.vector_lengths.end()) need = {swirl->origin, "a third component, for swirl,"};
  if (!need) return;
  flow.planes = axisymmetric_plane(flow.coordinates_origin);
  check_planes(document, *need, result);
}

void check_motion(const BoundaryCondition& mover, const FlowSettings& flow) {
  const Choice choice{mover.boundary.origin,
                      mover.is<FreeSurface>() ? "a free surface" : "a displacement"};
  choice.refuse(!flow.scalars.empty(), "scalars", "Remove the [scalar] tables.");
  choice.refuse(flow.discretization.order > 1, "an order above 1",
                "Remove discretization.order; method = \"crouzeix-raviart\" is quadratic.");
  choice.refuse_conservative_form(flow);
  choice.refuse(flow.time.scheme == Scheme::steady, "a steady solve",
                "Run a transient until it settles.");
  choice.refuse_bulk_velocity(flow);
  choice.refuse(!flow.time.boundary_acceleration, "boundary_acceleration = false",
                "Remove that key.");
}

/// Also gives the reduction its channel.
void check_reduction(const toml::table& document, Case& result) {
  FlowSettings& flow = result.flow;
  Discretization& method = flow.discretization;
  const Choice choice{method.method_origin, "\"himod\""};
  constexpr std::string_view use_cells = "Use method = \"vms\".";
  choice.refuse(result.kind != ProblemKind::transport, "a flow, as it reduces only scalars",
                "Give problem.kind = \"transport\", and each scalar a velocity.");
  choice.refuse(std::holds_alternative<InputFile>(result.mesh.source),
                "a general mesh, as its modes need rectangular sections along x",
                "Give mesh.box or mesh.channel, or use method = \"vms\".");
  choice.refuse(flow.coordinates != Coordinates::cartesian, "cylindrical coordinates", use_cells);
  choice.refuse(flow.planes.has_value(), "a homogeneous direction", use_cells);
  choice.refuse(!flow.boundaries.named.empty(), "periodic boundaries", use_cells);
  choice.refuse(method.order > 2, "an order above 2", "Lower discretization.order.");
  for (const ScalarSettings& scalar : flow.scalars) {
    choice.refuse_capturing(scalar);
    const auto line =
        std::ranges::find(result.output.lines, scalar.name + ".modes", &LineSettings::name);
    choice.refuse(line != result.output.lines.end(),
                  fmt::format("a line named '{}.modes'", scalar.name),
                  "That is the table of amplitudes; rename the line.");
  }
  for (const char* path : {"discretization.viscous_correction", "discretization.prism_metric",
                           "solver.linear_tolerance"})
    note_if_given(document, path, "with \"himod\"", result);
  Reduction& reduction = flow.reduction;
  for (const char* path : {"discretization.modal_tolerance", "discretization.max_modes"}) {
    if (reduction.modes) note_if_given(document, path, "with a fixed number of modes", result);
  }

  const auto* const box = std::get_if<BoxSettings>(&result.mesh.source);
  reduction.channel =
      box != nullptr ? ChannelSettings::of(*box) : std::get<ChannelSettings>(result.mesh.source);
  reduction.channel.order = std::exchange(method.order, 1);
  int& cells = reduction.channel.box.cells[0];
  constexpr int most_cells = 1'000'000;
  choice.refuse(cells > most_cells >> result.mesh.refinements,
                fmt::format("more than {} cells along x", most_cells), "Use fewer.");
  cells <<= result.mesh.refinements;
  if (reduction.cells_across == 0)
    reduction.cells_across = reduction.channel.dimension() == 3 ? 12 : 48;
}

}  // namespace

void note_if_given(const toml::table& document, const char* path, std::string_view reason,
                   Case& result) {
  if (const toml::node* node = document.at_path(path).node())
    result.notices.push_back(
        fmt::format("{}: {} has no effect {}.", place_of(node->source()), path, reason));
}

void check_combination(const toml::table& document, Case& result) {
  const FlowSettings& flow = result.flow;
  if (flow.discretization.method == Method::himod) {
    check_reduction(document, result);
  } else {
    if (flow.discretization.method != Method::vms) check_method(document, result);
    for (const char* path : {"discretization.modes", "discretization.modal_tolerance",
                             "discretization.max_modes", "output.cells_across"})
      note_if_given(document, path, "unless the method is \"himod\"", result);
    if (auto* const channel = std::get_if<ChannelSettings>(&result.mesh.source))
      channel->order = flow.discretization.degree().order;
  }
  if (flow.planes) {
    const Choice choice{flow.planes->origin, "a homogeneous direction"};
    check_third_direction(choice, flow);
    check_planes(document, choice, result);
  } else if (flow.coordinates == Coordinates::cylindrical) {
    check_axisymmetric(document, result);
  }
  const BoundaryCondition* axis = flow.boundaries.find(&BoundaryCondition::is<Axis>);
  if (axis != nullptr && flow.coordinates != Coordinates::cylindrical) {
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
