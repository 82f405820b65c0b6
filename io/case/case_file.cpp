#include "io/case/case_file.hpp"

#include <algorithm>

#include "io/case/document.hpp"
#include "io/case/sections.hpp"

namespace rotini {
namespace {

void read_problem(const Table& root, Case& result) {
  const Table problem = root.table("problem", {"kind", "coordinates"});
  if (const auto coordinates = problem.find("coordinates")) {
    result.flow.coordinates =
        static_cast<Coordinates>(coordinates->choice({"cartesian", "cylindrical"}));
    result.flow.coordinates_origin = coordinates->origin();
  }
  if (const auto kind = problem.find("kind"))
    result.kind = static_cast<ProblemKind>(kind->choice({"flow", "transport", "darcy"}));
}

/// A case may keep its flow's settings while it solves the scalars alone.
void note_what_transport_ignores(const toml::table& document, Case& result) {
  const auto note = [&](const std::string& place) {
    result.notices.push_back(
        place + " has no effect in a transport problem, whose scalars have their own keys.");
  };
  for (const char* path :
       {"fluid", "turbulence", "exact", "initial.velocity", "initial.pressure",
        "initial.perturbation", "solver.tangent", "discretization.basis",
        "discretization.advection", "discretization.tau_c_scale", "output.fields",
        "output.torque_about", "output.pressure_time", "output.zero_mean_pressure"}) {
    if (const toml::node* node = document.at_path(path).node())
      note(fmt::format("{}: {}", place_of(node->source()), path));
  }
  result.flow.discretization.basis = Family::modal;
  result.flow.wall_shear = false;
  BoundarySettings& boundaries = result.flow.boundaries;
  if (boundaries.fallback) note(boundaries.fallback->boundary.origin.place);
  boundaries.fallback = BoundaryCondition{{"default", boundaries.origin}, Wall{}};
  for (const BoundaryCondition& condition : boundaries.named) {
    if (!condition.is<Periodic>()) note(condition.boundary.origin.place);
  }
  std::erase_if(boundaries.named,
                [](const BoundaryCondition& condition) { return !condition.is<Periodic>(); });
}

void read_modes(const Table& table, Reduction& reduction) {
  reduction.origin = table.origin();
  if (const auto modes = table.find("modes");
      modes && modes->node().value_or("") != std::string("auto")) {
    try {
      reduction.modes = modes->integer_in(1, Reduction::most_modes);
    } catch (const Error&) {
      throw input_error(modes->origin(), "give a whole number from 1 to {}, or \"auto\".",
                        Reduction::most_modes);
    }
    reduction.origin = modes->origin();
  }
  if (const auto tolerance = table.find("modal_tolerance"))
    reduction.tolerance = tolerance->positive();
  if (const auto most = table.find("max_modes"))
    reduction.max_modes = most->integer_in(1, Reduction::most_modes / 2);
}

void read_method(const Table& root, FlowSettings& flow) {
  const Table table =
      root.table("discretization",
                 {"method", "order", "basis", "tau_time_constant", "tau_c_scale", "advection",
                  "viscous_correction", "prism_metric", "modes", "modal_tolerance", "max_modes"});
  Discretization& method = flow.discretization;
  if (const auto name = table.find("method")) {
    method.method =
        static_cast<Method>(name->choice({"vms", "gls", "mini", "crouzeix-raviart", "himod"}));
    method.method_origin = name->origin();
  }
  read_modes(table, flow.reduction);
  if (method.method == Method::gls) {
    method.tau_c_scale = 0;
    method.viscous_correction = false;
  }
  if (const auto order = table.find("order")) {
    method.order = order->integer_in(1, Discretization::max_order);
    method.order_origin = order->origin();
  }
  if (const auto basis = table.find("basis")) {  // the two are the same at order 1
    method.basis = basis->choice({"modal", "nodal"}) == 0 ? Family::modal : Family::nodal;
    method.basis_origin = basis->origin();
  }
  if (const auto scale = table.find("tau_c_scale"))
    method.tau_c_scale = scale->real_in(0, HUGE_VAL);
  if (const auto form = table.find("advection"))
    method.conservative = form->choice({"convective", "conservative"}) == 1;
  if (const auto correction = table.find("viscous_correction"))
    method.viscous_correction = correction->boolean();
  if (const auto metric = table.find("prism_metric")) {
    method.first_vertex_prism_metric = metric->choice({"symmetric", "first-vertex"}) == 1;
    if (method.first_vertex_prism_metric && method.order > 1) {
      throw input_error(metric->origin(), "\"first-vertex\" is for order 1. Remove the key.");
    }
  }
  if (flow.time.scheme == Scheme::steady) return;
  if (const auto constant = table.find("tau_time_constant")) {
    method.tau_time_constant = constant->real_in(0, HUGE_VAL);
  }
}

void read_time(const Table& root, FlowSettings& flow) {
  const Table table =
      root.table("time", {"scheme", "step", "end", "rho_infinity", "cfl", "max_step", "retry",
                          "initial_acceleration", "boundary_acceleration", "theta", "mesh_motion"});
  TimeSettings& time = flow.time;
  if (const auto scheme = table.find("scheme")) {
    time.scheme = static_cast<Scheme>(
        scheme->choice({"generalized-alpha", "backward-euler", "steady", "theta"}));
  }
  if (time.scheme == Scheme::steady) return;

  time.end = table.at("end", "1.0").positive();
  if (const auto cfl = table.find("cfl")) {
    time.cfl = cfl->positive();
    if (const auto most = table.find("max_step")) time.max_step = most->positive();
  }
  if (time.cfl && !table.find("step")) {
    time.step = time.end / 1000;
  } else {
    const Entry step = table.at("step", "0.01");
    time.step = step.positive();
    if (time.end / time.step > largest_count) {
      throw input_error(step.origin(),
                        "the run would take {:.3g} steps, and the limit is {}. Use a "
                        "larger step or an earlier end.",
                        time.end / time.step, largest_count);
    }
  }
  if (const auto retry = table.find("retry")) time.retry = retry->boolean();
  if (const auto boundary = table.find("boundary_acceleration"))
    time.boundary_acceleration = boundary->boolean();
  if (const auto motion = table.find("mesh_motion"))
    flow.mesh_lags = motion->choice({"second-order", "first-order"}) == 1;
  if (time.scheme == Scheme::backward_euler) return;
  if (const auto initial = table.find("initial_acceleration"))
    time.consistent_start = initial->choice({"consistent", "given"}) == 0;
  if (time.scheme == Scheme::theta) {
    if (const auto theta = table.find("theta")) time.theta = theta->real_in(0.5, 1);
  } else if (const auto rho = table.find("rho_infinity")) {
    time.rho_infinity = rho->real_in(0, 1);
  }
}

void read_solver(const Table& root, Case& result) {
  const Table table = root.table("solver", {"tolerance", "max_correctors", "linear_tolerance",
                                            "tangent", "newton", "petsc_options"});
  const auto fraction = [](const Entry& entry) {
    const double value = entry.real_in(0, HUGE_VAL);
    if (value >= 1)
      throw input_error(entry.origin(), "a relative tolerance must be below 1. Lower it.");
    return value;
  };
  CorrectorSettings& correctors = result.flow.correctors;
  correctors = CorrectorSettings::defaults_for(result.flow.time.scheme);
  if (const auto tolerance = table.find("tolerance")) correctors.tolerance = fraction(*tolerance);
  if (const auto linear = table.find("linear_tolerance"))
    correctors.linear_tolerance = fraction(*linear);
  if (const auto most = table.find("max_correctors")) {
    correctors.max_correctors = most->integer_in(1, 1'000'000);
  }
  if (const auto newton = table.find("newton")) {
    correctors.newton = newton->boolean();
    if (!correctors.newton && result.flow.time.scheme == Scheme::steady)
      result.notices.push_back(newton->origin().place +
                               " has no effect in a steady solve, which is always Newton's.");
  }
  if (const auto form = table.find("tangent")) {
    result.flow.tangent_form =
        static_cast<TangentForm>(form->choice({"fastest", "assembled", "matrix-free"}));
    if (result.flow.tangent_form == TangentForm::matrix_free &&
        result.flow.discretization.order == 1) {
      result.notices.push_back(form->origin().place +
                               " has no effect at order 1, whose tangent is always assembled.");
    }
  }
  if (const auto options = table.find("petsc_options")) {
    result.petsc_options = {options->text(), options->origin()};
  }
}

FlowFormulas read_formulas(const Table& table) {
  FlowFormulas formulas;
  if (const auto velocity = table.find("velocity")) formulas.velocity = velocity->vector_formula();
  if (const auto pressure = table.find("pressure")) formulas.pressure = pressure->formula();
  return formulas;
}

void read_initial(const Table& root, const std::filesystem::path& case_folder, Case& result) {
  const Table table = root.table("initial", {"velocity", "pressure", "checkpoint", "perturbation"});
  result.flow.initial = read_formulas(table);
  const std::optional<Entry> checkpoint = table.find("checkpoint");
  if (const auto perturbation = table.find("perturbation")) {
    if (!checkpoint) {
      throw input_error(perturbation->origin(),
                        "this is added to the velocity of initial.checkpoint. Give one, or add it "
                        "to initial.velocity.");
    }
    result.perturbation = perturbation->vector_formula();
  }
  if (!checkpoint) return;
  if (result.flow.initial.velocity || result.flow.initial.pressure) {
    throw input_error(checkpoint->origin(),
                      "a checkpoint gives both velocity and pressure. Remove "
                      "either it or those keys from [initial].");
  }
  result.initial_checkpoint = {case_folder / checkpoint->text(), checkpoint->origin()};
}

/// A flow, or scalars alone.
void read_marched_problem(const Table& root, const std::filesystem::path& case_folder,
                          Case& result) {
  result.flow.planes = read_planes(root, result.flow.coordinates);
  if (result.kind == ProblemKind::flow) result.flow.fluid = read_fluid(root);
  std::ignore = std::pair(root.find("fluid"), root.find("turbulence"));
  if (const auto darcy = root.find("darcy"))
    result.notices.push_back(darcy->origin().place +
                             " has no effect unless problem.kind is \"darcy\".");
  result.flow.scalars = read_scalars(root, result.kind, result.flow.fluid.model.wale > 0);
  read_time(root, result.flow);
  read_method(root, result.flow);
  read_solver(root, result);
  result.flow.boundaries = read_boundaries(root);
  result.flow.boundaries.time_scale = result.flow.time.step;
  read_initial(root, case_folder, result);
}

void read_porous_problem(const toml::table& document, const Table& root, Case& result) {
  result.flow.time.scheme = Scheme::steady;
  read_darcy(root, result);
  read_solver(root, result);
  const toml::table* const time = document["time"].as_table();
  const bool says_steady = time != nullptr && time->size() == 1 && (*time)["scheme"] == "steady";
  for (const char* path :
       {"fluid", "turbulence", "time", "discretization", "initial", "solver.tangent",
        "solver.newton", "output.fields", "output.torque_about", "output.pressure_time",
        "output.zero_mean_pressure"}) {
    std::ignore = root.find(path);
    if (says_steady && path == std::string_view("time")) continue;
    note_if_given(document, path, "in a Darcy problem", result);
  }
}

CheckpointSettings read_checkpoint(const Table& root) {
  const Table table = root.table("checkpoint", {"every", "minutes", "keep", "wall_time_limit"});
  CheckpointSettings settings;
  if (const auto every = table.find("every")) settings.every = every->integer_in(0, largest_count);
  if (const auto minutes = table.find("minutes")) settings.minutes = minutes->real_in(0, HUGE_VAL);
  if (const auto keep = table.find("keep")) settings.keep = keep->integer_in(0, largest_count);
  if (const auto limit = table.find("wall_time_limit"))
    settings.wall_time_limit = limit->positive();
  return settings;
}

CatalystSettings read_catalyst(const Table& root, const std::filesystem::path& case_folder) {
  CatalystSettings settings;
  if (!root.find("catalyst")) return settings;
  const Table table = root.table("catalyst", {"scripts", "every"});
  for (const Entry& script : table.at("scripts", "[\"slice.py\"]").list()) {
    settings.scripts.push_back({case_folder / script.text(), script.origin()});
  }
  if (const auto every = table.find("every")) settings.every = every->integer_in(1, largest_count);
  return settings;
}

}  // namespace

MeshSettings Case::solver_mesh() const {
  if (flow.discretization.method != Method::himod) return mesh;
  return {.source = flow.reduction.shown(), .origin = mesh.origin};
}

void Case::check_dimension(int dimension) const {
  const bool is_extruded = flow.planes && !flow.planes->is_implied;
  if (is_extruded && dimension != 2) {
    throw input_error(flow.planes->origin,
                      "this continues a 2D mesh along z, and the mesh is 3D. Give a 2D one, or "
                      "remove the table.");
  }
  // Round an axis, a vector may leave its swirl out.
  if (flow.planes && !is_extruded) return;
  for (const auto& [origin, components] : vector_lengths) {
    if (is_extruded && components != 3) {
      throw input_error(origin, "found 2 components, but [homogeneous] adds a direction. Give 3.");
    }
    if (!is_extruded && components != dimension) {
      throw input_error(origin, "found {0} components, but the mesh is {1}D. Give {1}.", components,
                        dimension);
    }
  }
}

Case parse_case(const std::string& text, const std::filesystem::path& path,
                const std::vector<std::string>& overrides, const TextReader& read_text) {
  const toml::table document = parse_document(text, path.string(), overrides);
  ReadContext context{.folder = path.parent_path(), .read_text = read_text};
  if (!read_text)
    context.read_text = [](const InputFile& file) {
      return decode_text(read_bytes(file), {file.path.string()});
    };
  const Table root = Entry(document, "", path.string(), context)
                         .table({"constants", "problem", "mesh", "fluid", "time", "discretization",
                                 "solver", "boundary", "initial", "exact", "output", "checkpoint",
                                 "catalyst", "scalar", "turbulence", "homogeneous", "darcy"});
  read_constants(root, context);

  Case result;
  result.mesh = read_mesh_settings(root, path.parent_path());
  read_problem(root, result);
  if (result.kind == ProblemKind::darcy) {
    read_porous_problem(document, root, result);
  } else {
    read_marched_problem(root, path.parent_path(), result);
  }
  result.flow.exact = read_formulas(root.table("exact", {"velocity", "pressure"}));
  read_output(root, path.parent_path(), result);
  result.checkpoint = read_checkpoint(root);
  result.catalyst = read_catalyst(root, path.parent_path());

  if (result.kind == ProblemKind::transport) note_what_transport_ignores(document, result);
  result.vector_lengths = std::move(context.vector_lengths);
  check_combination(document, result);
  std::ranges::move(context.notices, std::back_inserter(result.notices));
  for (const auto& [node, origin] : context.unread) {
    result.notices.push_back(origin.place + " has no effect with these time settings.");
  }
  if (result.flow.time.scheme == Scheme::steady && context.first_use.contains("t")) {
    result.notices.push_back(context.first_use.at("t").place +
                             " uses t, which is 0 in a steady solve.");
  }
  const bool is_2d = !result.vector_lengths.empty() && result.vector_lengths[0].components == 2;
  if ((result.flow.planes ? result.flow.planes->is_implied : is_2d) &&
      context.first_use.contains("z")) {
    result.notices.push_back(context.first_use.at("z").place + " uses z, which is 0 in 2D.");
  }
  return result;
}

Case read_case(const Communicator& comm, const std::filesystem::path& path,
               const std::vector<std::string>& overrides) {
  const TextReader read_text = [&](const InputFile& file) { return read_shared_text(comm, file); };
  return parse_case(read_text({path, {"the case file"}}), path, overrides, read_text);
}

}  // namespace rotini
