#include <algorithm>

#include "io/case/sections.hpp"

namespace rotini {
namespace {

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
  std::ranges::copy(derived_flow_fields(), std::back_inserter(taken));
  if (std::ranges::count(taken, name) > 0 || name.starts_with("mean_") ||
      name.ends_with("_variance")) {
    throw input_error(origin, "the results use the name '{}' for something else. Choose another.",
                      name);
  }
}

ScalarCondition read_condition(const Entry& entry) {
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
  if (flux) condition.flux = flux->formula();
  if (robin) condition.robin = robin->formula();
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

ScalarSettings read_scalar(const std::string& name, const Entry& entry, ProblemKind kind,
                           bool has_eddies) {
  if (!entry.node().is_table())
    throw input_error(entry.origin(),
                      "each scalar has a table with its name. Put this key in one, such as "
                      "[scalar.temperature].");
  check_name(name, entry.origin());
  const Table table =
      entry.table({"diffusivity", "reaction", "source", "initial", "exact", "boundary", "capturing",
                   "velocity", "buoyancy", "reference", "turbulent_prandtl", "conserved"});
  ScalarSettings scalar{name, entry.origin()};
  const Entry diffusivity = table.at("diffusivity", "1e-3");
  scalar.diffusivity = diffusivity.formula();
  if (scalar.diffusivity.is_constant()) std::ignore = diffusivity.real_in(0, HUGE_VAL);
  if (const auto reaction = table.find("reaction")) scalar.reaction = reaction->formula();
  if (const auto source = table.find("source")) scalar.source = source->formula();
  if (const auto initial = table.find("initial")) scalar.initial = initial->formula();
  if (const auto exact = table.find("exact")) scalar.exact = exact->formula();
  if (const auto capturing = table.find("capturing")) scalar.capturing = read_capturing(*capturing);
  read_coupling(table, kind, has_eddies, scalar);
  const std::optional<Entry> boundaries = table.find("boundary");
  if (!boundaries) return scalar;
  for (const auto& [boundary, condition] : boundaries->items()) {
    if (boundary == "default") {
      scalar.boundaries.fallback = read_condition(condition);
    } else {
      scalar.boundaries.named.push_back(
          {{boundary, condition.origin()}, read_condition(condition)});
    }
  }
  return scalar;
}

}  // namespace

std::vector<ScalarSettings> read_scalars(const Table& root, ProblemKind kind, bool has_eddies) {
  std::vector<ScalarSettings> scalars;
  if (const auto tables = root.find("scalar")) {
    for (const auto& [name, entry] : tables->items())
      scalars.push_back(read_scalar(name, entry, kind, has_eddies));
  }
  if (kind == ProblemKind::transport && scalars.empty()) {
    throw input_error(
        root.origin(),
        "a transport problem needs a scalar. Add a table such as [scalar.temperature].");
  }
  // The order of the tables never matters.
  std::ranges::sort(scalars, {}, &ScalarSettings::name);
  return scalars;
}

}  // namespace rotini
