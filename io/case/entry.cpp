#include "io/case/entry.hpp"

#include <algorithm>
#include <sstream>

#include "io/case/document.hpp"
#include "phasta_core/support/spelling.hpp"

namespace rotini {

Entry::Entry(const toml::node& node, std::string path, std::string place, ReadContext& context)
    : node_(&node), path_(std::move(path)), place_(std::move(place)), context_(&context) {}

Origin Entry::origin() const { return {path_.empty() ? place_ : place_ + ": " + path_}; }

Error Entry::mismatch(std::string_view expected) const {
  std::ostringstream found;
  if (node_->is_table()) {
    found << "a table";
  } else if (node_->is_array()) {
    found << "a list of " << node_->as_array()->size();
  } else if (node_->is_floating_point()) {
    found << fmt::format("{}", node_->as_floating_point()->get());
  } else {
    node_->visit([&](const auto& value) { found << value; });
  }
  return input_error(origin(), "found {}. Give {}.", found.str(), expected);
}

Formula Entry::formula() const {
  if (const auto* string = node_->as_string()) {
    for (const std::string& name : Formula::names_in(string->get(), origin())) {
      context_->first_use.try_emplace(name, origin());
    }
    return {string->get(), context_->constants, origin()};
  }
  if (const auto* whole = node_->as_integer()) return Formula(static_cast<double>(whole->get()));
  const auto* number = node_->as_floating_point();
  if (number == nullptr || !std::isfinite(number->get())) {
    throw mismatch("a finite number, or a formula in quotes");
  }
  return Formula(number->get());
}

Formula Entry::formula_of_time() const {
  const Formula value = formula();
  if (value.depends_on(0) || value.depends_on(1) || value.depends_on(2))
    throw mismatch("a formula of t alone: this is one value for the whole boundary");
  return value;
}

Formula Entry::formula_of_x() const {
  const Formula value = formula();
  if (value.depends_on(1) || value.depends_on(2) || value.depends_on_time())
    throw mismatch("a formula of x alone");
  return value;
}

double Entry::real() const {
  const Formula value = formula();
  if (!value.is_constant()) throw mismatch("a constant: x, y, z and t cannot be used here");
  return value({}, 0);
}

double Entry::positive() const {
  const double value = real();
  if (value <= 0) throw mismatch("a positive number");
  return value;
}

double Entry::real_in(double least, double most) const {
  const double value = real();
  if (value >= least && value <= most) return value;
  throw mismatch(std::isinf(most) ? fmt::format("a number of at least {}", least)
                                  : fmt::format("a number from {} to {}", least, most));
}

int Entry::integer_in(int least, int most) const {
  const double value = node_->is_number() || node_->is_string() ? real() : std::nan("");
  const double whole = std::round(value);
  if (std::abs(value - whole) < 1e-9 && whole >= least && whole <= most) {
    return static_cast<int>(whole);
  }
  throw mismatch(fmt::format("a whole number from {} to {}", least, most));
}

bool Entry::boolean() const {
  if (!node_->is_boolean()) throw mismatch("true or false");
  return node_->as_boolean()->get();
}

std::string Entry::text() const {
  if (!node_->is_string()) throw mismatch("text in quotes");
  return node_->as_string()->get();
}

std::string Entry::name() const {
  return node_->is_integer() ? std::to_string(node_->as_integer()->get()) : text();
}

InputFile Entry::file() const { return {context_->folder / text(), origin()}; }

int Entry::choice(const std::vector<std::string>& names) const {
  const std::string given = text();
  const auto found = std::ranges::find(names, given);
  if (found != names.end()) return static_cast<int>(found - names.begin());
  throw input_error(origin(), "unknown value '{}'.{} Use one of: {}.", given,
                    suggestion(given, names), listed(names));
}

std::vector<Entry> Entry::list() const {
  if (!node_->is_array()) throw mismatch("a list in square brackets");
  std::vector<Entry> entries;
  for (const toml::node& item : *node_->as_array()) {
    entries.emplace_back(item, path_, place_of(item.source()), *context_);
  }
  return entries;
}

std::vector<Entry> Entry::components() const {
  const std::size_t size = node_->is_array() ? node_->as_array()->size() : 0;
  if (size != 2 && size != 3) throw mismatch("a vector of 2 or 3 components, as in [1, 0]");
  return list();
}

VectorFormula Entry::vector_formula() const {
  VectorFormula vector;
  for (const Entry& component : components()) vector.components.push_back(component.formula());
  context_->vector_lengths.push_back({origin(), count(vector.components)});
  return vector;
}

Vec3 Entry::coordinates() const {
  Vec3 vector;
  std::ranges::transform(components(), vector.begin(), &Entry::real);
  return vector;
}

Vec3 Entry::point() const {
  context_->vector_lengths.push_back({origin(), count(components())});
  return coordinates();
}

std::vector<std::pair<std::string, Entry>> Entry::items() const {
  if (!node_->is_table()) throw mismatch("a table");
  std::vector<std::pair<std::string, Entry>> result;
  for (const auto& [key, value] : *node_->as_table()) {
    const std::string name(key.str());
    const std::string path = path_.empty() ? name : path_ + '.' + name;
    result.emplace_back(name, Entry(value, path, place_of(key.source()), *context_));
  }
  std::ranges::stable_sort(result, {}, [](const auto& item) {
    const toml::source_position& begin = item.second.node().source().begin;
    return std::tuple(item.second.place_.starts_with("--"), begin.line, begin.column);
  });
  return result;
}

std::optional<Entry> Entry::peek(std::string_view key) const {
  for (const auto& [name, entry] : items()) {
    if (name == key) return entry;
  }
  return std::nullopt;
}

void Entry::note(std::string_view text) const {
  context_->notices.push_back(origin().place + std::string(text));
}

Table Entry::table(const std::vector<std::string>& keys) const {
  std::vector<std::pair<std::string, Entry>> entries = items();
  for (const auto& [key, entry] : entries) {
    if (std::ranges::count(keys, key) > 0) continue;
    throw input_error(entry.origin(), "unknown key '{}'.{} The keys here are: {}.", key,
                      suggestion(key, keys), listed(keys));
  }
  for (const auto& [key, entry] : entries)
    context_->unread.emplace_back(&entry.node(), entry.origin());
  return {origin(), std::move(entries), *context_};
}

Table::Table(Origin origin, std::vector<std::pair<std::string, Entry>> items, ReadContext& context)
    : origin_(std::move(origin)), items_(std::move(items)), context_(&context) {}

std::optional<Entry> Table::find(std::string_view key) const {
  for (const auto& [name, entry] : items_) {
    if (name != key) continue;
    std::erase_if(context_->unread,
                  [&node = entry.node()](const auto& item) { return item.first == &node; });
    return entry;
  }
  return std::nullopt;
}

Entry Table::at(std::string_view key, std::string_view example) const {
  if (std::optional<Entry> entry = find(key)) return *entry;
  throw input_error(origin_, "the key '{0}' is missing. Add it, as in: {0} = {1}", key, example);
}

Table Table::table(std::string_view key, const std::vector<std::string>& keys) const {
  if (const std::optional<Entry> entry = find(key)) return entry->table(keys);
  return {{fmt::format("{}: [{}]", origin_.place, key)}, {}, *context_};
}

}  // namespace rotini
