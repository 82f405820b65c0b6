#include <algorithm>

#include "io/case/sections.hpp"
#include "solvers/framework/averages.hpp"

namespace rotini {
namespace {

void read_fields(const Table& table, Case& result) {
  const bool is_high_order = result.problem.discretization.order > 1;
  const ViscosityModel& model = result.flow.fluid.model;
  const std::optional<Entry> fields = table.find("fields");
  if (!fields && is_high_order) result.output.fields = {"resolved_digits"};
  for (const Entry& entry : fields ? fields->list() : std::vector<Entry>()) {
    const std::string& name = result.output.fields.emplace_back(
        derived_flow_fields()[entry.choice(derived_flow_fields())]);
    const auto note_if = [&](bool is_lacking, const char* text) {
      if (is_lacking) entry.note(text);
    };
    note_if(name == "resolved_digits" && !is_high_order, " has no effect at order 1.");
    note_if(name == "displacement" && result.problem.mesh_mover() == nullptr,
            ": \"displacement\" has no effect while the mesh is at rest.");
    note_if(name == "viscosity" && !model.has_law(),
            ": \"viscosity\" has no effect while that is a constant.");
    const std::optional<RansSettings>& rans = result.problem.rans;
    note_if(name == "wall_distance" && !rans,
            ": \"wall_distance\" has no effect without a Reynolds-averaged model.");
    note_if(name == "nu_tilde" ? !rans || rans->has_omega()
                               : (name == "k" || name == "omega") && !(rans && rans->has_omega()),
            " names a field that this turbulence model does not have.");
    note_if(name == "eddy_viscosity" && model.wale == 0 && !rans,
            ": \"eddy_viscosity\" has no effect without a turbulence model.");
    note_if(name == "wall_flux" && result.problem.scalars.empty(),
            ": \"wall_flux\" has no effect without a scalar.");
    result.problem.wall_flux = result.problem.wall_flux || name == "wall_flux";
    result.flow.wall_shear = result.flow.wall_shear || name == "wall_shear_stress";
  }
  for (const char* name : {"eddy_viscosity", "wall_distance"}) {
    if (result.problem.rans && std::ranges::count(result.output.fields, name) == 0)
      result.output.fields.emplace_back(name);
  }
}

void read_averages(const Table& table, Case& result) {
  if (result.problem.time.scheme == Scheme::steady) return;
  const std::optional<Entry> start = table.find("averages_from");
  if (!start) return;
  result.problem.averages_from = start->real_in(0, HUGE_VAL);
  result.output.fields.emplace_back(all_averages);
  if (start->real() >= result.problem.time.end)
    start->note(" is not before time.end, so this run takes no averages.");
}

void check_file_name(const std::string& name, const Origin& origin) {
  if (name.empty() || name.starts_with('.') || name.find_first_of("/\\") != std::string::npos)
    throw input_error(origin, "'{}' cannot name a file. Leave out slashes, and a dot at the start.",
                      name);
}

std::vector<BoundaryName> read_boundary_names(const Table& table, std::string_view key) {
  std::vector<BoundaryName> names;
  const std::optional<Entry> list = table.find(key);
  for (const Entry& entry : list ? list->list() : std::vector<Entry>()) {
    if (std::ranges::count(names, entry.name(), &BoundaryName::name) > 0)
      throw input_error(entry.origin(), "'{}' is repeated. List it once.", entry.name());
    names.push_back({entry.name(), entry.origin()});
  }
  return names;
}

void read_surfaces(const Table& table, Case& result) {
  result.problem.surfaces = read_boundary_names(table, "surfaces");
  for (const auto& [name, origin] : result.problem.surfaces) {
    check_file_name(name, origin);
    if (name.find_first_of("<>&\"") != std::string::npos)
      throw input_error(
          origin, "ParaView cannot list a file named '{}'. Give the group's number, or rename it.",
          name);
    if (result.kind == ProblemKind::darcy)
      throw input_error(origin, "a Darcy problem has no surface results. Remove the key.");
    for (const ScalarSettings& scalar : result.problem.scalars) {
      if (std::ranges::count(std::array{"shear", "y_plus", "cp", "cf", "area"}, scalar.name) > 0)
        throw input_error(scalar.origin,
                          "surface results use the name '{}' for something else. Choose another.",
                          scalar.name);
    }
  }
}

/// The direction of lift: the part of the given one that is normal to the stream.
Vec3 read_lift(const Table& table, const Vec3& stream, bool is_2d) {
  if (is_2d && !table.find("lift")) return normalized(cross({0, 0, 1}, stream));
  const Entry lift = table.at("lift", "[0, 0, 1]");
  const Vec3 given = lift.point();
  const Vec3 across = given - (dot(given, stream) / dot(stream, stream)) * stream;
  if (!(norm(across) > 1e-6 * norm(given)))
    throw input_error(
        lift.origin(),
        "lift acts across the stream. Give a direction that is not along the velocity.");
  return normalized(across);
}

void read_reference(const Entry& entry, Case& result) {
  const Table table = entry.table({"velocity", "area", "length", "pressure", "lift", "about"});
  const Entry velocity = table.at("velocity", "[1, 0]");
  ReferenceValues& reference = result.flow.reference.emplace(ReferenceValues{velocity.point()});
  if (norm(reference.velocity) == 0)
    throw input_error(velocity.origin(),
                      "coefficients need a speed. Give the free stream's velocity.");
  const bool is_round = result.problem.coordinates == Coordinates::cylindrical;
  const bool is_2d = count(velocity.list()) == 2 && !is_round;
  if (const auto length = table.find("length")) reference.length = length->positive();
  reference.area =
      is_2d && !table.find("area") ? reference.length : table.at("area", "1").positive();
  if (const auto pressure = table.find("pressure")) reference.pressure = pressure->real();
  if (!is_round) {
    reference.lift = read_lift(table, reference.velocity, is_2d);
    if (const auto about = table.find("about")) reference.about = about->point();
  }
  for (const char* key : {"lift", "about"}) {
    if (const auto unused = table.find(key); unused && is_round)
      unused->note(" has no effect in cylindrical coordinates.");
  }
  if (result.problem.monitored_boundaries.empty() && result.problem.surfaces.empty())
    entry.note(" acts only on those in output.boundaries and output.surfaces.");
}

LineSettings read_line(const std::string& name, const Entry& entry) {
  check_file_name(name, entry.origin());
  const Table table = entry.table({"from", "to", "points"});
  LineSettings line{name, entry.origin(), table.at("from", "[0, 0]").point(),
                    table.at("to", "[0, 1]").point()};
  if (const auto points = table.find("points")) line.points = points->integer_in(2, 100'000);
  return line;
}

void read_monitors(const Table& table, Case& result) {
  std::vector<BoundaryName>& monitored = result.problem.monitored_boundaries;
  monitored = read_boundary_names(table, "boundaries");
  if (const auto centre = table.find("torque_about")) {
    result.flow.torque_about = centre->point();
    if (monitored.empty()) centre->note(" acts only on those in output.boundaries.");
  }
  if (const auto probes = table.find("probes")) {
    for (const auto& [name, entry] : probes->items())
      result.problem.probes.push_back({name, entry.point(), entry.origin()});
  }
  if (const auto lines = table.find("lines")) {
    for (const auto& [name, entry] : lines->items())
      result.output.lines.push_back(read_line(name, entry));
  }
}

}  // namespace

void read_output(const Table& root, Case& result) {
  const Table table =
      root.table("output", {"every", "folder", "fields", "boundaries", "torque_about", "probes",
                            "lines", "averages_from", "pressure_time", "zero_mean_pressure",
                            "cells_across", "surfaces", "reference"});
  const auto folder = table.find("folder");
  result.output.folder = root.context().folder / (folder ? folder->text() : "results");
  result.output.every = result.problem.time.scheme == Scheme::steady ? 0 : 10;
  if (const auto every = table.find("every"))
    result.output.every = every->integer_in(0, largest_count);
  if (const auto time = table.find("pressure_time"))
    result.problem.stage_pressure = time->choice({"step", "stage"}) == 1;
  if (const auto zero = table.find("zero_mean_pressure"))
    result.flow.zero_mean_pressure = zero->boolean();
  if (const auto cells = table.find("cells_across"))
    result.reduction.cells_across = cells->integer_in(1, 1000);
  read_fields(table, result);
  read_averages(table, result);
  read_monitors(table, result);
  read_surfaces(table, result);
  if (const auto reference = table.find("reference"); reference && result.kind == ProblemKind::flow)
    read_reference(*reference, result);
}

}  // namespace rotini
