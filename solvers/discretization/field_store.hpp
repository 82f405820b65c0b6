#pragma once

#include <algorithm>
#include <any>
#include <map>
#include <string>
#include <vector>

namespace rotini {

/// The fields of one name, from all parts that publish it.
template <typename T = std::vector<double>>
using Published = std::vector<const T*>;

/// Passes fields between the parts of a solver, by name. A part calls `publish` and `read` once,
/// while it is made, and keeps its own fields up to date in `Part::publish`. The store so learns
/// which parts depend on which. docs/architecture.md lists the names.
class FieldStore {
 public:
  /// Later calls belong to the next part.
  void begin_part() { ++part_; }

  /// The field must stay where it is.
  template <typename T>
  void publish(const std::string& name, const T& field) {
    fields_of<T>(entries_[name]).push_back(&field);
    entries_[name].publishers.push_back(part_);
  }

  /// The list grows as later parts are made, and may stay empty.
  template <typename T = std::vector<double>>
  const Published<T>& read(const std::string& name) {
    entries_[name].readers.push_back(part_);
    return fields_of<T>(entries_[name]);
  }

  /// Reads the field that an earlier part has published, or else gives the fallback.
  template <typename T>
  const T* first_or(const std::string& name, const T& fallback) {
    const Published<T>& found = read<T>(name);
    return found.empty() ? &fallback : found[0];
  }

  /// Whether any part reads a field of another, for parts whose numbers pass a test.
  template <typename Test>
  [[nodiscard]] bool has_link(const Test& publisher_and_reader) const {
    return std::ranges::any_of(entries_, [&](const auto& named) {
      return std::ranges::any_of(named.second.publishers, [&](int publisher) {
        return std::ranges::any_of(named.second.readers, [&](int reader) {
          return publisher_and_reader(publisher, reader);
        });
      });
    });
  }

  /// The names that a part after the first publishes, and that no part reads.
  [[nodiscard]] std::vector<std::string> unread() const {
    std::vector<std::string> names;
    for (const auto& [name, entry] : entries_) {
      if (entry.readers.empty() && entry.publishers.back() > 0) names.push_back(name);
    }
    return names;
  }

 private:
  struct Entry {
    std::any fields;  ///< a `Published`
    std::vector<int> publishers;
    std::vector<int> readers;
  };

  template <typename T>
  static Published<T>& fields_of(Entry& entry) {
    if (!entry.fields.has_value()) entry.fields = Published<T>();
    return std::any_cast<Published<T>&>(entry.fields);
  }

  std::map<std::string, Entry> entries_;
  int part_ = -1;
};

}  // namespace rotini
