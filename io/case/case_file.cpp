#include "io/case/case_file.hpp"

#include <algorithm>

#include "io/case/document.hpp"
#include "io/case/sections.hpp"

namespace rotini {
namespace {

void read_problem(const Table& root, Case& result) {
  const Table problem = root.table("problem", {"kind", "coordinates"});
  if (const auto coordinates = problem.find("coordinates")) {
    result.problem.coordinates =
        static_cast<Coordinates>(coordinates->choice({"cartesian", "cylindrical"}));
    result.problem.coordinates_origin = coordinates->origin();
  }
  if (const auto kind = problem.find("kind"))
    result.kind = static_cast<ProblemKind>(kind->choice({"flow", "transport", "darcy"}));
}

/// A case may keep its flow's settings while it solves the scalars alone.
void note_what_transport_ignores(const toml::table& document, Case& result) {
  constexpr std::string_view reason = "in a transport problem, whose scalars have their own keys";
  const auto note = [&](const std::string& place) {
    result.notices.push_back(fmt::format("{} has no effect {}.", place, reason));
  };
  for (const char* path : {"fluid", "turbulence", "exact", "initial.velocity", "initial.pressure",
                           "initial.perturbation", "solver.tangent", "discretization.basis",
                           "discretization.advection", "discretization.tau_c_scale",
                           "output.fields", "output.torque_about", "output.reference",
                           "output.pressure_time", "output.zero_mean_pressure"}) {
    note_if_given(document, path, reason, result);
  }
  result.problem.discretization.basis = Family::modal;
  result.flow.wall_shear = false;
  BoundarySettings& boundaries = result.problem.boundaries;
  if (boundaries.fallback) note(boundaries.fallback->boundary.origin.place);
  boundaries.fallback = BoundaryCondition{{"default", boundaries.origin}, Wall{}};
  for (const BoundaryCondition& condition : boundaries.named) {
    if (!condition.is<Periodic>()) note(condition.boundary.origin.place);
  }
  std::erase_if(boundaries.named,
                [](const BoundaryCondition& condition) { return !condition.is<Periodic>(); });
}

FlowFormulas read_formulas(const Table& table) {
  FlowFormulas formulas;
  if (const auto velocity = table.find("velocity")) formulas.velocity = velocity->vector_formula();
  if (const auto pressure = table.find("pressure")) formulas.pressure = pressure->formula();
  return formulas;
}

void read_initial(const Table& root, Case& result) {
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
  result.initial_checkpoint = checkpoint->file();
}

/// A flow, or scalars alone.
void read_marched_problem(const Table& root, Case& result) {
  result.problem.planes = read_planes(root, result.problem.coordinates);
  if (result.kind == ProblemKind::flow) {
    result.flow.fluid = read_fluid(root);
    read_turbulence(root, result);
  }
  std::ignore = std::pair(root.find("fluid"), root.find("turbulence"));
  if (const auto darcy = root.find("darcy"))
    darcy->note(" has no effect unless problem.kind is \"darcy\".");
  read_time(root, result);
  result.problem.zones = read_zones(root);
  read_scalars(root, result);
  read_method(root, result);
  read_solver(root, result);
  result.problem.boundaries = read_boundaries(root, result.problem.rans);
  result.problem.boundaries.layer_viscosity =
      result.flow.fluid.viscosity / result.flow.fluid.density;
  result.problem.boundaries.time_scale = result.problem.time.step;
  read_initial(root, result);
  const auto has_turns = [](const BoundaryCondition& each) {
    return each.is<Wall>() && each.as<Wall>()->turns == false;
  };
  const BoundaryCondition* const wall = result.problem.boundaries.find(has_turns);
  if (wall != nullptr && std::ranges::count(result.problem.zones, ZoneSettings::Type::rotating,
                                            &ZoneSettings::type) == 0)
    result.notices.push_back(wall->boundary.origin.place +
                             ".turns has no effect without a rotating zone.");
}

void read_porous_problem(const toml::table& document, const Table& root, Case& result) {
  result.problem.time.scheme = Scheme::steady;
  read_darcy(root, result);
  read_solver(root, result);
  const toml::table* const time = document["time"].as_table();
  const bool says_steady = time != nullptr && time->size() == 1 && (*time)["scheme"] == "steady";
  for (const char* path :
       {"fluid", "turbulence", "time", "discretization", "initial", "solver.tangent",
        "solver.newton", "output.fields", "output.torque_about", "output.reference",
        "output.pressure_time", "output.zero_mean_pressure"}) {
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

CatalystSettings read_catalyst(const Table& root) {
  CatalystSettings settings;
  if (!root.find("catalyst")) return settings;
  const Table table = root.table("catalyst", {"scripts", "every"});
  for (const Entry& script : table.at("scripts", "[\"slice.py\"]").list()) {
    settings.scripts.push_back(script.file());
  }
  if (const auto every = table.find("every")) settings.every = every->integer_in(1, largest_count);
  return settings;
}

}  // namespace

MeshSettings Case::solver_mesh() const {
  if (problem.discretization.method == Method::himod)
    return {.source = reduction.shown(), .origin = mesh.origin};
  MeshSettings with_zones = mesh;
  with_zones.zones = problem.zones;
  return with_zones;
}

void Case::check_dimension(int dimension) const {
  const bool is_extruded = problem.planes && !problem.planes->is_implied;
  if (is_extruded && dimension != 2) {
    throw input_error(problem.planes->origin,
                      "this continues a 2D mesh along z, and the mesh is 3D. Give a 2D one, or "
                      "remove the table.");
  }
  // Round an axis, a vector may leave its swirl out.
  if (problem.planes && !is_extruded) return;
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
  const Table root =
      Entry(document, "", path.string(), context)
          .table({"constants", "problem", "mesh", "fluid", "time", "discretization", "solver",
                  "boundary", "initial", "exact", "output", "checkpoint", "catalyst", "scalar",
                  "turbulence", "homogeneous", "darcy", "zone", "adapt"});
  read_constants(root, context);

  Case result;
  result.mesh = read_mesh_settings(root);
  read_problem(root, result);
  if (result.kind == ProblemKind::darcy) {
    read_porous_problem(document, root, result);
  } else {
    read_marched_problem(root, result);
  }
  if (const auto constant = result.problem.discretization.tau_time_constant)
    result.problem.use_phasta_stabilization(*constant);
  result.problem.exact = read_formulas(root.table("exact", {"velocity", "pressure"}));
  read_output(root, result);
  read_adaptation(root, result);
  result.checkpoint = read_checkpoint(root);
  result.catalyst = read_catalyst(root);

  if (result.kind == ProblemKind::transport) note_what_transport_ignores(document, result);
  result.vector_lengths = std::move(context.vector_lengths);
  check_combination(document, result);
  std::ranges::move(context.notices, std::back_inserter(result.notices));
  for (const auto& [node, origin] : context.unread) {
    result.notices.push_back(origin.place + " has no effect with these time settings.");
  }
  if (result.problem.time.scheme == Scheme::steady && context.first_use.contains("t")) {
    result.notices.push_back(context.first_use.at("t").place +
                             " uses t, which is 0 in a steady solve.");
  }
  const bool is_2d = !result.vector_lengths.empty() && result.vector_lengths[0].components == 2;
  if ((result.problem.planes ? result.problem.planes->is_implied : is_2d) &&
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
