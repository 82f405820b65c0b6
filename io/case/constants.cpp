#include <algorithm>

#include "io/case/sections.hpp"

namespace rotini {

void read_constants(const Table& root, ReadContext& context) {
  const std::optional<Entry> table = root.find("constants");
  if (!table) return;
  std::vector<std::pair<std::string, Entry>> waiting = table->items();
  for (const auto& [name, entry] : waiting) {
    if (!Formula::is_free_name(name)) {
      throw input_error(entry.origin(),
                        "'{}' cannot name a constant. Use letters, digits and '_', begin with a "
                        "letter, and avoid x, y, z, t, pi and the names of functions.",
                        name);
    }
  }
  const auto is_waiting = [&](const std::string& name) {
    return std::ranges::any_of(waiting, [&](const auto& item) { return item.first == name; });
  };
  while (!waiting.empty()) {
    const auto ready = std::ranges::find_if(waiting, [&](const auto& item) {
      const Entry& entry = item.second;
      return !entry.node().is_string() ||
             std::ranges::none_of(Formula::names_in(entry.text(), entry.origin()), is_waiting);
    });
    if (ready == waiting.end()) {
      throw input_error(waiting[0].second.origin(),
                        "'{}' rests on constants that are defined by each other. Give one of them "
                        "a value.",
                        waiting[0].first);
    }
    const double value = ready->second.real();
    context.constants[ready->first] = value;
    waiting.erase(ready);
  }
}

}  // namespace rotini
