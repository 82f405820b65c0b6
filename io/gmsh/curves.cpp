#include "io/gmsh/curves.hpp"

#include <algorithm>

#include "phasta_core/basis/cell_map.hpp"

namespace rotini::gmsh {
namespace {

/// The order in which the format lists the nodes of an element's edges and faces.
struct Walk {
  std::vector<std::array<int, 2>> edges;
  std::vector<std::vector<int>> faces;
};

const Walk& walk_of(Shape shape) {
  // clang-format off
  static const std::array<Walk, all_shapes.size()> walks{{
      {{{0, 1}, {1, 2}, {2, 0}}, {}},
      {{{0, 1}, {1, 2}, {2, 3}, {3, 0}}, {}},
      {{{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}},
       {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {3, 1, 2}}},
      {{{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 5}, {2, 3}, {2, 6}, {3, 7}, {4, 5}, {4, 7}, {5, 6},
        {6, 7}},
       {{0, 3, 2, 1}, {0, 1, 5, 4}, {0, 4, 7, 3}, {1, 2, 6, 5}, {2, 3, 7, 6}, {4, 5, 6, 7}}},
      {{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 4}, {2, 5}, {3, 4}, {3, 5}, {4, 5}},
       {{0, 2, 1}, {3, 4, 5}, {0, 1, 4, 3}, {0, 3, 5, 2}, {1, 2, 5, 4}}},
      {{{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 4}, {2, 3}, {2, 4}, {3, 4}},
       {{0, 1, 4}, {3, 0, 4}, {1, 2, 4}, {2, 3, 4}, {0, 3, 2, 1}}},
  }};
  // clang-format on
  return walks[static_cast<int>(shape)];
}

void add_nodes(Shape shape, int order, const CellPoints& corners, std::vector<Vec3>& nodes);

/// Those inside an element make one of the same shape and a lower order. A prism's are instead
/// the inner ones of a line, for each of a triangle's.
void add_inner_nodes(Shape shape, int order, const CellPoints& corners, std::vector<Vec3>& nodes) {
  if (shape == Shape::prism) {
    std::vector<Vec3> section;
    add_inner_nodes(Shape::triangle, order, corners, section);
    for (const Vec3& base : section) {
      for (int k = 0; k < order - 1; ++k) {
        const int step = k == 0 ? 1 : k == 1 ? order - 1 : k;
        nodes.push_back(base + static_cast<double>(step) / order * (corners[3] - corners[0]));
      }
    }
    return;
  }
  const int inner_order = order - (has_nodal_expansion(shape)    ? 2
                                   : shape == Shape::tetrahedron ? 4
                                                                 : 3);
  if (inner_order < 0) return;
  // One step from the first corner along each of its edges.
  Vec3 first = corners[0];
  for (const auto& [a, b] : walk_of(shape).edges) {
    if (a == 0 || b == 0) first += (corners[a + b] - corners[0]) / order;
  }
  CellPoints inner;
  for (int a = 0; a < vertex_count(shape); ++a) {
    inner[a] = first + static_cast<double>(inner_order) / order * (corners[a] - corners[0]);
  }
  add_nodes(shape, inner_order, inner, nodes);
}

/// The nodes of a complete element with these corners, which are those of an affine one.
void add_nodes(Shape shape, int order, const CellPoints& corners, std::vector<Vec3>& nodes) {
  nodes.insert(nodes.end(), corners.begin(),
               corners.begin() + (order == 0 ? 1 : vertex_count(shape)));
  for (const auto& [from, to] : walk_of(shape).edges) {
    for (int k = 1; k < order; ++k) {
      nodes.push_back(corners[from] +
                      static_cast<double>(k) / order * (corners[to] - corners[from]));
    }
  }
  for (const std::vector<int>& face : walk_of(shape).faces) {
    CellPoints of_face;
    std::ranges::transform(face, of_face.begin(), [&](int a) { return corners[a]; });
    add_inner_nodes(face.size() == 3 ? Shape::triangle : Shape::quadrilateral, order, of_face,
                    nodes);
  }
  add_inner_nodes(shape, order, corners, nodes);
}

/// Gives the nodes inside a triangular face the bends λ_a λ_b f(λ_b − λ_a) of its edges. Unlike the
/// edges' own modes, those are the same from both of its cells.
void blend_edges(const ReferenceElement& element, const Entity& face, std::vector<Vec3>& bends) {
  const int order = element.order();
  std::vector<double> steps;
  for (int k = 1; k < order; ++k) steps.push_back((2.0 * k / order) - 1);
  const std::vector<Vec3>& vertices = reference_cell(element.shape()).vertices;
  for (int node = face.first; node < face.first + face.size; ++node) {
    const VertexModes shares = vertex_modes(element.shape(), element.even_nodes()[node]);
    for (int i = 0; i < 3; ++i) {
      const int a = face.corners[i];
      const int b = face.corners[(i + 1) % 3];
      for (int k = 0; k < count(steps); ++k) {
        const auto [low, high] = LinePoint::at(steps[k]);
        const double weight = shares.value[a] * shares.value[b] / (low * high) *
                              lagrange(steps, k, shares.value[b] - shares.value[a]).value;
        bends[node] += weight * bends[element.even_node_at(low * vertices[a] + high * vertices[b])];
      }
    }
  }
}

}  // namespace

Curve CurveFitter::operator()(const ElementType& type, std::span<const Vec3> nodes) {
  const ReferenceElement& element = reference_element(type.shape, type.order);
  Layout& layout = layouts_[{type.shape, type.order}];
  if (layout.nodes.empty()) {
    CellPoints reference;
    std::ranges::copy(reference_cell(type.shape).vertices, reference.begin());
    std::vector<Vec3> points;
    add_nodes(type.shape, type.order, reference, points);
    for (const Vec3& point : points) {
      layout.nodes.push_back(element.even_node_at(point));
      layout.straight.push_back(vertex_modes(type.shape, point));
    }
  }

  CellPoints corners;
  std::copy_n(nodes.begin(), type.corners, corners.begin());
  std::vector<Vec3> bends(element.size());
  double largest = 0;
  for (int k = type.corners; k < type.nodes; ++k) {
    bends[layout.nodes[k]] = nodes[k] - map_point(type.shape, corners, layout.straight[k]).position;
    largest = std::max(largest, norm(bends[layout.nodes[k]]));
  }
  if (largest <= 1e-10 * bounding_box(nodes).diagonal()) return {};

  const auto is_blended = [&](const Entity& entity) { return entity.corners.size() == 3; };
  for (const Entity& entity : element.entities()) {
    if (type.is_serendipity && is_blended(entity)) blend_edges(element, entity, bends);
  }
  if (layout.to_coefficients.rows() == 0)
    layout.to_coefficients = element.interpolation(element.even_nodes());
  std::vector<Vec3> coefficients = layout.to_coefficients * bends;
  for (const Entity& entity : element.entities()) {
    if (!type.is_serendipity || entity.corners.size() <= 2 || is_blended(entity)) continue;
    std::fill_n(coefficients.begin() + entity.first, entity.size, Vec3{});
  }
  return {type.order, {coefficients.begin() + type.corners, coefficients.end()}};
}

}  // namespace rotini::gmsh
