#include "phasta_core/mesh/refine.hpp"

#include <algorithm>
#include <bit>
#include <map>

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/mesh/builder.hpp"
#include "phasta_core/mesh/faces.hpp"

namespace rotini {
namespace {

/// A set of the parent's corners, one bit each. It stands for the point at their mean.
using CornerSet = unsigned;

struct Child {
  Shape shape;
  std::vector<CornerSet> vertices;
};

CornerSet set_of(const std::vector<int>& corners) {
  CornerSet set = 0;
  for (const int corner : corners) set |= 1U << corner;
  return set;
}

/// The smallest vertex, edge, face or cell that has both corners.
CornerSet entity_with(const ReferenceCell& reference, int a, int b) {
  const CornerSet both = set_of({a, b});
  if (a == b) return both;
  for (const auto* entities : {&reference.edges, &reference.sides}) {
    for (const std::vector<int>& entity : *entities) {
      if ((set_of(entity) & both) == both) return set_of(entity);
    }
  }
  return (1U << reference.vertices.size()) - 1;
}

/// The parent shrunk by half towards each of its corners, and then the cells that fill the gaps.
/// `diagonal` picks one of the three ways to cut the octahedron inside a tetrahedron.
std::vector<Child> children_of(Shape shape, int diagonal) {
  const ReferenceCell& reference = reference_cell(shape);
  const auto mid = [&](int a, int b) { return entity_with(reference, a, b); };
  std::vector<Child> children;
  for (int a = 0; a < vertex_count(shape); ++a) {
    Child& child = children.emplace_back(Child{shape, {}});
    for (int b = 0; b < vertex_count(shape); ++b) child.vertices.push_back(mid(a, b));
  }
  if (shape == Shape::triangle) {
    children.push_back({shape, {mid(0, 1), mid(1, 2), mid(2, 0)}});
  } else if (shape == Shape::prism) {
    for (const int end : {0, 3}) {
      children.push_back({shape,
                          {mid(end, end + 1), mid(end + 1, end + 2), mid(end + 2, end), mid(0, 4),
                           mid(1, 5), mid(2, 3)}});
    }
  } else if (shape == Shape::pyramid) {
    children.push_back({shape, {mid(0, 4), mid(3, 4), mid(2, 4), mid(1, 4), mid(0, 2)}});
    for (int a = 0; a < 4; ++a) {
      const int b = (a + 1) % 4;
      children.push_back({Shape::tetrahedron, {mid(a, b), mid(0, 2), mid(a, 4), mid(b, 4)}});
    }
  } else if (shape == Shape::tetrahedron) {
    const int a = diagonal;
    const int b = (a + 1) % 3;
    const int c = (a + 2) % 3;
    const std::array ring{mid(a, b), mid(b, 3), mid(3, c), mid(c, a)};
    for (int i = 0; i < 4; ++i) {
      children.push_back({shape, {mid(a, 3), mid(b, c), ring[i], ring[(i + 1) % 4]}});
    }
  }
  return children;
}

Vec3 reference_point_of(Shape shape, CornerSet set) {
  Vec3 sum;
  for (int a = 0; a < vertex_count(shape); ++a) {
    if ((set >> a & 1U) != 0) sum += reference_cell(shape).vertices[a];
  }
  return sum / std::popcount(set);
}

class Refiner {
 public:
  explicit Refiner(const Mesh& coarse)
      : coarse_(coarse),
        midpoints_(coarse.points.size()),
        boundary_(coarse.boundary),
        inner_faces_(coarse.inner_faces) {
    fine_.dimension = coarse.dimension;
    fine_.points = coarse.points;
    fine_.groups = coarse.groups;
    fine_.patches = coarse.patches;
    fine_.zones = coarse.zones;
    fine_.inner_patches = coarse.inner_patches;
    std::ranges::stable_sort(boundary_, {}, &BoundaryFace::cell);
    std::ranges::stable_sort(inner_faces_, {}, &InnerFace::cell);
  }

  Mesh refine() && {
    for (LocalIndex cell = 0; cell < count(coarse_.cells); ++cell) split(cell);
    number_vertices(fine_);
    return std::move(fine_);
  }

