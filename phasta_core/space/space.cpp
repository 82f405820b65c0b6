#include "phasta_core/space/space.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>

#include "phasta_core/space/blocking.hpp"

namespace rotini {

void rotate(std::span<double> row, const Mat3& rotation, int dimension, Quantity quantity) {
  if (quantity == Quantity::vector) {
    store_vector(rotation * load_vector(row, 0, 0, dimension), row, 0, 0, dimension);
  } else if (quantity == Quantity::symmetric_tensor) {
    Mat3 tensor;
    for (int i = 0; i < dimension; ++i) {
      for (int j = 0; j < dimension; ++j) tensor[i][j] = row[symmetric_index(i, j)];
    }
    tensor = rotation * tensor * transposed(rotation);
    for (int i = 0; i < dimension; ++i) {
      for (int j = 0; j <= i; ++j) row[symmetric_index(i, j)] = tensor[i][j];
    }
  }
}

Space::Space(const Communicator& comm, Lattice lattice, std::span<const VertexCopy> copies,
             Coordinates system, const std::optional<PlaneSettings>& along_z)
    : comm_(comm),
      lattice_(std::move(lattice)),
      system_(system),
      planes_(along_z),
      numbering_(number_nodes(comm, mesh(), copies)),
      exchange_(comm, numbering_.owned, numbering_.ghost_sources),
      global_nodes_(comm.sum(GlobalIndex{numbering_.owned})),
      coordinates_(zeros(dimension())),
      place_of_cell_(mesh().cells.size()) {
  const Mesh& mesh = lattice_.fine_mesh();
  for (LocalIndex vertex = 0; vertex < count(mesh.points); ++vertex) {
    store_vector(mesh.points[vertex], coordinates_, node_of_vertex(vertex), dimension(),
                 dimension());
  }
  for (const VertexCopy& copy : copies) {
    if (copy.rotation != Mat3::identity()) {
      rotated_.push_back({node_of_vertex(copy.vertex), copy.rotation});
    }
  }
  std::ranges::sort(rotated_, {}, &RotatedNode::node);

  make_cell_and_face_blocks();
  if (mesh.has_solids()) find_solid_nodes();
}

void Space::make_cell_and_face_blocks() {
  constexpr int npro = ElementBlock::max_elements;
  const Mesh& mesh = lattice_.fine_mesh();
  const Graph cell_nodes = std::move(numbering_.cell_nodes);
  std::map<std::pair<Region, Shape>, std::vector<LocalIndex>> cells_by_kind;
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell)
    cells_by_kind[{mesh.region_of(cell), mesh.cells[cell].shape}].push_back(cell);
  for (const auto& [kind, cells] : cells_by_kind) {
    const std::vector<LocalIndex> sorted = in_sweep_order(cells, cell_nodes);
    LocalIndex place = count(blocks_) * npro;
    for (const LocalIndex cell : sorted) place_of_cell_[cell] = place++;
    std::ranges::move(make_blocks(kind.second, sorted, cell_nodes, npro, kind.first),
                      std::back_inserter(blocks_));
  }

  std::map<std::tuple<Region, int, Shape, int>, std::vector<LocalIndex>> cells_by_face_kind;
  for (const auto& face : mesh.boundary) {
    cells_by_face_kind[{mesh.region_of(face.cell), face.patch, mesh.cells[face.cell].shape,
                        face.side}]
        .push_back(face.cell);
  }
  for (const auto& [kind, cells] : cells_by_face_kind) {
    const auto [region, patch, shape, side] = kind;
    for (ElementBlock& block :
         make_blocks(shape, in_sweep_order(cells, cell_nodes), cell_nodes, npro, region))
      face_blocks_.push_back({std::move(block), side, patch});
  }
}

void Space::find_solid_nodes() {
  std::vector<double> is_wet = zeros(1);
  for (const ElementBlock& block : fluid_blocks()) {
    for (const LocalIndex node : block.connectivity) is_wet[node] = 1;
  }
  sum_everywhere(is_wet, 1, Quantity::scalar);
  for (LocalIndex node = 0; node < nodes(); ++node) {
    if (is_wet[node] == 0) solid_nodes_.push_back(node);
  }
}

std::vector<LocalIndex> Space::nodes_of(LocalIndex cell) const {
  const std::span<const LocalIndex> vertices = lattice_.vertices(cell);
  std::vector<LocalIndex> nodes(vertices.size());
  std::ranges::transform(vertices, nodes.begin(),
                         [&](LocalIndex vertex) { return node_of_vertex(vertex); });
  return nodes;
}

