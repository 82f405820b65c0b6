#pragma once

#include <functional>
#include <span>
#include <string>

#include "phasta_core/space/space.hpp"

namespace rotini {

/// A field that is known everywhere. A scalar is the first component.
using PointFunction = std::function<Vec3(const Vec3& position)>;

/// A scalar, a vector or a symmetric tensor (xx yy zz xy yz xz), as some columns of a nodal table
/// that someone else owns. That order is ParaView's, and not that of `Quantity::symmetric_tensor`.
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

enum class Mean : std::uint8_t { keep, remove };

/// ‖field − exact‖ / ‖exact‖ in L², by quadrature; not divided where `exact` is zero. Collective.
double relative_error(const Space& space, const FieldView& field, const PointFunction& exact,
                      Mean mean);

}  // namespace rotini
