#include "phasta_core/basis/expansion.hpp"

#include <algorithm>

#include "phasta_core/support/error.hpp"

namespace rotini {
namespace {

using Modes = std::vector<Mode>;

/// Extends the modes of a base by one direction.
struct Direction {
  Shape shape;
  int axis;
  int order;

  [[nodiscard]] Mode times(Mode mode, const LineFunction& factor, int index, int its_order) const {
    mode.factors[axis] = factor;
    mode.index[axis] = index;
    mode.order = its_order;
    return mode;
  }

  /// The vertex at the far end from one of the base's.
  [[nodiscard]] int beyond(int vertex) const {
    if (is_cone(shape, axis)) return axis == 2 ? vertex_count(shape) - 1 : axis + 1;
    return axis == 1 ? 3 - vertex : vertex + (vertex_count(shape) / 2);
  }

  /// A base mode of order m shrinks as ((1 − η)/2)^m, which makes it a polynomial in ξ.
  [[nodiscard]] Modes cone(const Modes& base) const {
    Modes modes;
    for (const Mode& mode : base) {
      const int m = mode.order;
      require(m <= order, "a cone needs at least the order of its base");
      modes.push_back(times(mode, {.low = m}, 0, m));
      for (int r = 1; m + r <= order; ++r) {
        modes.push_back(times(mode, {m, 1, r - 1, (2 * m) - 1, 1}, r, m + r));
        modes.back().corners.push_back(beyond(0));
      }
    }
    modes.push_back(times({.corners = {beyond(0)}}, {.high = 1}, Mode::far_end, 1));
    return modes;
  }

  [[nodiscard]] Modes prism(const Modes& base) const {
    Modes modes;
    for (const Mode& mode : base) {
      modes.push_back(times(mode, {.low = 1}, 0, mode.order));
      Mode far = times(mode, {.high = 1}, Mode::far_end, mode.order);
      for (int& corner : far.corners) corner = beyond(corner);
      for (int r = 1; r < order; ++r) {
        modes.push_back(times(mode, {1, 1, r - 1, 1, 1}, r, std::max(mode.order, r + 1)));
        std::vector<int>& corners = modes.back().corners;
        corners.insert(corners.end(), far.corners.rbegin(), far.corners.rend());
      }
      modes.push_back(far);
    }
    return modes;
  }

  [[nodiscard]] Modes orthogonal(const Modes& base) const {
    Modes modes;
    for (const Mode& mode : base) {
      // The weight of a cone has one more power of (1 − η) for each direction that it shrinks.
      const bool shrinks = is_cone(shape, axis);
      const int m = shrinks ? mode.index[0] + mode.index[1] : 0;
      for (int r = 0; m + r <= order; ++r) {
        modes.push_back(times(mode, {.low = m, .degree = r, .alpha = shrinks ? (2 * m) + axis : 0},
                              r, std::max(mode.order, m + r)));
      }
    }
    return modes;
  }
};

}  // namespace

Expansion::Expansion(Shape shape, Family family, const std::array<int, 3>& orders) : shape_(shape) {
  require(family != Family::nodal || has_nodal_expansion(shape),
          "this shape has no nodal expansion");
  modes_ = {family == Family::orthogonal ? Mode{} : Mode{.order = 1, .corners = {0}}};
  for (int axis = 0; axis < dimension_of(shape); ++axis) {
    const Direction direction{shape, axis, orders[axis]};
    modes_ = family == Family::orthogonal ? direction.orthogonal(modes_)
             : is_cone(shape, axis)       ? direction.cone(modes_)
                                          : direction.prism(modes_);
  }
  std::ranges::stable_sort(modes_, {}, [](const Mode& mode) {
    unsigned set = 0;
    for (const int corner : mode.corners) set |= 1U << corner;
    return std::pair(mode.corners.size(), set);
  });
  if (family != Family::nodal) return;
  for (Mode& mode : modes_) {
    for (int k = 0; k < dimension_of(shape); ++k) {
      mode.factors[k] = {.degree = mode.index[k] == Mode::far_end ? orders[k] : mode.index[k],
                         .lobatto_order = orders[k]};
    }
  }
}

Expansion::Expansion(Shape shape, Degree degree)
    : Expansion(shape, Family::modal, degree.bubbles ? vertex_count(shape) : degree.order) {
  if (!degree.bubbles) return;
  require(is_simplex(shape) && degree.order <= 2, "this element has no bubbles");
  // The lowest mode of a face or of the cell is the product of its barycentric coordinates.
  std::erase_if(modes_, [&](const Mode& mode) {
    const bool is_lowest = mode.order == count(mode.corners);
    return !is_lowest || (degree.order == 1 && mode.order > 1 && mode.order < vertex_count(shape));
  });
}

Expansion::Samples Expansion::at(const Vec3& reference_point) const {
  const auto [eta, gradients] = collapse(shape_, reference_point);
  Samples samples;
  samples.values.reserve(modes_.size());
  samples.gradients.reserve(modes_.size());
  for (const Mode& mode : modes_) {
    const auto f = mode.factors[0](eta[0]);
    const auto g = mode.factors[1](eta[1]);
    const auto h = mode.factors[2](eta[2]);
    samples.values.push_back(f.value * g.value * h.value);
    samples.gradients.push_back(f.slope * g.value * h.value * gradients[0] +
                                f.value * g.slope * h.value * gradients[1] +
                                f.value * g.value * h.slope * gradients[2]);
  }
  return samples;
}

}  // namespace rotini