Graph Space::nodes_of_cells() const {
  Graph graph;
  for (LocalIndex cell = 0; cell < count(lattice_.mesh().cells); ++cell) {
    std::ranges::copy(nodes_of(cell), std::back_inserter(graph.targets));
    graph.end_row();
  }
  return graph;
}

Vec3 Space::row_position(LocalIndex row) const {
  Vec3 x = position(row / rows_a_node());
  if (planes_) x[2] = (*planes_)[row % planes_->size()].z;
  return x;
}

Vec3 Space::to_cartesian(const Vec3& position) const {
  return is_axisymmetric() ? axes_at(position) * Vec3(position[0], position[1], 0) : position;
}

Mat3 Space::axes_at(const Vec3& position) const {
  return is_axisymmetric() ? rotation_matrix({1, 0, 0}, position[2]) : Mat3::identity();
}

void Space::displace(std::span<const double> displacement) {
  ++moves_;
  const int d = dimension();
  for (LocalIndex vertex = 0; vertex < nodes(); ++vertex) {
    const LocalIndex node = node_of_vertex(vertex);
    store_vector(mesh().points[vertex] + load_vector(displacement, node, d, d), coordinates_, node,
                 d, d);
  }
  if (!lattice_.degree().bubbles || nodes() == 0) return;
  const std::vector<double> shares = lattice_.element(0).shares_of_centre();
  for (LocalIndex cell = 0; cell < count(lattice_.mesh().cells); ++cell) {
    const std::span<const LocalIndex> vertices = lattice_.vertices(cell);
    Vec3 centre;
    for (int a = 0; a < count(shares); ++a)
      centre += shares[a] * position(node_of_vertex(vertices[a]));
    store_vector(centre, coordinates_, node_of_vertex(vertices.back()), d, d);
  }
}

std::vector<double> Space::displacement() const {
  std::vector<double> table = zeros(dimension());
  for (LocalIndex vertex = 0; vertex < nodes(); ++vertex) {
    const LocalIndex node = node_of_vertex(vertex);
    store_vector(position(node) - mesh().points[vertex], table, node, dimension(), dimension());
  }
  return table;
}

CellMap Space::cell_map(LocalIndex cell) const {
  if (!has_moved()) return {lattice_.mesh(), cell};
  std::vector<Vec3> positions;
  positions.reserve(lattice_.vertices(cell).size());
  for (const LocalIndex vertex : lattice_.vertices(cell))
    positions.push_back(position(node_of_vertex(vertex)));
  return {lattice_.element(cell), positions};
}

std::vector<LocalIndex> Space::cells_in_order() const {
  std::vector<LocalIndex> cells(place_of_cell_.size());
  std::iota(cells.begin(), cells.end(), 0);
  std::ranges::sort(cells, {}, [&](LocalIndex cell) { return place_of_cell_[cell]; });
  return cells;
}

RemoteIndex Space::owner_of(LocalIndex node) const {
  return node < owned_nodes() ? RemoteIndex{comm_.rank(), node}
                              : numbering_.ghost_sources[node - owned_nodes()];
}

const Mat3* Space::rotation_of(LocalIndex node) const {
  if (node < owned_nodes()) return nullptr;
  const auto found = std::ranges::lower_bound(rotated_, node, {}, &RotatedNode::node);
  return found != rotated_.end() && found->node == node ? &found->rotation : nullptr;
}

template <typename T>
void Space::turn_copies(std::span<T> field, int width, Quantity quantity, bool back) const {
  require(field.size() == flat(nodes(), width), "a field needs a row for each node");
  std::vector<double> row;
  for (const auto& [node, rotation] : rotated_) {
    const std::span<T> own = field.subspan(flat(node, width), width);
    row.assign(own.begin(), own.end());
    rotate(row, back ? transposed(rotation) : rotation, dimension(), quantity);
    std::ranges::copy(row, own.begin());
  }
}

void Space::update_ghosts(std::span<double> field, int width, Quantity quantity) const {
  exchange_.fetch(field.data(), field.data() + flat(owned_nodes(), width), width);
  turn_copies(field, width, quantity, false);
}

void Space::update_ghosts(std::span<float> field, int width, Quantity quantity) const {
  exchange_.fetch(field.data(), field.data() + flat(owned_nodes(), width), width);
  turn_copies(field, width, quantity, false);
}

void Space::sum_to_owners(std::span<double> field, int width, Quantity quantity) const {
  turn_copies(field, width, quantity, true);
  exchange_.add_to_owners(field.data() + flat(owned_nodes(), width), field.data(), width);
}

void Space::sum_to_owners(std::span<float> field, int width, Quantity quantity) const {
  turn_copies(field, width, quantity, true);
  exchange_.add_to_owners(field.data() + flat(owned_nodes(), width), field.data(), width);
}

}  // namespace rotini
