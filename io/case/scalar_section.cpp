#include <algorithm>
#include <set>

#include "io/case/sections.hpp"

namespace rotini {
namespace {

/// A scalar may have these names unless the case has a Reynolds-averaged model.
constexpr std::array rans_fields{"k", "omega", "nu_tilde", "wall_distance"};

/// The name goes into columns, XML and HDF5, beside those of the flow and of averages.
void check_name(const std::string& name, const Origin& origin) {
  const auto is_plain = [](unsigned char c) {
    return c >= 128 || std::isalnum(c) != 0 || c == '_' || c == '-';
  };
  if (name.empty() || !std::ranges::all_of(name, is_plain))
    throw input_error(origin, "'{}' cannot name a scalar. Use letters, digits, '_' and '-'.", name);
  std::vector<std::string> taken{
      "velocity", "pressure",        "u",     "v",   "w",    "p",   "x",  "y", "z", "step", "time",
      "distance", "reynolds_stress", "tawss", "osi", "mean", "min", "max"};
  std::ranges::copy_if(
      derived_flow_fields(), std::back_inserter(taken),
      [](const std::string& field) { return std::ranges::count(rans_fields, field) == 0; });
  if (std::ranges::count(taken, name) > 0 || name.starts_with("mean_") ||
      name.ends_with("_variance")) {
    throw input_error(origin, "the results use the name '{}' for something else. Choose another.",
                      name);
  }
}

/// Its flux is divided by the scalar's capacity.
ScalarCondition read_condition(const Entry& entry, double capacity) {
  if (!entry.node().is_table())
    throw input_error(
        entry.origin(),
        "give a table, such as {{ value = 1 }}, {{ flux = 0 }} or {{ robin = 3, flux = 0 }}.");
  const Table table = entry.table({"value", "flux", "robin"});
  const std::optional<Entry> value = table.find("value");
  const std::optional<Entry> flux = table.find("flux");
  const std::optional<Entry> robin = table.find("robin");
  if (value.has_value() == (flux || robin))
    throw input_error(entry.origin(), "give either 'value', or else 'flux' and perhaps 'robin'.");
  ScalarCondition condition;
  if (value) condition.value = value->formula();
  if (flux) condition.flux = flux->formula().times(1 / capacity);
  if (robin) condition.robin = robin->formula().times(1 / capacity);
  return condition;
}

double read_capturing(const Entry& entry) {
  const std::optional<bool> on = entry.node().value_exact<bool>();
  if (!on) return entry.real_in(0, 10);
  return *on ? 1 : 0;
}

void read_coupling(const Table& table, ProblemKind kind, bool has_eddies, ScalarSettings& scalar) {
  const std::optional<Entry> velocity = table.find("velocity");
  if (kind == ProblemKind::transport) {
    if (velocity) scalar.velocity = velocity->vector_formula();
    for (const char* key : {"buoyancy", "reference", "turbulent_prandtl", "conserved"}) {
      if (const auto entry = table.find(key)) entry->note(" has no effect in a transport problem.");
    }
    return;
  }
  if (velocity)
    throw input_error(
        velocity->origin(),
        "the flow carries this scalar. Remove the key, or give problem.kind = \"transport\".");
  if (const auto buoyancy = table.find("buoyancy")) scalar.buoyancy = buoyancy->vector_formula();
  if (const auto reference = table.find("reference")) {
    scalar.reference = reference->real();
    if (scalar.buoyancy.components.empty()) reference->note(" has no effect without 'buoyancy'.");
  }
  if (const auto prandtl = table.find("turbulent_prandtl")) {
    scalar.turbulent_prandtl = prandtl->positive();
    if (!has_eddies) prandtl->note(" has no effect without a turbulence model.");
  }
  if (const auto conserved = table.find("conserved")) scalar.conserved = conserved->boolean();
}

bool has_conductivity(const Table& table) {
  return table.find("conductivity") || table.find("diffusivity");
}

/// What the table leaves out of c, k, σ and f is as in the other material.
ScalarMaterial read_material(const Table& table, const ScalarMaterial& other) {
  const std::optional<Entry> given = table.find("capacity");
  const double capacity = given ? given->positive() : other.capacity;
  const auto per_capacity = [&](const char* key, const Formula& of_other) {
    const std::optional<Entry> entry = table.find(key);
    return entry ? entry->formula().times(1 / capacity) : of_other.times(other.capacity / capacity);
  };
  ScalarMaterial material{per_capacity("conductivity", other.diffusivity),
                          per_capacity("reaction", other.reaction),
                          per_capacity("source", other.source), capacity};
  const std::optional<Entry> diffusivity = table.find("diffusivity");
  const std::optional<Entry> conductivity = table.find("conductivity");
  if (diffusivity && conductivity)
    throw input_error(
        diffusivity->origin(),
        "the diffusivity is the conductivity over the capacity. Give only one of the two.");
  if (diffusivity) material.diffusivity = diffusivity->formula();
  for (const std::optional<Entry>& entry : {diffusivity, conductivity}) {
    if (entry && material.diffusivity.is_constant()) std::ignore = entry->real_in(0, HUGE_VAL);
  }
  return material;
}

void read_zone_materials(const Table& table, ProblemSettings& problem, ScalarSettings& scalar) {
  std::set<std::string> conducting;
  const std::optional<Entry> tables = table.find("zone");
  for (const auto& [name, entry] : tables ? tables->items() : decltype(tables->items())()) {
    const Table own =
        entry.table({"capacity", "conductivity", "diffusivity", "reaction", "source"});
    const double capacity = (scalar.zones[name] = read_material(own, scalar)).capacity;
    if (has_conductivity(own)) conducting.insert(name);
    auto zone = std::ranges::lower_bound(problem.zones, name, {}, &ZoneSettings::name);
    if (zone == problem.zones.end() || zone->name != name)
      zone = problem.zones.insert(zone, {name, entry.origin()});
    if (zone->type != ZoneSettings::Type::solid && capacity != scalar.capacity)
      entry.note(
          " has a capacity of its own, so fluid that flows into it or out of it does not keep its "
          "heat.");
    if (zone->type == ZoneSettings::Type::solid && !own.find("capacity") &&
        table.find("capacity") && problem.time.scheme != Scheme::steady)
      entry.note(" has no 'capacity', and takes the fluid's.");
  }
  for (const ZoneSettings& zone : problem.zones) {
    if (zone.type != ZoneSettings::Type::solid || conducting.contains(zone.name)) continue;
    throw input_error(scalar.origin,
                      "the solid '{0}' has no conductivity for this scalar. Add one, as in: "
                      "zone.{0} = {{ conductivity = 45 }}. With 0, the scalar does not enter it.",
                      zone.name);
  }
}

ScalarSettings read_scalar(const std::string& name, const Entry& entry, Case& result) {
  if (!entry.node().is_table())
    throw input_error(entry.origin(),
                      "each scalar has a table with its name. Put this key in one, such as "
                      "[scalar.temperature].");
  check_name(name, entry.origin());
  const Table table =
      entry.table({"diffusivity", "reaction", "source", "initial", "exact", "boundary", "capturing",
                   "velocity", "buoyancy", "reference", "turbulent_prandtl", "conserved",
                   "capacity", "conductivity", "zone"});
  if (!has_conductivity(table))
    std::ignore = table.at(table.find("capacity") ? "conductivity" : "diffusivity", "1e-3");
  ScalarSettings scalar{read_material(table, {}), name, entry.origin()};
  read_zone_materials(table, result.problem, scalar);
  if (const auto initial = table.find("initial")) scalar.initial = initial->formula();
  if (table.find("capacity") && !table.find("initial") &&
      result.problem.time.scheme != Scheme::steady)
    entry.note(" has no 'initial', so it starts at 0 unless a checkpoint has it.");
  if (const auto exact = table.find("exact")) scalar.exact = exact->formula();
  if (const auto capturing = table.find("capturing")) scalar.capturing = read_capturing(*capturing);
  const bool has_rans = result.problem.rans.has_value();
  read_coupling(table, result.kind, result.flow.fluid.model.wale > 0 || has_rans, scalar);
  if (has_rans && (name == "k_omega" || std::ranges::count(rans_fields, name) > 0))
    throw input_error(entry.origin(), "the turbulence model uses the name '{}'. Choose another.",
                      name);
  const std::optional<Entry> boundaries = table.find("boundary");
  if (!boundaries) return scalar;
  for (const auto& [boundary, condition] : boundaries->items()) {
    if (boundary == "default") {
      scalar.boundaries.fallback = read_condition(condition, scalar.capacity);
    } else {
      scalar.boundaries.named.push_back(
          {{boundary, condition.origin()}, read_condition(condition, scalar.capacity)});
    }
  }
  return scalar;
}

}  // namespace

void read_scalars(const Table& root, Case& result) {
  std::vector<ScalarSettings>& scalars = result.problem.scalars;
  if (const auto tables = root.find("scalar")) {
    for (const auto& [name, entry] : tables->items())
      scalars.push_back(read_scalar(name, entry, result));
  }
  if (result.kind == ProblemKind::transport && scalars.empty()) {
    throw input_error(
        root.origin(),
        "a transport problem needs a scalar. Add a table such as [scalar.temperature].");
  }
  // The order of the tables never matters.
  std::ranges::sort(scalars, {}, &ScalarSettings::name);
}

}  // namespace rotini
