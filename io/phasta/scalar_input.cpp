#include "io/phasta/scalar_input.hpp"

#include <algorithm>
#include <ranges>

#include "io/phasta/part.hpp"

namespace rotini::phasta {
namespace {

constexpr const char* sequence_key = "Step Construction";

/// The step construction names an equation's solve by this number, and its update by the next.
constexpr int code_of_slot(int slot) { return slot == 0 ? 5 : 10 * slot; }

/// The number of solves for each code.
std::map<int, int> count_solves(SolverInput& input, const std::vector<int>& slots) {
  const std::vector<double> sequence = input.numbers(sequence_key, "0 1");
  std::map<int, int> solves{{0, 0}};
  for (const int slot : slots) solves[code_of_slot(slot)] = 0;
  bool in_pairs = sequence.size() % 2 == 0;
  for (int i = 0; in_pairs && i < count(sequence); i += 2) {
    const auto found =
        std::ranges::find_if(solves, [&](const auto& entry) { return entry.first == sequence[i]; });
    in_pairs = found != solves.end() && sequence[i + 1] == sequence[i] + 1;
    if (in_pairs) ++found->second;
  }
  if (!in_pairs || solves[0] == 0) {
    throw input_error(input.origin(sequence_key),
                      "the flow must be solved, and each solve needs its update. Give pairs '0 1', "
                      "and '5 6' with 'Solve Heat', "
                      "or '10 11', '20 21' and so on with 'Solve Scalars'.");
  }
  return solves;
}

double diffusivity_of(SolverInput& input, int slot) {
  const char* const key = slot == 0 ? "Thermal Conductivity" : "Scalar Diffusivity";
  const std::vector<double> values = input.numbers(key, "0.2");
  const int place = std::max(slot - 1, 0);
  if (place >= count(values) || values[place] < 0) {
    throw input_error(input.origin(key),
                      "found no diffusivity for the {}. Give a number of at least 0 for each.",
                      name_of_slot(slot));
  }
  return values[place];
}

/// Our name of the model that solver.inp asks for, or an empty one.
std::string model_of(SolverInput& input) {
  return std::array{
      "", "spalart-allmaras", "spalart-allmaras", "des97",
      "ddes"}[input.choice("Turbulence Model", {"No-Model", "RANS-SA", "RANS", "DES97", "DDES"})];
}

void add_model(SolverInput& input, const std::string& model, int solves, SolvedEquations& result) {
  const Origin origin = input.origin("Turbulence Model");
  if (solves == 0)
    throw input_error(origin, "the model must be solved. Add '10 11' to the '{}'.", sequence_key);
  std::ignore = input.text("Limit Scalar 1", "0");
  result.slots.push_back(1);
  result.has_model = true;
  result.tables += fmt::format("[turbulence]\nmodel = '{}'\n", model);
  result.notices.push_back(fmt::format(
      "{} runs the standard model \"{}\", so its results differ from PHASTA's. Ours has the "
      "negative branch in place of clipping, upwinds its variable, measures the distance to the "
      "walls' faces, and holds at any density{}.",
      origin.place, model,
      model.starts_with('d') ? ". Its length scale is 0.65 times a cell's longest edge, not 0.325"
                             : ""));
}

}  // namespace

SolvedEquations read_equations(SolverInput& input, const std::string& buoyancy) {
  std::vector<int> enabled;
  if (input.flag("Solve Heat", false)) enabled.push_back(0);
  const std::string model = model_of(input);
  const int scalars = input.count("Solve Scalars", 0, "0") + (model.empty() ? 0 : 1);
  if (scalars >= scalar_slots)
    throw input_error(input.origin("Solve Scalars"),
                      "PHASTA's files hold at most 4 scalars. Ask for fewer.");
  for (int slot = 1; slot <= scalars; ++slot) enabled.push_back(slot);

  const std::map<int, int> solves = count_solves(input, enabled);
  SolvedEquations result{.correctors = std::ranges::max(solves | std::views::values)};
  for (int place = 0; const int slot : enabled) {
    ++place;
    if (slot == 1 && !model.empty()) {
      add_model(input, model, solves.at(code_of_slot(slot)), result);
      continue;
    }
    if (solves.at(code_of_slot(slot)) == 0) {
      result.notices.push_back(fmt::format("{} has no '{} {}', so the {} stays as it is.",
                                           input.origin(sequence_key).place, code_of_slot(slot),
                                           code_of_slot(slot) + 1, name_of_slot(slot)));
      continue;
    }
    result.slots.push_back(slot);
    input.require_default(slot == 0 ? "Limit Temperature" : fmt::format("Limit Scalar {}", slot),
                          "0", "clipping");
    if (slot > 0) {
      input.require_default("Decay Multiplier for Scalars", "1",
                            "scalars that are scaled in each step");
    }
    std::ignore = input.choice("Scalar Advection Form", {"Convective"});
    const std::vector<double> capturing = input.numbers("Scalar Discontinuity Capturing", "0 0");
    const bool captures = capturing.size() == 2 && capturing[0] != 0 && capturing[1] == place;
    if (captures)
      result.notices.push_back(input.origin("Scalar Discontinuity Capturing").place +
                               " turns on our capturing, which is not the same as PHASTA's.");
    result.tables +=
        fmt::format("[scalar.{}]\ndiffusivity = {:.17e}\ncapturing = {}\nconserved = {}\n",
                    name_of_slot(slot), diffusivity_of(input, slot), captures,
                    input.flag("Use Conservative Scalar Convection Velocity", false));
    if (slot == 0 && !buoyancy.empty()) result.tables += fmt::format("buoyancy = {}\n", buoyancy);
  }
  if (!buoyancy.empty() && std::ranges::count(result.slots, 0) == 0) {
    throw input_error(
        input.origin("Body Force Option"),
        "'Boussinesq' needs the temperature. Give 'Solve Heat: True', and '5 6' in the '{}'.",
        sequence_key);
  }
  return result;
}

}  // namespace rotini::phasta
