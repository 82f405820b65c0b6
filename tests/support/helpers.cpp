#include "tests/support/helpers.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <random>
#include <set>

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/basis/reference_element.hpp"
#include "phasta_core/mesh/box.hpp"
#include "phasta_core/mesh/builder.hpp"
#include "phasta_core/mesh/partition.hpp"

namespace rotini::test {
namespace {

/// The vertex orders that map edges to edges.
std::vector<std::vector<int>> symmetries(Shape shape) {
  std::set<std::pair<int, int>> edges;
  for (const auto& edge : reference_cell(shape).edges) edges.insert(std::minmax(edge[0], edge[1]));
  std::vector<int> order(vertex_count(shape));
  std::iota(order.begin(), order.end(), 0);
  std::vector<std::vector<int>> found;
  do {
    if (std::ranges::all_of(edges, [&](const auto& edge) {
          return edges.contains(std::minmax(order[edge.first], order[edge.second]));
        })) {
      found.push_back(order);
    }
  } while (std::ranges::next_permutation(order).found);
  return found;
}

}  // namespace

std::string message_of(const std::function<void()>& work, Failure failure) {
  try {
    work();
  } catch (const Error& error) {
    EXPECT_EQ(error.failure(), failure) << error.what();
    return error.what();
  }
  ADD_FAILURE() << "no error was thrown";
  return "";
}

Mesh unit_box(Shape shape, int cells) {
  return make_box({.cells = {cells, cells, cells}, .shape = shape});
}

Mesh distorted_box(Shape shape, int cells, unsigned seed) {
  Mesh mesh = unit_box(shape, cells);
  std::mt19937 generator(seed);
  std::uniform_real_distribution shift(-0.1 / cells, 0.1 / cells);
  for (Vec3& point : mesh.points) {
    const auto coordinates = std::span(point).first(mesh.dimension);
    if (std::ranges::any_of(coordinates, [](double x) { return x == 0 || x == 1; })) continue;
    for (double& x : coordinates) x += shift(generator);
  }
  return mesh;
}

Mesh with_shuffled_vertices(const Mesh& mesh, unsigned seed) {
  MeshDescription description{mesh.dimension, mesh.points, mesh.cells, mesh.groups};
  description.origin_of_cell = [](LocalIndex) { return Origin{"test"}; };
  for (const BoundaryFace& face : mesh.boundary) {
    for (const int group : mesh.patches[face.patch].groups) {
      description.tagged_faces.push_back({face_key(vertices_of(mesh, face)), group});
    }
  }
  std::map<Shape, std::vector<std::vector<int>>> of_shape;
  std::mt19937 generator(seed);
  for (Cell& cell : description.cells) {
    const Cell given = cell;
    auto& orders = of_shape[cell.shape];
    if (orders.empty()) orders = symmetries(cell.shape);
    std::ranges::transform(orders[generator() % orders.size()], cell.vertices.begin(),
                           [&](int a) { return given.vertices[a]; });
  }
  return build_mesh(std::move(description));
}

Mesh mapped(Mesh mesh, const std::function<Vec3(const Vec3&)>& map) {
  for (Vec3& point : mesh.points) point = map(point);
  return mesh;
}

Mesh bent(const Mesh& mesh, int order, const std::function<Vec3(const Vec3&)>& map) {
  Mesh result = mapped(mesh, map);
  for (const Cell& cell : mesh.cells) {
    const ReferenceElement& element = reference_element(cell.shape, order);
    std::vector<Vec3> positions;
    for (const Vec3& node : element.nodes())
      positions.push_back(map(map_point(cell.shape, points_of(mesh, cell), node).position));
    const std::vector<Vec3> coefficients = element.to_coefficients() * positions;
    result.curves.push_back(
        {order, {coefficients.begin() + vertex_count(cell.shape), coefficients.end()}});
  }
  return result;
}

Mesh with_shuffled_numbers(Mesh mesh, unsigned seed) {
  std::vector<LocalIndex> numbers(mesh.points.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  std::ranges::shuffle(numbers, std::mt19937(seed));
  for (int vertex = 0; const Vec3& point : std::vector(mesh.points))
    mesh.points[numbers[vertex++]] = point;
  for (Cell& cell : mesh.cells) {
    for (LocalIndex& vertex : cell.corners()) vertex = numbers[vertex];
  }
  return mesh;
}

Mesh part_of(const Communicator& comm, const Mesh& whole) {
  return distribute(comm, comm.is_root() ? whole : Mesh{});
}

}  // namespace rotini::test
