#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "phasta_core/space/field.hpp"

/// The forms in which a solver takes its initial fields and gives its results.
namespace rotini {

struct NamedField {
  std::string name;
  FieldView values;
  /// If the field belongs to the cells: its components for each of this rank's. `values` then has
  /// their means at the nodes.
  std::optional<std::span<const double>> of_cells;
};

/// Among the derived fields that a solver is asked for, this stands for those that are only written
/// on surfaces: shear, y_plus, cp, cf and each scalar's flux.
inline constexpr const char* surface_fields = "surface";

/// A field with a row for each vertex of this rank's mesh, and each plane.
struct VertexField {
  std::string name;
  std::vector<double> values;
};

struct NamedValue {
  std::string name;
  double value = 0;
};

struct NamedTable {
  std::string name;
  std::vector<std::vector<NamedValue>> rows;  ///< which begin with a distance
};

/// Says that a result may mislead, with the figure and the remedy.
struct Warning {
  std::string topic;  ///< a later warning on the same topic replaces this one
  std::string text;
};

}  // namespace rotini
