#include "phasta_core/space/high_order_space.hpp"

#include <algorithm>
#include <numeric>

#include "phasta_core/basis/gauss_grid.hpp"
#include "phasta_core/space/blocking.hpp"
#include "phasta_core/space/orientation.hpp"

namespace rotini {
namespace {

using Real = simd::Full<double>;
constexpr int lanes = simd::lanes<Real>;

std::vector<double> map_coefficients(const Mesh& mesh, const HighOrderBlock& block) {
  std::vector<double> map(flat(
      reference_element(block.shape, block.map_order).size() * mesh.dimension, block.stride()));
  for (int element = 0; element < block.stride(); ++element) {
    const LocalIndex cell = block.cells[std::min(element, block.npro - 1)];
    std::vector<Vec3> coefficients;
    for (const LocalIndex vertex : mesh.cells[cell].corners()) {
      coefficients.push_back(mesh.points[vertex] - mesh.points[mesh.cells[cell].vertices[0]]);
    }
    if (block.map_order > 1)
      std::ranges::copy(mesh.curves[cell].bends, std::back_inserter(coefficients));
    for (int k = 0; k < count(coefficients) * mesh.dimension; ++k) {
      map[flat(k, block.stride(), element)] = coefficients[k / mesh.dimension][k % mesh.dimension];
    }
  }
  return map;
}

/// Calls `change(block, first, in, out)` on each batch of elements, with two arrays to work in.
template <typename Change>
void for_each_batch(std::span<const HighOrderBlock> blocks, int width, const Change& change) {
  std::vector<Real> in;
  std::vector<Real> out;
  for (const HighOrderBlock& block : blocks) {
    in.resize(flat(block.nshl, width));
    out.resize(in.size());
    for (int first = 0; first < block.npro; first += lanes)
      change(block, first, in.data(), out.data());
  }
}

/// Returns the one of the two arrays that has the result.
Real* through(const std::vector<SparseMap<double>>& stages, Real* in, Real* other, int width) {
  for (const SparseMap<double>& stage : stages) {
    multiply(stage, in, other, width);
    std::swap(in, other);
  }
  return in;
}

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

HighOrderSpace::HighOrderSpace(const Space& space, std::span<const VertexCopy> copies, Family basis)
    : space_(&space), basis_(basis) {
  const Graph cell_nodes = space.nodes_of_cells();
  make_cell_blocks(cell_nodes);
  check_curved_cells();
  make_face_blocks(cell_nodes);

  std::vector<GlobalIndex> labels(space.nodes());
  for (LocalIndex vertex = 0; vertex < space.nodes(); ++vertex) {
    labels[space.node_of_vertex(vertex)] = space.mesh().vertex_ids[vertex];
  }
  for (const VertexCopy& copy : copies) labels[space.node_of_vertex(copy.vertex)] = copy.master;
  check_periodic_edges(labels);
  if (basis == Family::modal) orient_modes(labels);
}

void HighOrderSpace::make_cell_blocks(const Graph& cell_nodes) {
  const Lattice& lattice = space_->lattice();
  const Mesh& mesh = lattice.mesh();
  std::map<std::pair<Shape, int>, std::vector<LocalIndex>> cells_by_kind;
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    cells_by_kind[{mesh.cells[cell].shape, mesh.order_of(cell)}].push_back(cell);
  }
  for (const auto& [kind, cells] : cells_by_kind) {
    const std::vector<LocalIndex> sorted = in_sweep_order(cells, cell_nodes);
    auto next = sorted.begin();
    for (const ElementBlock& nodes :
         make_blocks(kind.first, sorted, cell_nodes, HighOrderBlock::max_elements)) {
      HighOrderBlock& block = blocks_.emplace_back();
      static_cast<ElementBlock&>(block) = nodes;
      block.element = &lattice.element(*next);
      block.cells.assign(next, next + nodes.npro);
      block.map_order = kind.second;
      block.map = map_coefficients(mesh, block);
      next += nodes.npro;
    }
  }
}

void HighOrderSpace::make_face_blocks(const Graph& cell_nodes) {
  const Lattice& lattice = space_->lattice();
  const Mesh& mesh = lattice.mesh();
  std::map<std::tuple<Shape, int, int>, std::map<int, std::vector<LocalIndex>>> cells_by_kind;
  for (const BoundaryFace& face : mesh.boundary) {
    cells_by_kind[{mesh.cells[face.cell].shape, face.side, mesh.order_of(face.cell)}][face.patch]
        .push_back(face.cell);
  }
  for (const auto& [kind, cells_by_patch] : cells_by_kind) {
    const auto [shape, side, map_order] = kind;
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
           make_blocks(shape, cells, cell_nodes, HighOrderBlock::max_elements)) {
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

void HighOrderSpace::orient_modes(std::span<const GlobalIndex> labels) {
  std::map<Shape, Orientations> of_shape;
  for (HighOrderBlock& block : blocks_) {
    const Orientations& orientations =
        of_shape.try_emplace(block.shape, *block.element).first->second;
    block.modes = static_cast<const ElementBlock&>(block);
    block.signs.assign(block.connectivity.size(), 1);
    std::vector<GlobalIndex> own(block.nshl);
    for (int element = 0; element < block.npro; ++element) {
      for (int a = 0; a < block.nshl; ++a) own[a] = labels[block.ien(element, a)];
      orientations.orient(own, element, block);
    }
  }
}

void HighOrderSpace::check_periodic_edges(std::span<const GlobalIndex> labels) const {
  // The two diagonals of a parallelogram share their midpoint, so the nodes can match where the
  // edges do not.
  std::vector<double> lowest_ends = space_->zeros(1);
  for (const HighOrderBlock& block : blocks_) {
    for (const auto& [corners, first, size] : block.element->entities()) {
      for (int k = 0; corners.size() == 2 && k < block.npro * size; ++k) {
        const int element = k / size;
        lowest_ends[block.ien(element, first + (k % size))] = static_cast<double>(std::min(
            labels[block.ien(element, corners[0])], labels[block.ien(element, corners[1])]));
      }
    }
  }
  std::vector<double> of_masters = lowest_ends;
  space_->update_ghosts(of_masters, 1, Quantity::scalar);
  space_->comm().agree([&] {
    const auto node = std::ranges::mismatch(lowest_ends, of_masters).in1 - lowest_ends.begin();
    if (node == count(lowest_ends)) return;
    throw input_error(
        {"boundary"},
        "the periodic boundaries have the same vertices, but other edges at {}. Mesh one "
        "as a copy of the other (Periodic, in gmsh).",
        format_point(space_->position(static_cast<LocalIndex>(node)), space_->dimension()));
  });
}

void HighOrderSpace::check_curved_cells() const {
  space_->comm().agree([&] {
    for (const HighOrderBlock& block : blocks_) {
      if (block.map_order == 1) continue;
      for (const auto& [position, jacobian] : grid_points(block)) {
        if (determinant(jacobian) > 0) continue;
        throw input_error(
            {"mesh"},
            "the curved {} at {} is tangled: its Jacobian changes sign. Mesh again with "
            "Mesh.HighOrderOptimize = 2, or with smaller cells along the wall.",
            reference_cell(block.shape).name, format_point(position, space_->dimension()));
      }
    }
  });
}

void HighOrderSpace::to_values(std::span<double> table, int width, Quantity quantity) const {
  if (basis_ == Family::nodal) return;
  given_.assign(table.begin(), table.end());
  for_each_batch(blocks_, width, [&](const HighOrderBlock& block, int first, Real* in, Real* out) {
    gather_modes(block, first, given_.data(), width, in);
    store_rows(block, first, through(block.element->stages_to_values(), in, out, width), width,
               table.data());
  });
  space_->update_ghosts(table, width, quantity);  // so that they agree to the last bit
}

void HighOrderSpace::to_coefficients(std::span<double> table, int width, Quantity quantity) const {
  if (basis_ == Family::nodal) return;
  given_.assign(table.begin(), table.end());
  for_each_batch(blocks_, width, [&](const HighOrderBlock& block, int first, Real* in, Real* out) {
    gather_rows(block, first, given_.data(), width, in);
    store_modes(block, first, through(block.element->stages_to_coefficients(), in, out, width),
                width, table.data());
  });
  space_->update_ghosts(table, width, quantity);
}

std::vector<MappedPoint> HighOrderSpace::grid_points(const HighOrderBlock& block) const {
  const auto positions = [size = block.points_a_line()](Shape shape) {
    std::vector<Vec3> points;
    for (const GaussGrid::Point& point : GaussGrid(shape, size).points)
      points.push_back(point.position);
    return points;
  };
  ModeTables& tables = grid_modes_.try_emplace(block.points_a_line(), positions).first->second;
  std::vector<MappedPoint> points;
  for (const LocalIndex cell : block.cells) {
    std::ranges::transform(tables(block.shape, block.map_order), std::back_inserter(points),
                           CellMap(space_->lattice().mesh(), cell));
  }
  return points;
}

std::vector<double> HighOrderSpace::node_integrals() const {
  std::vector<double> integrals = space_->zeros(1);
  for (auto block = blocks_.begin(); block != blocks_.end();) {
    const HighOrderBlock& kind = *block;
    const GaussGrid grid(kind.shape, kind.points_a_line());
    auto basis = GridBasis<double>::of_nodes(grid, *kind.element);
    std::vector<Real> weights(grid.size());
    std::vector<Real> sums(kind.nshl);
    for (; block != blocks_.end() && block->is_like(kind); ++block) {
      const std::vector<MappedPoint> points = grid_points(*block);
      for (int element = 0; element < block->npro; ++element) {
        for (int q = 0; q < grid.size(); ++q) {
          const auto& [position, jacobian] = points[flat(element, grid.size(), q)];
          weights[q][element % lanes] = grid.points[q].reference_weight() * determinant(jacobian) *
                                        space_->measure_at(position);
        }
        if ((element + 1) % lanes != 0 && element + 1 != block->npro) continue;
        basis.integrate(weights.data(), sums.data(), 1);
        add_rows(*block, element / lanes * lanes, sums.data(), 1, integrals.data());
      }
    }
  }
  space_->sum_everywhere(integrals, 1, Quantity::scalar);
  return integrals;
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
