#include <algorithm>

#include "io/case/sections.hpp"

namespace rotini {

void read_constants(const Table& root, ReadContext& context) {
  const std::optional<Entry> table = root.find("constants");
  if (!table) return;
  const std::vector<std::pair<std::string, Entry>> constants = table->items();
  for (const auto& [name, entry] : constants) {
    if (!Formula::is_free_name(name)) {
      throw input_error(entry.origin(),
                        "'{}' cannot name a constant. Use letters, digits and '_', begin with a "
                        "letter, and avoid x, y, z, t, pi and the names of functions.",
                        name);
    }
  }
  // Each is evaluated once all those that it uses have been.
  std::map<std::string, int> place_of_name;
  for (const auto& [name, entry] : constants) place_of_name.emplace(name, count(place_of_name));
  std::vector<std::vector<int>> users(constants.size());
  std::vector<int> awaited(constants.size());
  std::vector<int> ready;
  for (int k = 0; k < count(constants); ++k) {
    const Entry& entry = constants[k].second;
    for (const std::string& name : entry.node().is_string()
                                       ? Formula::names_in(entry.text(), entry.origin())
                                       : std::vector<std::string>()) {
      if (!place_of_name.contains(name)) continue;
      users[place_of_name[name]].push_back(k);
      ++awaited[k];
    }
    if (awaited[k] == 0) ready.push_back(k);
  }
  for (std::size_t next = 0; next < ready.size(); ++next) {
    const auto& [name, entry] = constants[ready[next]];
    const double value = entry.real();
    context.constants[name] = value;
    for (const int user : users[ready[next]]) {
      if (--awaited[user] == 0) ready.push_back(user);
    }
  }
  const auto stuck = std::ranges::find_if(awaited, [](int others) { return others > 0; });
  if (stuck == awaited.end()) return;
  const auto& [name, entry] = constants[stuck - awaited.begin()];
  throw input_error(
      entry.origin(),
      "'{}' rests on constants that are defined by each other. Give one of them a value.", name);
}

}  // namespace rotini
