#include <algorithm>

#include "io/case/sections.hpp"

namespace rotini {
namespace {

using Kind = decltype(BoundaryCondition::kind);

Kind read_frame(const Table& table) {
  const Entry directions = table.at("directions", "[[1, 0]]");
  const Entry values = table.at("values", "[0]");
  Frame frame;
  for (const Entry& direction : directions.list())
    frame.directions.push_back(direction.vector_formula());
  for (const Entry& value : values.list()) frame.values.push_back(value.formula());
  if (frame.directions.empty() || frame.directions.size() != frame.values.size()) {
    throw input_error(values.origin(),
                      "there are {} directions and {} values. Give at least one direction, and one "
                      "value for each.",
                      frame.directions.size(), frame.values.size());
  }
  return frame;
}

Outflow outflow_of(const Table& table) {
  Outflow outflow;
  if (const auto pressure = table.find("pressure")) outflow.pressure = pressure->formula();
  if (const auto backflow = table.find("backflow")) {
    const std::optional<bool> on = backflow->node().value_exact<bool>();
    if (!on) outflow.backflow = backflow->real_in(0, HUGE_VAL);
    if (on == false) outflow.backflow = 0;
  }
  if (const auto shear = table.find("shear"))
    outflow.shear = static_cast<Outflow::Shear>(shear->choice({"gradient", "zero", "interior"}));
  return outflow;
}

Kind read_windkessel(const Table& table) {
  Outflow outflow = outflow_of(table);
  const auto amount = [&](const char* key) {
    const std::optional<Entry> entry = table.find(key);
    return entry ? entry->real_in(0, HUGE_VAL) : 0;
  };
  Windkessel model{amount("proximal"), amount("capacitance"), amount("distal")};
  if (model.proximal + model.distal == 0 || (model.capacitance > 0 && model.distal == 0)) {
    throw input_error(table.origin(),
                      "give a positive 'proximal' for a resistance, or all of 'proximal', "
                      "'capacitance' and 'distal'.");
  }
  const std::optional<Entry> pressure = table.find("pressure");
  const double base = pressure ? pressure->real() : 0;
  if (const auto initial = table.find("initial_pressure")) {
    model.initial_pressure = initial->real() - base;
    if (model.capacitance == 0)
      throw input_error(initial->origin(),
                        "only a capacitance holds a pressure. Give one, or remove this key.");
  }
  outflow.windkessel = model;
  return outflow;
}

Kind read_flow_rate(const Table& table) {
  FlowRate inlet{read_flow_waveform(table.at("flow_rate", "1"))};
  if (const auto profile = table.find("profile"))
    inlet.profile =
        static_cast<FlowRate::Profile>(profile->choice({"parabolic", "plug", "womersley"}));
  return inlet;
}

Kind read_periodic(const Table& table) {
  const Entry partner = table.at("partner", "\"xmax\"");
  Periodic periodic{{partner.name(), partner.origin()}, std::nullopt};
  const std::optional<Entry> entry = table.find("rotation");
  if (!entry) return periodic;
  const Table turn = entry->table({"axis", "origin", "degrees"});
  Rotation& rotation = periodic.rotation.emplace();
  rotation.degrees = turn.at("degrees", "60").real_in(-360, 360);
  const Spin spin = read_axis(turn);
  rotation.axis = spin.axis;
  rotation.origin = spin.origin;
  return periodic;
}

VectorFormula displacement_of(const Table& table) {
  const std::optional<Entry> entry = table.find("displacement");
  return entry ? entry->vector_formula() : VectorFormula{};
}

Kind read_wall(const Table& table) {
  const std::optional<Entry> turns = table.find("turns");
  return Wall{displacement_of(table), turns ? std::optional(turns->boolean()) : std::nullopt};
}

Kind read_far_field(const Table& table) {
  Outflow outflow = outflow_of(table);
  outflow.backflow = 1;  // so that what enters brings the momentum of the free stream
  outflow.free_stream = table.at("velocity", "[1, 0]").vector_formula();
  return outflow;
}

Kind read_free_surface(const Table& table) {
  FreeSurface surface;
  if (const auto tension = table.find("surface_tension")) surface.tension = tension->formula();
  if (const auto pressure = table.find("pressure")) surface.pressure = pressure->formula();
  return surface;
}

struct BoundaryType {
  std::string name;
  std::vector<std::string> keys;
  Kind (*read)(const Table&);
};

/// The keys of a boundary at which fluid may enter.
std::vector<std::string> open_keys(std::vector<std::string> own) {
  return joined<std::string>({std::move(own), free_turbulence_keys()});
}

const std::vector<BoundaryType>& boundary_types() {
  static const std::vector<BoundaryType> types{
      {"wall", {"type", "displacement", "turns"}, read_wall},
      {"velocity", open_keys({"type", "velocity", "displacement"}),
       [](const Table& table) -> Kind {
         return GivenVelocity{table.at("velocity", "[1, 0]").vector_formula(),
                              displacement_of(table)};
       }},
      {"slip", {"type"}, [](const Table&) -> Kind { return Slip{}; }},
      {"frame", {"type", "directions", "values"}, read_frame},
      {"outflow", open_keys({"type", "pressure", "backflow", "shear"}),
       [](const Table& table) -> Kind { return outflow_of(table); }},
      {"far-field", open_keys({"type", "velocity", "pressure"}), read_far_field},
      {"flow-rate", open_keys({"type", "flow_rate", "profile"}), read_flow_rate},
      {"windkessel",
       {"type", "proximal", "capacitance", "distal", "pressure", "initial_pressure", "backflow",
        "shear"},
       read_windkessel},
      {"traction",
       {"type", "traction"},
       [](const Table& table) -> Kind {
         return GivenTraction{table.at("traction", "[0, 0]").vector_formula()};
       }},
      {"periodic", {"type", "partner", "rotation"}, read_periodic},
      {"free-surface", {"type", "surface_tension", "pressure"}, read_free_surface},
      {"axis", {"type"}, [](const Table&) -> Kind { return Axis{}; }}};
  return types;
}

BoundaryCondition read_condition(const std::string& name, const Entry& entry,
                                 const std::optional<RansSettings>& rans) {
  std::vector<std::string> names;
  std::vector<std::string> all_keys;
  for (const BoundaryType& type : boundary_types()) {
    names.push_back(type.name);
    std::ranges::copy_if(type.keys, std::back_inserter(all_keys), [&](const std::string& key) {
      return std::ranges::count(all_keys, key) == 0;
    });
  }
  const std::optional<Entry> given = entry.peek("type");
  // Without a type, a misspelt key is the likeliest cause, and is reported first.
  const Entry type_entry = given ? *given : entry.table(all_keys).at("type", "\"wall\"");
  const BoundaryType& type = boundary_types()[type_entry.choice(names)];
  for (const auto& [key, value] : entry.items()) {
    for (const BoundaryType& other : boundary_types()) {
      if (std::ranges::count(type.keys, key) == 0 && std::ranges::count(other.keys, key) > 0) {
        throw input_error(value.origin(),
                          "a \"{}\" boundary takes no key '{}'. Remove it, or use "
                          "type = \"{}\".",
                          type.name, key, other.name);
      }
    }
  }
  const Table table = entry.table(type.keys);
  static_cast<void>(table.find("type"));  // read above
  return {.boundary = {name, entry.origin()},
          .kind = type.read(table),
          .turbulence = read_free_turbulence(table, rans)};
}

}  // namespace

BoundarySettings read_boundaries(const Table& root, const std::optional<RansSettings>& rans) {
  BoundarySettings settings{.origin = root.origin()};
  const std::optional<Entry> tables = root.find("boundary");
  if (!tables) return settings;
  settings.origin = tables->origin();
  for (const auto& [name, entry] : tables->items()) {
    const BoundaryCondition condition = read_condition(name, entry, rans);
    if (name != "default") {
      settings.named.push_back(condition);
    } else if (condition.is<Periodic>()) {
      throw input_error(entry.origin(),
                        "the default cannot be periodic. Name one side of the pair.");
    } else {
      settings.fallback = condition;
    }
  }
  return settings;
}

}  // namespace rotini
