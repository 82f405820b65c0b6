// [turbulence], and the same keys of an inlet.

#include "io/case/sections.hpp"

namespace rotini {

const std::vector<std::string>& free_turbulence_keys() {
  static const std::vector<std::string> keys{"intensity", "viscosity_ratio", "k", "omega",
                                             "nu_tilde"};
  return keys;
}

FreeTurbulence read_free_turbulence(const Table& table, const std::optional<RansSettings>& rans) {
  const auto find = [&](const std::string& key) -> std::optional<Entry> {
    std::optional<Entry> entry = table.find(key);
    if (!entry || (rans && (key == "viscosity_ratio" || rans->has_omega() != (key == "nu_tilde"))))
      return entry;
    entry->note(!rans               ? " has no effect without a Reynolds-averaged model."
                : rans->has_omega() ? " has no effect with this model, which takes k and omega."
                                    : " has no effect with this model, which takes viscosity_ratio "
                                      "or nu_tilde.");
    return std::nullopt;
  };
  const auto read_field = [&](const char* key, bool has_other, const char* other) {
    const std::optional<Entry> entry = find(key);
    if (!entry) return std::optional<Formula>();
    if (has_other)
      throw input_error(entry->origin(), "this follows from '{}'. Give only one of the two.",
                        other);
    if (entry->formula().is_constant()) std::ignore = entry->positive();
    return std::optional(entry->formula());
  };
  FreeTurbulence given;
  if (const auto intensity = find("intensity")) {
    given.intensity = intensity->positive();
    if (*given.intensity >= 1)
      throw input_error(intensity->origin(), "this is a fraction of the speed. For 5%, give 0.05.");
  }
  if (const auto ratio = find("viscosity_ratio")) {
    given.viscosity_ratio = ratio->positive();
    if (*given.viscosity_ratio > 1e5)
      ratio->note(
          " is unusually large. In a duct it is about a thousandth of the Reynolds number.");
  }
  given.k = read_field("k", given.intensity.has_value(), "intensity");
  given.omega = read_field("omega", given.viscosity_ratio.has_value(), "viscosity_ratio");
  given.nu_tilde = read_field("nu_tilde", given.viscosity_ratio.has_value(), "viscosity_ratio");
  return given;
}

void read_turbulence(const Table& root, Case& result) {
  const Table table = root.table(
      "turbulence", joined<std::string>({{"model", "constant", "walls"}, free_turbulence_keys()}));
  const std::vector<std::string> models{
      "spalart-allmaras", "k-omega-sst", "ddes", "des97", "wale", "none"};
  const std::optional<Entry> entry = table.find("model");
  const int model = entry ? entry->choice(models) : count(models) - 1;
  const std::optional<Entry> constant = table.find("constant");
  if (models[model] == "wale") {
    result.flow.fluid.model.wale = constant ? constant->positive() : 0.325;
  } else if (constant) {
    constant->note(" has no effect without model = \"wale\".");
  }
  std::optional<RansSettings>& rans = result.problem.rans;
  if (entry && model <= static_cast<int>(RansSettings::Model::des97))
    rans = RansSettings{static_cast<RansSettings::Model>(model), entry->origin()};
  const FreeTurbulence free_stream = read_free_turbulence(table, rans);
  if (rans) rans->free_stream = free_stream;
  const std::optional<Entry> walls = table.find("walls");
  if (!walls || walls->choice({"resolved", "function"}) == 0) return;
  if (!rans) {
    throw input_error(walls->origin(),
                      "wall functions need a Reynolds-averaged model. Give model = "
                      "\"spalart-allmaras\", \"k-omega-sst\" or \"ddes\", or remove this key.");
  }
  rans->has_wall_functions = true;
  rans->walls_origin = walls->origin();
}

}  // namespace rotini
