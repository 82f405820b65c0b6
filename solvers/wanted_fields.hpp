#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "solvers/solver.hpp"

namespace rotini {

/// The derived fields that `Solver::fields` was asked for, and the list that it returns.
struct WantedFields {
  [[nodiscard]] bool has(const char* name) const { return std::ranges::count(names, name) > 0; }
  /// Adds the field if it is wanted.
  void offer(const char* name, const FieldView& view) {
    if (has(name)) fields.push_back({name, view});
  }

  const std::vector<std::string>& names;
  std::vector<NamedField> fields;
};

}  // namespace rotini
