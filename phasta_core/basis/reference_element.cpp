#include "phasta_core/basis/reference_element.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "phasta_core/algebra/dense.hpp"
#include "phasta_core/support/error.hpp"

namespace rotini {
namespace {

using Index = std::array<int, 3>;

/// A mode of a cone's layer k is one of a base whose order is lower by k.
Index index_of(Shape shape, int order, const Mode& mode) {
  Index index{};
  for (int k = dimension_of(shape) - 1; k >= 0; --k) {
    index[k] = mode.index[k] == Mode::far_end ? order : mode.index[k];
    if (is_cone(shape, k)) order -= index[k];
  }
  return index;
}

/// The barycentric coordinates of a simplex's node that has these on the even lattice, times the
/// order. It is a mean of its projections on the sides, so each side gets the nodes of its own
/// shape (Isaac, SIAM J. Sci. Comput. 42, 2020).
std::vector<double> simplex_node(const std::vector<int>& steps) {
  const int order = std::reduce(steps.begin(), steps.end());
  std::vector<double> node(steps.size());
  if (steps.size() == 1) return {1};
  double total = 0;
  for (int i = 0; i < count(steps); ++i) {
    std::vector<int> others = steps;
    others.erase(others.begin() + i);
    std::vector<double> on_side = simplex_node(others);
    on_side.insert(on_side.begin() + i, 0);
    const double weight = 1 + lobatto_points(order)[order - steps[i]];
    for (int j = 0; j < count(node); ++j) node[j] += weight * on_side[j];
    total += weight;
  }
  for (double& each : node) each /= total;
  return node;
}

Vec3 node_at(Shape shape, int order, const Index& index) {
  const auto [i, j, k] = index;
  const std::vector<double>& line = lobatto_points(order);
  if (has_nodal_expansion(shape)) return {line[i], line[j], dimension_of(shape) == 3 ? line[k] : 0};
  if (shape == Shape::tetrahedron) {
    const std::vector<double> node = simplex_node({order - i - j - k, i, j, k});
    return {node[1], node[2], node[3]};
  }
  if (shape != Shape::pyramid) {
    const std::vector<double> node = simplex_node({order - i - j, i, j});
    return {node[1], node[2], shape == Shape::prism ? line[k] : 0};
  }
  // Each direction across a pyramid is spaced as its triangular faces are.
  if (k == order) return {0, 0, 1};
  const auto on_face = [&, layer = k](int step) {
    const std::vector<double> node = simplex_node({order - step - layer, step, layer});
    return std::pair((node[1] - node[0]) / (node[1] + node[0]), node[2]);
  };
  const double height = on_face(i).second + on_face(j).second - on_face(0).second;
  return uncollapse(shape, {on_face(i).first, on_face(j).first, (2 * height) - 1});
}

Vec3 even_node_at_index(Shape shape, int order, const Index& index) {
  const ReferenceCell& reference = reference_cell(shape);
  const int across = is_cone(shape, 1) ? 2 : 3;
  const int above = is_simplex(shape) || shape == Shape::prism ? 3 : 4;
  Vec3 point = reference.vertices[0];
  for (int k = 0; k < dimension_of(shape); ++k) {
    const Vec3 edge = reference.vertices[std::array{1, across, above}[k]] - reference.vertices[0];
    point += static_cast<double>(index[k]) / order * edge;
  }
  return point;
}

std::map<Index, int> places_of(const std::vector<Index>& indices) {
  std::map<Index, int> places;
  for (int node = 0; node < count(indices); ++node) places[indices[node]] = node;
  return places;
}

struct Pattern {
  Shape shape;
  std::vector<Index> offsets;
};

/// The kinds of cell that tile the lattice, each with positive volume.
std::vector<Pattern> patterns_of(Shape shape, int diagonal) {
  using enum Shape;
  const Index o{0, 0, 0};
  const Index x{1, 0, 0};
  const Index y{0, 1, 0};
  const Index z{0, 0, 1};
  const Index xy{1, 1, 0};
  const Index xz{1, 0, 1};
  const Index yz{0, 1, 1};
  const Index xyz{1, 1, 1};
  switch (shape) {
    case triangle:
      return {{shape, {o, x, y}}, {shape, {x, xy, y}}};
    case quadrilateral:
      return {{shape, {o, x, xy, y}}};
    case hexahedron:
      return {{shape, {o, x, xy, y, z, xz, xyz, yz}}};
    case prism:
      return {{shape, {o, x, y, z, xz, yz}}, {shape, {x, xy, y, xz, xyz, yz}}};
    case pyramid:
      return {{shape, {o, x, xy, y, z}},
              {shape, {z, yz, xyz, xz, xy}},
              {tetrahedron, {x, xy, z, xz}},
              {tetrahedron, {xy, y, z, yz}}};
    case tetrahedron:
      break;
  }
  // Each diagonal of the octahedron, and then the ring round it.
  const std::array<std::array<Index, 6>, 3> cuts{
      {{z, xy, x, xz, yz, y}, {xz, y, xy, yz, z, x}, {yz, x, y, z, xz, xy}}};
  const auto& cut = cuts[diagonal];
  std::vector<Pattern> patterns{{shape, {o, x, y, z}}, {shape, {xy, xz, xyz, yz}}};
  for (int i = 0; i < 4; ++i)
    patterns.push_back({shape, {cut[1], cut[0], cut[2 + i], cut[2 + ((i + 1) % 4)]}});
  return patterns;
}

}  // namespace

ReferenceElement::ReferenceElement(Shape shape, Degree degree)
    : degree_(degree), modes_(shape, degree) {
  const int order = degree.order;
  for (const Mode& mode : modes_.modes()) {
    if (entities_.empty() || entities_.back().corners != mode.corners) {
      entities_.push_back({mode.corners, count(nodes_)});
    }
    ++entities_.back().size;
    if (degree.bubbles) {
      Vec3 sum;
      for (const int corner : mode.corners) sum += reference_cell(shape).vertices[corner];
      nodes_.push_back(even_nodes_.emplace_back(sum / count(mode.corners)));
      continue;
    }
    indices_.push_back(index_of(shape, order, mode));
    nodes_.push_back(node_at(shape, order, indices_.back()));
    even_nodes_.push_back(even_node_at_index(shape, order, indices_.back()));
  }
  if (has_nodal_expansion(shape)) nodal_.emplace(shape, Family::nodal, order);
  to_values_ = within_entities(vandermonde(nodes_));
  to_coefficients_ = interpolation(nodes_);
  stages_to_values_ = in_stages(to_values_);
  stages_to_coefficients_ = in_stages(to_coefficients_);
}

int ReferenceElement::boundary_size() const {
  const Entity& last = entities_.back();
  return count(last.corners) == vertex_count(shape()) ? last.first : size();
}

int ReferenceElement::even_node_at(const Vec3& point) const {
  const auto found = std::ranges::find_if(
      even_nodes_, [&](const Vec3& node) { return norm(node - point) < 1e-9; });
  require(found != even_nodes_.end(), "the point is not on the lattice");
  return static_cast<int>(found - even_nodes_.begin());
}

std::vector<int> ReferenceElement::nodes_within(std::span<const int> corners) const {
  const auto is_given = [&](int corner) { return std::ranges::count(corners, corner) > 0; };
  std::vector<int> nodes;
  for (const Entity& entity : entities_) {
    if (!std::ranges::all_of(entity.corners, is_given)) continue;
    for (int a = 0; a < entity.size; ++a) nodes.push_back(entity.first + a);
  }
  return nodes;
}

std::vector<LatticeCell> ReferenceElement::barycentric_cells() const {
  std::vector<LatticeCell> cells;
  std::vector<int> corners(vertex_count(shape()));
  std::iota(corners.begin(), corners.end(), 0);
  do {
    LatticeCell cell{shape(), {}};
    for (auto end = corners.begin() + 1; end != corners.end(); ++end) {
      const auto entity = std::ranges::find_if(entities_, [&](const Entity& each) {
        return std::ranges::is_permutation(each.corners, std::span(corners.begin(), end));
      });
      // An entity without a node leaves its place to its last corner.
      cell.nodes.push_back(entity != entities_.end() ? entity->first : end[-1]);
    }
    if (order() == 1 && !std::ranges::is_sorted(cell.nodes)) continue;
    cell.nodes.push_back(size() - 1);
    Mat3 edges = Mat3::identity();
    for (int k = 1; k < count(cell.nodes); ++k)
      edges[k - 1] = nodes_[cell.nodes[k]] - nodes_[cell.nodes[0]];
    if (determinant(edges) < 0) std::swap(cell.nodes[0], cell.nodes[1]);
    cells.push_back(cell);
  } while (std::ranges::next_permutation(corners).found);
  return cells;
}

std::vector<LatticeCell> ReferenceElement::lattice_cells(int diagonal) const {
  if (degree_.bubbles) return barycentric_cells();
  const std::map<Index, int> node_of_index = places_of(indices_);
  const std::vector<Pattern> patterns = patterns_of(shape(), diagonal);
  std::vector<LatticeCell> cells;
  for (const auto& [first, unused] : node_of_index) {
    for (const auto& [its_shape, offsets] : patterns) {
      LatticeCell cell{its_shape, {}};
      for (const auto& [i, j, k] : offsets) {
        const auto found = node_of_index.find({first[0] + i, first[1] + j, first[2] + k});
        if (found != node_of_index.end()) cell.nodes.push_back(found->second);
      }
      if (cell.nodes.size() == offsets.size()) cells.push_back(cell);
    }
  }
  return cells;
}

std::vector<double> ReferenceElement::vandermonde(const std::vector<Vec3>& points) const {
  std::vector<double> table;
  for (const Vec3& point : points)
    std::ranges::copy(modes_.at(point).values, std::back_inserter(table));
  return table;
}

SparseMap<double> ReferenceElement::within_entities(const std::vector<double>& table) const {
  SparseMap<double> map;
  for (const Entity& entity : entities_) {
    const std::vector<int> columns = nodes_within(entity.corners);
    for (int row = entity.first; row < entity.first + entity.size; ++row) {
      for (const int column : columns) {
        map.add(column, entity.corners.size() == 1 ? 1 : table[flat(row, size(), column)]);
      }
      map.end_row();
    }
  }
  return map;
}

std::vector<SparseMap<double>> ReferenceElement::in_stages(const SparseMap<double>& map) const {
  if (!nodal_) return {map};
  const std::map<Index, int> node_of_index = places_of(indices_);
  // The map of a line is that of the first edge.
  std::vector<SparseMap<double>> stages(dimension_of(shape()));
  for (int k = 0; k < count(stages); ++k) {
    for (Index index : indices_) {
      for (const auto& [column, value] : map[node_of_index.at({index[k], 0, 0})]) {
        index[k] = indices_[column][0];
        stages[k].add(node_of_index.at(index), value);
      }
      stages[k].end_row();
    }
  }
  return stages;
}

SparseMap<double> ReferenceElement::interpolation(const std::vector<Vec3>& points) const {
  std::vector<double> table = vandermonde(points);
  require(invert(table, size()), "the points do not determine the modes");
  return within_entities(table);
}

Expansion::Samples ReferenceElement::lagrange_at(const Vec3& reference_point) const {
  if (nodal_) return nodal_->at(reference_point);
  const Expansion::Samples modal = modes_.at(reference_point);
  Expansion::Samples samples{std::vector<double>(size()), std::vector<Vec3>(size())};
  for (int mode = 0; mode < size(); ++mode) {
    for (const auto& [node, weight] : to_coefficients_[mode]) {
      samples.values[node] += weight * modal.values[mode];
      samples.gradients[node] += weight * modal.gradients[mode];
    }
  }
  return samples;
}

std::vector<double> ReferenceElement::shares_of_centre() const {
  // Those make the bubble's coefficient vanish.
  const auto row = to_coefficients_[size() - 1];
  std::vector<double> shares(size() - 1);
  for (const auto& [node, weight] : row.first(row.size() - 1))
    shares[node] = -weight / row.back().value;
  return shares;
}

const ReferenceElement& reference_element(Shape shape, Degree degree) {
  static std::map<std::pair<Shape, Degree>, ReferenceElement> made;
  return made.try_emplace({shape, degree}, shape, degree).first->second;
}

}  // namespace rotini
