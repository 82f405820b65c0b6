#include "io/results/shown_space.hpp"

#include "phasta_core/space/symmetric.hpp"

namespace rotini {
namespace {

/// The planes. A period is closed by the first again, and has more between them if they are too few
/// for a picture.
std::vector<Planes::Point> layers_of(const Space& space) {
  const Planes& planes = *space.planes();
  std::vector<Planes::Point> layers;
  if (!planes.is_periodic()) {
    for (int plane = 0; plane < planes.size(); ++plane) layers.push_back(planes[plane]);
    return layers;
  }
  const int least = space.is_axisymmetric() ? 32 : 8;
  layers = planes.rule((least + planes.size() - 1) / planes.size() * planes.size());
  layers.push_back({planes.length()});
  return layers;
}

Mesh extruded(const Space& space, std::span<const Planes::Point> layers) {
  const Mesh& base = space.mesh();
  const int size = count(layers);
  Mesh mesh{.dimension = 3, .groups = base.groups, .zones = base.zones};
  for (LocalIndex vertex = 0; vertex < count(base.points); ++vertex) {
    for (int layer = 0; layer < size; ++layer) {
      const Vec3& x = base.points[vertex];
      mesh.points.push_back(space.to_cartesian({x[0], x[1], layers[layer].z}));
      mesh.vertex_ids.push_back((base.vertex_ids[vertex] * size) + layer);
    }
  }
  for (const Cell& cell : base.cells) {
    const int corners = vertex_count(cell.shape);
    for (int layer = 0; layer + 1 < size; ++layer) {
      Cell& solid =
          mesh.cells.emplace_back(Cell{corners == 3 ? Shape::prism : Shape::hexahedron, cell.zone});
      for (int a = 0; a < 2 * corners; ++a)
        solid.vertices[a] = (cell.vertices[a % corners] * size) + layer + (a / corners);
    }
  }
  return mesh;
}

/// Of a field's vector or tensor.
void turn(const Mat3& axes, std::span<double> row) {
  if (row.size() == 3) return rotate(row, axes, 3, Quantity::vector);
  std::array<double, tensor_places.size()> tensor{};
  for (int c = 0; const auto& [i, j] : tensor_places) tensor[symmetric_index(i, j)] = row[c++];
  rotate(tensor, axes, 3, Quantity::symmetric_tensor);
  for (int c = 0; const auto& [i, j] : tensor_places) row[c++] = tensor[symmetric_index(i, j)];
}

}  // namespace

ShownSpace::Solid::Solid(const Space& flat_space)
    : layers(layers_of(flat_space)),
      to_layers(flat_space.planes()->to_points(layers)),
      mesh(extruded(flat_space, layers)),
      space(flat_space.comm(), mesh) {}

ShownSpace::ShownSpace(const Space& space) : own_(&space), shown_(&space) {
  if (space.planes() == nullptr || space.planes()->settings().is_implied) return;
  solid_ = std::make_unique<Solid>(space);
  shown_ = &solid_->space;
}

std::vector<NamedField> ShownSpace::operator()(std::vector<NamedField> fields) {
  if (solid_ == nullptr) return fields;
  const int layers = count(solid_->layers);
  tables_.resize(fields.size());
  for (int k = 0; NamedField & field : fields) {
    const int width = field.values.components;
    std::vector<double> rows;
    for (LocalIndex row = 0; row < own_->rows(); ++row)
      std::ranges::copy(field.values.row(row), std::back_inserter(rows));
    rows = solid_->to_layers(rows, width);

    std::vector<double>& table = tables_[k++] = solid_->space.zeros(width);
    for (int layer = 0; layer < layers; ++layer) {
      const Mat3 axes = own_->axes_at({0, 0, solid_->layers[layer].z});
      for (LocalIndex vertex = 0; vertex < own_->nodes(); ++vertex) {
        const LocalIndex node = solid_->space.node_of_vertex((vertex * layers) + layer);
        const std::span<double> row = std::span(table).subspan(flat(node, width), width);
        std::copy_n(&rows[width * flat(own_->node_of_vertex(vertex), layers, layer)], width,
                    row.begin());
        if (own_->is_axisymmetric() && width > 1) turn(axes, row);
      }
    }
    field.values = {table, width, 0, width};
  }
  return fields;
}

}  // namespace rotini