 private:
  LocalIndex vertex_at(LocalIndex index, CornerSet set) {
    const Cell& parent = coarse_.cells[index];
    if (std::has_single_bit(set)) return parent.vertices[std::countr_zero(set)];
    std::array<LocalIndex, max_cell_vertices> corners{};
    corners.fill(no_vertex);
    for (int a = 0; a < vertex_count(parent.shape); ++a) {
      if ((set >> a & 1U) != 0) corners[a] = parent.vertices[a];
    }
    std::ranges::sort(corners);
    auto& known = midpoints_[corners[0]];
    const auto found = std::ranges::find(known, corners, &Midpoint::corners);
    if (found != known.end()) return found->vertex;

    Vec3 sum;
    for (int i = 0; i < std::popcount(set); ++i) sum += coarse_.points[corners[i]];
    known.push_back({corners, count(fine_.points)});
    fine_.points.push_back(sum / std::popcount(set));
    if (coarse_.order_of(index) > 1) {
      fine_.points.back() += CellMap(coarse_, index).bend(reference_point_of(parent.shape, set));
    }
    return known.back().vertex;
  }

  void split(LocalIndex index) {
    const Cell& parent = coarse_.cells[index];
    const int diagonal =
        parent.shape == Shape::tetrahedron ? shortest_diagonal(points_of(coarse_, parent)) : 0;
    std::vector<Child>& children = patterns_[{parent.shape, diagonal}];
    if (children.empty()) children = children_of(parent.shape, diagonal);

    for (const Child& child : children) {
      Cell cell{.shape = child.shape, .zone = parent.zone};
      std::ranges::transform(child.vertices, cell.vertices.begin(),
                             [&](CornerSet set) { return vertex_at(index, set); });
      const bool mirrored = orient(fine_, cell);
      add_faces(index, child, mirrored, boundary_, fine_.boundary);
      add_faces(index, child, mirrored, inner_faces_, fine_.inner_faces);
      fine_.cells.push_back(cell);
      if (!coarse_.curves.empty()) fine_.curves.push_back(curve_of(index, child, mirrored));
    }
  }

  /// Adds the sides of the next fine cell that lie on its parent's faces in a list.
  template <typename Face>
  void add_faces(LocalIndex parent, const Child& child, bool mirrored,
                 const std::vector<Face>& by_cell, std::vector<Face>& fine_faces) const {
    const ReferenceCell& reference = reference_cell(child.shape);
    for (const Face& face : std::ranges::equal_range(by_cell, parent, {}, &Face::cell)) {
      const CornerSet outer = set_of(reference_cell(coarse_.cells[parent].shape).sides[face.side]);
      const auto on_face = [&](int a) {
        return (child.vertices[mirrored ? reference.mirrored[a] : a] & ~outer) == 0;
      };
      for (int side = 0; side < count(reference.sides); ++side) {
        if (!std::ranges::all_of(reference.sides[side], on_face)) continue;
        static_cast<CellSide&>(fine_faces.emplace_back(face)) = {count(fine_.cells), side};
      }
    }
  }

  [[nodiscard]] Curve curve_of(LocalIndex parent, const Child& child, bool mirrored) const {
    CellPoints corners;
    for (int a = 0; a < vertex_count(child.shape); ++a) {
      const CornerSet set = child.vertices[mirrored ? reference_cell(child.shape).mirrored[a] : a];
      corners[a] = reference_point_of(coarse_.cells[parent].shape, set);
    }
    return CellMap(coarse_, parent).curve_of_part(child.shape, corners);
  }

  struct Midpoint {
    std::array<LocalIndex, max_cell_vertices> corners;
    LocalIndex vertex;
  };

  const Mesh& coarse_;
  Mesh fine_;
  std::vector<std::vector<Midpoint>> midpoints_;  ///< by their lowest corner
  std::vector<BoundaryFace> boundary_;            ///< of the coarse mesh, by cell
  std::vector<InnerFace> inner_faces_;            ///< the same
  std::map<std::pair<Shape, int>, std::vector<Child>> patterns_;
};

}  // namespace

int shortest_diagonal(const CellPoints& corners) {
  std::array<double, 3> lengths{};
  for (int a = 0; a < 3; ++a) {
    lengths[a] = norm(corners[a] + corners[3] - corners[(a + 1) % 3] - corners[(a + 2) % 3]);
  }
  return static_cast<int>(std::ranges::min_element(lengths) - lengths.begin());
}

Mesh refine(const Mesh& coarse) { return Refiner(coarse).refine(); }

}  // namespace rotini
