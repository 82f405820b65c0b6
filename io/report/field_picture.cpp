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
    for (int i = 0; i < 3; ++i) {
      box_.min[i] = space.comm().min(own.min[i]);
      box_.max[i] = space.comm().max(own.max[i]);
    }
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

struct Pixel {
  int index = 0;
  float value = 0;
};

/// Corners are as `View::project` gives them.
void fill_triangle(const Vec3& a, const Vec3& b, const Vec3& c, const View& view,
                   std::vector<Pixel>& pixels) {
  const auto area = [](const Vec3& p, const Vec3& q, const Vec3& r) {
    return cross(q - p, r - p)[2];
  };
  const double whole = area(a, b, c);
  if (std::abs(whole) < 1e-12) return;
  const auto covered = [&](int i, int size) {
    const auto [least, most] = std::minmax({a[i], b[i], c[i]});
    return std::pair(std::max(0, static_cast<int>(std::ceil(least))),
                     std::min(size - 1, static_cast<int>(std::floor(most))));
  };
  const auto [left, right] = covered(0, view.width());
  const auto [top, bottom] = covered(1, view.height());
  for (int row = top; row <= bottom; ++row) {
    for (int column = left; column <= right; ++column) {
      const Vec3 p(column, row, 0);
      const Vec3 weights = Vec3(area(p, b, c), area(a, p, c), area(a, b, p)) / whole;
      if (std::ranges::min(weights) < -1e-9) continue;
      pixels.push_back(
          {(row * view.width()) + column, static_cast<float>(dot(weights, {a[2], b[2], c[2]}))});
    }
  }
}

/// Of a convex polygon whose corners come in any order.
void fill_polygon(std::vector<Vec3>& corners, const View& view, std::vector<Pixel>& pixels) {
  if (corners.size() < 3) return;
  const Vec3 centre = std::accumulate(corners.begin(), corners.end(), Vec3()) / count(corners);
  std::ranges::sort(corners, {}, [&](const Vec3& corner) {
    return std::atan2(corner[1] - centre[1], corner[0] - centre[0]);
  });
  for (std::size_t k = 2; k < corners.size(); ++k)
    fill_triangle(corners[0], corners[k - 1], corners[k], view, pixels);
}

std::vector<Pixel> own_pixels(const Space& space, const FieldView& field, const View& view) {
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

  std::vector<Pixel> pixels;
  std::vector<Vec3> polygon;
  for (const Cell& cell : mesh.cells) {
    polygon.clear();
    const auto vertices = cell.corners();
    if (space.dimension() == 2) {
      for (const LocalIndex vertex : vertices) polygon.push_back(corner_at(vertex));
    } else {
      for (const std::vector<int>& edge : reference_cell(cell.shape).edges) {
        const LocalIndex a = vertices[edge[0]];
        const LocalIndex b = vertices[edge[1]];
        if ((sides[a] > 0) == (sides[b] > 0)) continue;
        polygon.push_back((sides[a] * corner_at(b) - sides[b] * corner_at(a)) /
                          (sides[a] - sides[b]));
      }
    }
    fill_polygon(polygon, view, pixels);
  }
  return pixels;
}

}  // namespace

FieldPicture picture_of(const Space& space, const FieldView& field) {
  const View view(space);
  FieldPicture picture{.width = view.width(), .view = view.text()};
  const PerRank<Pixel> pixels = space.comm().gather(own_pixels(space, field, view));
  if (!space.comm().is_root()) return picture;
  picture.values.assign(flat(view.height(), view.width()), std::nanf(""));
  for (const std::vector<Pixel>& of_rank : pixels) {
    for (const auto& [index, value] : of_rank) picture.values[index] = value;
  }
  return picture;
}

}  // namespace rotini
