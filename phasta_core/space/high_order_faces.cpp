// The boundary faces of a `HighOrderSpace`: their blocks, their geometry and their nodes' shares.

#include <algorithm>
#include <numeric>

#include "phasta_core/basis/gauss_grid.hpp"
#include "phasta_core/space/blocking.hpp"
#include "phasta_core/space/high_order_space.hpp"

namespace rotini {
namespace {

/// About the part of a triangle that lies nearest to each of its nodes. They crowd towards its
/// edges as Π λ^(−1/2) does.
std::vector<double> nearest_parts(const ReferenceElement& element, const std::vector<int>& corners,
                                  const std::vector<int>& nodes) {
  std::vector<double> parts;
  for (const int node : nodes) {
    const VertexModes modes = vertex_modes(element.shape(), element.nodes()[node]);
    double product = 1;
    for (const int corner : corners)
      product *= modes.value[corner] + (0.3 / std::pow(element.order(), 2));
    parts.push_back(std::sqrt(product));
  }
  const double total = std::reduce(parts.begin(), parts.end());
  for (double& part : parts) part /= total;
  return parts;
}

/// Above order 1, the function of an edge's end on the axis has next to no integral. It takes its
/// direction from inside the edge, and a little of the area there.
void lift_off_axis(const Space& space, std::span<FaceShare> shares) {
  const int order = space.lattice().order();
  for (int first = 0; order > 1 && first < count(shares); first += order + 1) {
    const FaceShare& middle = shares[first + 2];
    for (FaceShare& end : shares.subspan(first, 2)) {
      if (space.position(end.node)[1] > 1e-6 * space.position(middle.node)[1]) continue;
      end.area = 0.01 * middle.area;
      end.normal = 0.01 * middle.normal;
    }
  }
}

}  // namespace

void HighOrderSpace::make_face_blocks(const Graph& cell_nodes) {
  const Lattice& lattice = space_->lattice();
  const Mesh& mesh = lattice.mesh();
  std::map<std::tuple<Region, Shape, int, int>, std::map<int, std::vector<LocalIndex>>>
      cells_by_kind;
  for (const BoundaryFace& face : mesh.boundary) {
    cells_by_kind[{mesh.region_of(face.cell), mesh.cells[face.cell].shape, face.side,
                   mesh.order_of(face.cell)}][face.patch]
        .push_back(face.cell);
  }
  for (const auto& [kind, cells_by_patch] : cells_by_kind) {
    const auto [region, shape, side, map_order] = kind;
    const ReferenceElement& element = reference_element(shape, lattice.degree());
    // Cells with bubbles may come to bend.
    const int bend = lattice.degree().bubbles ? lattice.order() : map_order;
    const Quadrature rule =
        collapsed_side_rule(shape, side, gauss_points(shape, lattice.order(), bend));
    const auto table = std::make_shared<SideTable>(SideTable{
        element.nodes_within(reference_cell(shape).sides[side]), element.boundary_size(), {}});
    for (const auto& [point, weight] : rule) table->points.push_back(element.lagrange_at(point));
    const auto shared_rule = std::make_shared<SideRule>(
        SideRule{rule, ModeTables([rule](Shape) { return points_of(rule); })});
    for (const auto& [patch, cells] : cells_by_patch) {
      auto next = cells.begin();
      for (const ElementBlock& nodes :
           make_blocks(shape, cells, cell_nodes, HighOrderBlock::max_elements, region)) {
        face_blocks_.push_back({{nodes, side, patch}, table});
        face_cells_.emplace_back(next, next + nodes.npro);
        face_rules_.push_back(shared_rule);
        next += nodes.npro;
      }
    }
  }
  measure_faces();
}

void HighOrderSpace::measure_faces() {
  face_points_.resize(face_blocks_.size());
  for (int index = 0; index < count(face_blocks_); ++index) measure_face_block(index);
}

void HighOrderSpace::measure_face_block(int index) {
  HighOrderFaces& faces = face_blocks_[index];
  const Quadrature& rule = face_rules_[index]->points;
  const int dimension = space_->dimension();
  const int values = (dimension + 1) * dimension;
  const Vec3 reference_normal = reference_cell(faces.shape).normal(faces.side);
  std::vector<FacePoint>& points = face_points_[index];
  points.clear();
  faces.geometry.resize(flat(count(rule) * values, faces.stride()));
  if (space_->is_axisymmetric()) faces.radii.resize(flat(count(rule), faces.stride()));
  for (int element = 0; element < faces.stride(); ++element) {
    const CellMap map = space_->cell_map(face_cells_[index][std::min(element, faces.npro - 1)]);
    const auto& map_modes = face_rules_[index]->modes(faces.shape, map.degree());
    for (int q = 0; q < count(rule); ++q) {
      const auto [position, jacobian] = map(map_modes[q]);
      const Mat3 inverted = inverse(jacobian);
      const Vec3 area = rule[q].weight * (cofactors(jacobian) * reference_normal);
      if (element < faces.npro) points.push_back({position, space_->measure_at(position) * area});
      if (!faces.radii.empty()) faces.radii[flat(q, faces.stride(), element)] = position[1];
      for (int k = 0; k < values; ++k) {
        const int row = k / dimension;
        faces.geometry[flat((q * values) + k, faces.stride(), element)] =
            row < dimension ? inverted[row][k % dimension] : area[k % dimension];
      }
    }
  }
}

std::vector<FaceShare> HighOrderSpace::face_integrals() const {
  std::vector<FaceShare> shares;
  for (int b = 0; b < count(face_blocks_); ++b) {
    const HighOrderFaces& faces = face_blocks_[b];
    const int points = count(faces.table->points);
    for (int element = 0; element < faces.npro; ++element) {
      for (const int a : faces.table->nodes) {
        FaceShare& share = shares.emplace_back(FaceShare{faces.ien(element, a), faces.patch});
        for (int q = 0; q < points; ++q) {
          share.add(faces.table->points[q].values[a], face_points_[b][flat(element, points, q)]);
        }
      }
    }
  }
  return shares;
}

std::vector<FaceShare> HighOrderSpace::face_shares() const {
  const Lattice& lattice = space_->lattice();
  ModeTables tables([&](Shape shape) { return reference_element(shape, lattice.order()).nodes(); });
  std::vector<FaceShare> shares = face_integrals();
  if (space_->is_axisymmetric()) lift_off_axis(*space_, shares);
  if (lattice.degree().bubbles) return shares;
  std::span<FaceShare> left = shares;
  for (int b = 0; b < count(face_blocks_); ++b) {
    const HighOrderFaces& faces = face_blocks_[b];
    const ReferenceCell& reference = reference_cell(faces.shape);
    const std::vector<int>& nodes = faces.table->nodes;
    const std::vector<int>& corners = reference.sides[faces.side];
    const std::vector<double> parts =
        nearest_parts(reference_element(faces.shape, lattice.order()), corners, nodes);
    for (const LocalIndex cell : face_cells_[b]) {
      const std::span<FaceShare> own = left.first(nodes.size());
      left = left.subspan(nodes.size());
      if (corners.size() != 3) continue;
      double area = 0;
      for (const FaceShare& share : own) area += share.area;
      // A pyramid's apex has a normal for each face, so the nodes move a little into this one.
      const Vec3 middle = (reference.vertices[corners[0]] + reference.vertices[corners[1]] +
                           reference.vertices[corners[2]]) /
                          3;
      const CellMap map(lattice.mesh(), cell);
      for (int k = 0; k < count(nodes); ++k) {
        const Vec3& node = lattice.element(cell).nodes()[nodes[k]];
        const bool is_apex = faces.shape == Shape::pyramid && nodes[k] == 4;
        const Mat3 jacobian =
            (is_apex ? map(node + 1e-7 * (middle - node))
                     : map(tables(faces.shape, lattice.mesh().order_of(cell))[nodes[k]]))
                .jacobian;
        own[k].area = parts[k] * area;
        own[k].normal =
            own[k].area * normalized(cofactors(jacobian) * reference.normal(faces.side));
      }
    }
  }
  return shares;
}

}  // namespace rotini
