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
  std::map<std::string, std::vector<std::string>> uses;  // of those that are waiting
  for (const auto& [name, entry] : waiting) {
    uses[name] = entry.node().is_string() ? Formula::names_in(entry.text(), entry.origin())
                                          : std::vector<std::string>();
  }
  while (!waiting.empty()) {
    const auto ready = std::ranges::find_if(waiting, [&](const auto& item) {
      return std::ranges::none_of(uses[item.first],
                                  [&](const std::string& name) { return uses.contains(name); });
    });
    if (ready == waiting.end()) {
      throw input_error(waiting[0].second.origin(),
                        "'{}' rests on constants that are defined by each other. Give one of them "
                        "a value.",
                        waiting[0].first);
    }
    const double value = ready->second.real();
    context.constants[ready->first] = value;
    uses.erase(ready->first);
    waiting.erase(ready);
  }
}

}  // namespace rotini
