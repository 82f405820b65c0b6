#include "phasta_core/space/high_order_space.hpp"

#include <algorithm>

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
  std::map<std::tuple<Region, Shape, int>, std::vector<LocalIndex>> cells_by_kind;
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    cells_by_kind[{mesh.region_of(cell), mesh.cells[cell].shape, mesh.order_of(cell)}].push_back(
        cell);
  }
  for (const auto& [kind, cells] : cells_by_kind) {
    const auto [region, shape, map_order] = kind;
    const std::vector<LocalIndex> sorted = in_sweep_order(cells, cell_nodes);
    auto next = sorted.begin();
    for (const ElementBlock& nodes :
         make_blocks(shape, sorted, cell_nodes, HighOrderBlock::max_elements, region)) {
      HighOrderBlock& block = blocks_.emplace_back();
      static_cast<ElementBlock&>(block) = nodes;
      block.element = &lattice.element(*next);
      block.cells.assign(next, next + nodes.npro);
      block.map_order = map_order;
      block.map = map_coefficients(mesh, block);
      next += nodes.npro;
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
    for (int element = 0; element < block.stride(); ++element) {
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

std::vector<double> HighOrderSpace::node_integrals(std::span<const HighOrderBlock> blocks) const {
  std::vector<double> integrals = space_->zeros(1);
  for (auto block = blocks.begin(); block != blocks.end();) {
    const HighOrderBlock& kind = *block;
    const GaussGrid grid(kind.shape, kind.points_a_line());
    auto basis = GridBasis<double>::of_nodes(grid, *kind.element);
    std::vector<Real> weights(grid.size());
    std::vector<Real> sums(kind.nshl);
    for (; block != blocks.end() && block->is_like(kind); ++block) {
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

}  // namespace rotini
