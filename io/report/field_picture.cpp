#include "io/report/field_picture.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace rotini {
namespace {

/// Which plane is drawn, and on how many pixels.
class View {
 public:
  /// Collective.
  explicit View(const Space& space) : is_cut_(space.dimension() == 3) {
    BoundingBox own;
    for (LocalIndex node = 0; node < space.nodes(); ++node) own.add(space.position(node));
    box_ = space.comm().enclose(own);
    const Vec3 extent = box_.max - box_.min;
    for (const int i : {1, 0}) {
      if (extent[i] < 0.99 * extent[normal_]) normal_ = i;
    }
    across_ = normal_ == 0 ? 1 : 0;
    up_ = normal_ == 2 ? 1 : 2;
    if (extent[up_] > 3 * extent[across_]) std::swap(across_, up_);
    const double pixel = std::max(extent[across_] / 900, extent[up_] / 360);
    width_ = std::max(24, static_cast<int>(extent[across_] / pixel));
    height_ = std::max(24, static_cast<int>(extent[up_] / pixel));
  }

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] int height() const { return height_; }
  /// The distance from the plane, with a sign.
  [[nodiscard]] double side_of(const Vec3& x) const { return x[normal_] - middle(); }

  /// The column, the row, and `value`. The centres of pixels are at whole numbers.
  [[nodiscard]] Vec3 project(const Vec3& x, double value) const {
    return {(width_ * fraction(x, across_)) - 0.5, (height_ * (1 - fraction(x, up_))) - 0.5, value};
  }

  [[nodiscard]] std::string text() const {
    const auto range = [&](int i) {
      return fmt::format("{} from {:.4g} to {:.4g}", "xyz"[i], box_.min[i], box_.max[i]);
    };
    const std::string plane = fmt::format(", at {} = {:.4g}", "xyz"[normal_], middle());
    return fmt::format("{} across, {} up{}", range(across_), range(up_), is_cut_ ? plane : "");
  }

 private:
  [[nodiscard]] double middle() const { return (box_.min[normal_] + box_.max[normal_]) / 2; }
  [[nodiscard]] double fraction(const Vec3& x, int i) const {
    return (x[i] - box_.min[i]) / (box_.max[i] - box_.min[i]);
  }

  bool is_cut_;
  BoundingBox box_;
  int normal_ = 2;
  int across_ = 0;
  int up_ = 1;
  int width_ = 0;
  int height_ = 0;
};

/// Pixels side by side, over which the value is linear.
struct Strip {
  int first = 0;
  int length = 0;
  float value = 0;
  float slope = 0;
};

/// Corners are as `View::project` gives them.
void fill_triangle(const std::array<Vec3, 3>& corners, const View& view,
                   std::vector<Strip>& strips) {
  constexpr double slack = 1e-6;  // so that no pixel falls between two triangles
  const auto& [a, b, c] = corners;
  const Vec3 normal = cross(b - a, c - a);
  if (std::abs(normal[2]) < 1e-12) return;
  const auto covered = [](double least, double most, int size) {
    return std::pair(static_cast<int>(std::clamp<double>(std::ceil(least - slack), 0, size)),
                     static_cast<int>(std::clamp<double>(std::floor(most + slack), -1, size - 1)));
  };
  const auto [top, bottom] =
      covered(std::min({a[1], b[1], c[1]}), std::max({a[1], b[1], c[1]}), view.height());
  for (int row = top; row <= bottom; ++row) {
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    for (int k = 0; k < 3; ++k) {
      const Vec3& p = corners[k];
      const Vec3& q = corners[(k + 1) % 3];
      const bool is_on_row = std::abs(p[1] - row) <= slack;
      if (!is_on_row && (p[1] < row) == (q[1] < row)) continue;
      const double x = is_on_row ? p[0] : std::lerp(p[0], q[0], (row - p[1]) / (q[1] - p[1]));
      least = std::min(least, x);
      most = std::max(most, x);
    }
    const auto [left, right] = covered(least, most, view.width());
    if (left > right) continue;
    const double value = a[2] - (dot(normal, {left - a[0], row - a[1], 0}) / normal[2]);
    strips.push_back({(row * view.width()) + left, right + 1 - left, static_cast<float>(value),
                      static_cast<float>(-normal[0] / normal[2])});
  }
}

/// Of a convex polygon whose corners come in any order.
void fill_polygon(std::vector<Vec3>& corners, const View& view, std::vector<Strip>& strips) {
  if (corners.size() < 3) return;
  const Vec3 centre = std::accumulate(corners.begin(), corners.end(), Vec3()) / count(corners);
  std::ranges::sort(corners, {}, [&](const Vec3& corner) {  // this rises with the angle
    const Vec3 arm = corner - centre;
    return std::copysign(1 - (arm[0] / (std::abs(arm[0]) + std::abs(arm[1]) + 1e-300)), arm[1]);
  });
  for (std::size_t k = 2; k < corners.size(); ++k)
    fill_triangle({corners[0], corners[k - 1], corners[k]}, view, strips);
}

std::vector<Strip> own_strips(const Space& space, const FieldView& field, const View& view) {
  const Mesh& mesh = space.mesh();
  const auto corner_at = [&](LocalIndex vertex) {
    const LocalIndex node = space.node_of_vertex(vertex);
    const std::span<const double> row = field.row(node);
    const double size = std::sqrt(std::inner_product(row.begin(), row.end(), row.begin(), 0.0));
    return view.project(space.position(node), row.size() == 1 ? row[0] : size);
  };
  std::vector<double> sides(mesh.points.size());
  for (LocalIndex vertex = 0; vertex < count(sides); ++vertex)
    sides[vertex] = view.side_of(space.position(space.node_of_vertex(vertex)));
  const auto is_above = [&](LocalIndex vertex) { return sides[vertex] > 0; };

  std::vector<Strip> strips;
  std::vector<Vec3> polygon;
  for (const Cell& cell : mesh.cells) {
    polygon.clear();
    const auto vertices = cell.corners();
    if (space.dimension() == 2) {
      for (const LocalIndex vertex : vertices) polygon.push_back(corner_at(vertex));
    } else if (std::ranges::any_of(vertices, is_above) &&
               !std::ranges::all_of(vertices, is_above)) {
      for (const std::vector<int>& edge : reference_cell(cell.shape).edges) {
        const LocalIndex a = vertices[edge[0]];
        const LocalIndex b = vertices[edge[1]];
        if (is_above(a) == is_above(b)) continue;
        polygon.push_back((sides[a] * corner_at(b) - sides[b] * corner_at(a)) /
                          (sides[a] - sides[b]));
      }
    }
    fill_polygon(polygon, view, strips);
  }
  return strips;
}

}  // namespace

FieldPicture picture_of(const Space& space, const FieldView& field) {
  const View view(space);
  FieldPicture picture{.width = view.width(), .view = view.text()};
  const PerRank<Strip> strips = space.comm().gather(own_strips(space, field, view));
  if (!space.comm().is_root()) return picture;
  picture.values.assign(flat(view.height(), view.width()), std::nanf(""));
  for (const std::vector<Strip>& of_rank : strips) {
    for (const auto& [first, length, value, slope] : of_rank) {
      for (int k = 0; k < length; ++k)
        picture.values[first + k] = value + (static_cast<float>(k) * slope);
    }
  }
  return picture;
}

}  // namespace rotini
