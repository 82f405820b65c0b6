#include "io/phasta/case_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <sstream>

#include "io/phasta/joined_mesh.hpp"
#include "io/phasta/scalar_input.hpp"
#include "io/phasta/solver_input.hpp"

namespace rotini::phasta {
namespace {

/// A key that must keep PHASTA's default, and what any other value asks for.
struct Limit {
  const char* key;
  const char* value;
  const char* feature;
};

constexpr auto limits = std::to_array<Limit>({
    {"Equation of State", "Incompressible", "compressible flow"},

    {"Turbulence Wall Model Type", "None", "a wall model"},
    {"Viscous Control", "Viscous", "inviscid flow"},
    {"Solve Flow", "True", "a frozen flow"},
    {"Solve Level Set", "0", "level sets"},
    {"Surface Tension Option", "No", "surface tension"},
    {"Deformable Wall", "False", "deformable walls"},
    {"iALE", "0", "a moving mesh"},
    {"Rotating Frame of Reference", "False", "a rotating frame"},
    {"Number of Coupled Surfaces", "0", "outlet models"},
    {"Number of Resistance Surfaces", "0", "outlet models"},
    {"Number of Impedance Surfaces", "0", "outlet models"},
    {"Number of RCR Surfaces", "0", "outlet models"},
    {"Number of Blower Surfaces", "0", "blowers"},
    {"SPEBC Model Active", "-1", "a recycled inflow"},
    {"Ramp Inflow", "False", "an inflow ramp"},
    {"Specify Initial Conditions", "0", "initial values from solver.inp"},
    {"Set Outlet Pressure", "0", "an outlet pressure from solver.inp"},
    {"Take BC from IC at Inlet", "0", "an inflow from the initial values"},
    {"Target Viscosity For Step NSTEP", "0", "a viscosity ramp"},
    {"Limit u1", "0", "clipping"},
    {"Limit u2", "0", "clipping"},
    {"Limit u3", "0", "clipping"},
    {"Limit Pressure", "0", "clipping"},
    {"Basis Function Order", "1", "a higher order"},
    {"Quadrature Rule on Interior", "2", "another quadrature"},
    {"Quadrature Rule on Boundary", "2", "another quadrature"},
    {"Tau Matrix", "Diagonal-Shakib", "another stabilization"},
    {"Discontinuity Capturing", "Off", "discontinuity capturing"},
    {"Lumped Mass Fraction on Right-hand-side", "0", "a lumped mass"},
    {"Data Block Format", "binary", "data files in text"},
});

void refuse_what_is_lacking(SolverInput& input) {
  input.text("Equation of State");
  for (const auto& [key, allowed, feature] : limits) input.require_default(key, allowed, feature);
}

std::string time_table(SolverInput& input, long first_step) {
  const double step = input.positive("Time Step Size");
  const auto last_step = static_cast<double>(first_step + input.count("Number of Timesteps", 1));
  const std::string table = fmt::format(
      "[time]\nstep = {:.17e}\nend = {:.17e}\nretry = false\nboundary_acceleration = false\n", step,
      last_step * step);
  const double rho = input.text("Time Integration Rule", "First Order") == "First Order"
                         ? -1
                         : input.number("Time Integration Rho Infinity");
  if (rho < 0 || rho > 1) return table + "scheme = 'backward-euler'\n";
  return table + fmt::format("rho_infinity = {:.17e}\ninitial_acceleration = 'given'\n", rho);
}

enum class BodyForce : std::uint8_t { none, vector, boussinesq };

/// In TOML, or empty if the force is of another kind.
std::string body_force(SolverInput& input, BodyForce kind) {
  if (static_cast<BodyForce>(input.choice("Body Force Option", {"None", "Vector", "Boussinesq"})) !=
      kind)
    return "";
  const std::vector<double> force = input.numbers("Body Force", "0 0 0");
  if (force.size() != 3)
    throw input_error(input.origin("Body Force"), "found {} numbers. Give three.", force.size());
  return fmt::format("[{:.17e}]", fmt::join(force, ", "));
}

std::string fluid_table(SolverInput& input) {
  const double density = input.positive("Density", "1");
  const double viscosity = input.positive("Viscosity");
  const std::string table =
      fmt::format("[fluid]\ndensity = {:.17e}\nviscosity = {:.17e}\n", density, viscosity);
  const std::string gravity = body_force(input, BodyForce::vector);
  return gravity.empty() ? table : fmt::format("{}gravity = {}\n", table, gravity);
}

std::string method_tables(SolverInput& input, int correctors) {
  const double time_constant = input.positive("Tau Time Constant", "1");
  const double tau_c_scale = input.positive("Tau C Scale Factor", "1") / time_constant;
  const bool conservative =
      input.choice("Flow Advection Form", {"Convective", "Conservative"}) == 1;
  const bool corrected = input.flag("Include Viscous Correction in Stabilization", true);
  return fmt::format(
      "[discretization]\ntau_time_constant = {:.17e}\ntau_c_scale = {:.17e}\nadvection = '{}'\n"
      "viscous_correction = {}\nprism_metric = 'first-vertex'\n[solver]\ntolerance = "
      "0\nmax_correctors = {}\n",
      time_constant, tau_c_scale, conservative ? "conservative" : "convective", corrected,
      correctors);
}

std::string output_table(SolverInput& input) {
  const int every = input.count("Number of Timesteps between Restarts", 1, "500");
  return fmt::format("[output]\nevery = {}\npressure_time = 'stage'\nzero_mean_pressure = {}\n",
                     every, input.flag("Zero Mean Pressure", false));
}

std::vector<BoundaryName> force_surfaces(SolverInput& input) {
  const std::string key = "Surface ID's for Force Calculation";
  const int wanted = input.count("Number of Force Surfaces", 0, "0");
  const std::vector<double> numbers = wanted > 0 ? input.numbers(key) : std::vector<double>();
  if (count(numbers) != wanted) {
    throw input_error(input.origin(key),
                      "found {} surfaces, and 'Number of Force Surfaces' is {}. Make them agree.",
                      numbers.size(), wanted);
  }
  std::vector<BoundaryName> surfaces;
  for (const double number : numbers) {
    const std::string name = fmt::format("{}", number);
    if (std::ranges::count(surfaces, name, &BoundaryName::name) == 0)
      surfaces.push_back({name, input.origin(key)});
  }
  return surfaces;
}

/// Beside the case, or where PHASTA would look. Collective.
void add_defaults(const Communicator& comm, const std::filesystem::path& case_folder,
                  SolverInput& input) {
  const char* const elsewhere = std::getenv("PHASTA_CONFIG");
  std::string path;
  std::error_code absent;
  for (const std::filesystem::path& folder :
       {case_folder, elsewhere != nullptr ? elsewhere : case_folder}) {
    if (path.empty() && exists(folder / "input.config", absent)) path = folder / "input.config";
  }
  comm.broadcast_sequence(path);
  if (!path.empty()) input.add_lines(read_shared_text(comm, {path, {path}}), path, true);
}

/// Collective.
Source locate(const Communicator& comm, const std::filesystem::path& path, std::optional<int> parts,
              long& first_step) {
  Source source;
  comm.on_root([&] {
    const std::optional<PartFolder> folder = find_parts(path, parts, comm.size());
    if (!folder)
      throw input_error(
          {path.string()},
          "there is no folder N-procs_case beside it. Put the geombc and restart files in one.");
    refuse_packed_files(*folder);
    source.folder = *folder;
    const InputFile marker{folder->path / "numstart.dat", {path.string()}};
    std::istringstream text(decode_text(read_bytes(marker), marker.origin));
    if (!(text >> source.restart_step) || source.restart_step < 0) {
      throw input_error(
          {marker.path.string()},
          "this holds no step number. Write in it the step to start from, such as 0.");
    }
    first_step = read_restart(folder->restart(source.restart_step, 1)).step;
  });
  comm.broadcast(source.folder.parts);
  comm.broadcast(source.restart_step);
  comm.broadcast(first_step);
  std::string folder = source.folder.path;
  comm.broadcast_sequence(folder);
  source.folder.path = folder;
  return source;
}

}  // namespace

Case read_case(const Communicator& comm, const std::filesystem::path& path,
               const std::vector<std::string>& overrides, std::optional<int> parts) {
  SolverInput input(path.string());
  add_defaults(comm, path.parent_path(), input);
  input.add_lines(read_shared_text(comm, {path, {"the case file"}}), path.string(), false);
  std::vector<std::string> own_overrides;
  for (const std::string& assignment : overrides) {
    const Origin origin{"--set " + assignment};
    const std::size_t equals = assignment.find('=');
    if (assignment.starts_with("mesh") || assignment.starts_with("boundary") ||
        assignment.starts_with("initial")) {
      throw input_error(origin,
                        "a PHASTA case takes its mesh, boundaries and initial values from its own "
                        "files. Remove this.");
    }
    // PHASTA's keys begin with a capital, and ours do not.
    if (equals != std::string::npos &&
        std::isupper(static_cast<unsigned char>(assignment[0])) != 0) {
      input.set(assignment.substr(0, equals), assignment.substr(equals + 1), origin);
    } else {
      own_overrides.push_back(assignment);
    }
  }
  refuse_what_is_lacking(input);

  long first_step = 0;
  Source source = locate(comm, path, parts, first_step);
  source.interior_shear = input.flag("Viscous Flux Flag", true);
  if (input.flag("Time Varying Boundary Conditions From File", false)) {
    source.velocity_table = InputFile{path.parent_path() / "bct.dat",
                                      input.origin("Time Varying Boundary Conditions From File")};
    source.table_time_scale = input.positive("BCT Time Scale Factor", "1");
  }
  const SolvedEquations equations = read_equations(input, body_force(input, BodyForce::boussinesq));
  source.solved_slots = equations.slots;
  source.has_model = equations.has_model;
  std::string document = "mesh.file = ''\n" + equations.tables;
  for (const std::string& table :
       {time_table(input, first_step), fluid_table(input),
        method_tables(input, equations.correctors), output_table(input)}) {
    document += table;
  }
  Case settings = parse_case(document, path, own_overrides);
  if (settings.problem.monitored_boundaries.empty())
    settings.problem.monitored_boundaries = force_surfaces(input);
  settings.problem.time.first_step = first_step;
  settings.problem.time.start = static_cast<double>(first_step) * input.positive("Time Step Size");
  // The lines of that document are not the user's.
  std::erase_if(settings.notices,
                [](const std::string& notice) { return !notice.starts_with("--set"); });
  std::ranges::copy(input.notices(), std::back_inserter(settings.notices));
  std::ranges::copy(equations.notices, std::back_inserter(settings.notices));
  if (settings.kind != ProblemKind::flow)
    throw input_error({"--set problem.kind"}, "a PHASTA case is a flow. Remove this.");
  if (const std::optional<RansSettings>& rans = settings.problem.rans;
      rans.has_value() != source.has_model ||
      (rans && (rans->has_omega() || rans->has_wall_functions))) {
    throw input_error({"--set turbulence"},
                      "a PHASTA case has its model's values and walls in its own files. Choose the "
                      "model with 'Turbulence Model', and remove this.");
  }
  if (settings.problem.adapt) {
    throw input_error(
        {"--set adapt"},
        "mesh adaptation cannot be combined with a PHASTA case, whose conditions and "
        "results are at its own vertices. Write a TOML case with its folder as mesh.file.");
  }
  if (const Discretization& method = settings.problem.discretization; method.degree().bubbles) {
    throw input_error(
        method.method_origin,
        "a PHASTA case has its conditions at the vertices alone. Use \"vms\" or \"gls\".");
  }
  for (const ScalarSettings& scalar : settings.problem.scalars) {
    const bool is_own = std::ranges::any_of(
        source.solved_slots, [&](int slot) { return name_of_slot(slot) == scalar.name; });
    if (is_own &&
        (!scalar.boundaries.named.empty() || scalar.boundaries.fallback != ScalarCondition{} ||
         scalar.initial != Formula())) {
      throw input_error(
          {"--set scalar." + scalar.name},
          "its boundaries and initial values come from the case's own files. Remove those keys.");
    }
  }
  settings.phasta = std::move(source);
  return settings;
}

}  // namespace rotini::phasta
