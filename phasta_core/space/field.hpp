#pragma once

#include <functional>
#include <span>
#include <string>

#include "phasta_core/expression/formula.hpp"
#include "phasta_core/space/space.hpp"

namespace rotini {

/// A field that is known everywhere. A scalar is the first component.
using PointFunction = std::function<Vec3(const Vec3& position)>;

/// A formula at one time.
PointFunction at_time(Formula formula, double time);
PointFunction at_time(VectorFormula formula, double time);

/// The row and the column of each component of a field's symmetric tensor. The order is ParaView's,
/// and not that of `Quantity::symmetric_tensor`.
inline constexpr std::array<std::array<int, 2>, 6> tensor_places{
    {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {1, 2}, {0, 2}}};

/// A scalar, a vector or a symmetric tensor, as some columns of a nodal table that someone else
/// owns.
struct FieldView {
  std::span<const double> table;
  int width = 1;
  int first = 0;
  int components = 1;
  /// The field itself, if the table only samples it. Probes then take its sum over the ranks.
  const PointFunction* series = nullptr;

  /// Of a scalar or a vector.
  [[nodiscard]] Vec3 operator[](LocalIndex node) const {
    return load_vector(table.subspan(first), node, width, components);
  }
  /// Of any number of components.
  [[nodiscard]] std::span<const double> row(LocalIndex node) const {
    return table.subspan(flat(node, width, first), components);
  }
};

/// Some columns of a table, to be written.
struct FieldTarget {
  std::span<double> table;
  int width = 1;
  int first = 0;
  int components = 1;
};

/// Stores a function's values at the first so many rows of the space. Collective.
void evaluate_at_rows(const Space& space, const PointFunction& function, LocalIndex rows,
                      const FieldTarget& target);

}  // namespace rotini
