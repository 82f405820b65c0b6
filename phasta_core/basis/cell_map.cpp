#include "phasta_core/basis/cell_map.hpp"

#include <algorithm>

namespace rotini {

MappedPoint map_point(Shape shape, const CellPoints& points, const VertexModes& modes) {
  // Differences keep the digits of a small cell far from the origin.
  MappedPoint mapped;
  for (int a = 1; a < vertex_count(shape); ++a) {
    const Vec3 offset = points[a] - points[0];
    mapped.position += modes.value[a] * offset;
    mapped.jacobian = mapped.jacobian + outer(offset, modes.gradient[a]);
  }
  mapped.position += points[0];
  if (dimension_of(shape) == 2) mapped.jacobian[2][2] = 1;
  return mapped;
}

MappedPoint map_point(Shape shape, const CellPoints& points, const Vec3& reference_point) {
  return map_point(shape, points, vertex_modes(shape, reference_point));
}

CellMap::CellMap(const Mesh& mesh, LocalIndex cell)
    : shape_(mesh.cells[cell].shape),
      degree_(mesh.order_of(cell)),
      corners_(points_of(mesh, mesh.cells[cell])) {
  if (degree_.order > 1) bends_ = mesh.curves[cell].bends;
}

CellMap::CellMap(const ReferenceElement& element, const std::vector<Vec3>& positions)
    : shape_(element.shape()), degree_(element.degree()) {
  std::copy_n(positions.begin(), vertex_count(shape_), corners_.begin());
  for (int mode = vertex_count(shape_); mode < element.size(); ++mode) {
    Vec3& bend = bends_.emplace_back();
    for (const auto& [node, weight] : element.to_coefficients()[mode])
      bend += weight * (positions[node] - positions[0]);
  }
}

MappedPoint CellMap::operator()(const Vec3& reference_point) const {
  if (bends_.empty()) return map_point(shape_, corners_, reference_point);
  return (*this)(reference_element(shape_, degree_).modes().at(reference_point));
}

MappedPoint CellMap::operator()(const Expansion::Samples& modes) const {
  const int vertices = vertex_count(shape_);
  VertexModes of_vertices;
  std::copy_n(modes.values.begin(), vertices, of_vertices.value.begin());
  std::copy_n(modes.gradients.begin(), vertices, of_vertices.gradient.begin());
  MappedPoint mapped = map_point(shape_, corners_, of_vertices);
  mapped.position += bend(modes);
  for (int a = 0; a < count(bends_); ++a) {
    mapped.jacobian = mapped.jacobian + outer(bends_[a], modes.gradients[vertices + a]);
  }
  return mapped;
}

Vec3 CellMap::bend(const Vec3& reference_point) const {
  return bends_.empty() ? Vec3{}
                        : bend(reference_element(shape_, degree_).modes().at(reference_point));
}

Vec3 CellMap::bend(const Expansion::Samples& modes) const {
  Vec3 sum;
  for (int a = 0; a < count(bends_); ++a) sum += modes.values[vertex_count(shape_) + a] * bends_[a];
  return sum;
}

std::optional<Vec3> CellMap::inverse(const Vec3& position) const {
  CellMap centred = *this;
  for (Vec3& corner : centred.corners_) corner -= position;
  Vec3 point = reference_cell(shape_).centre();
  for (int iteration = 0; iteration < 50; ++iteration) {
    const auto [miss, jacobian] = centred(point);
    const Vec3 change = transposed(cofactors(jacobian)) * miss / determinant(jacobian);
    // A curved map folds not far outside its cell, so no step may go far.
    point -= (bends_.empty() ? 1 : std::min(1.0, 0.5 / norm(change))) * change;
    if (norm(change) < 1e-10) return point;
  }
  return std::nullopt;
}

BoundingBox CellMap::box() const {
  BoundingBox box = bounding_box(std::span(corners_).first(vertex_count(shape_)));
  if (bends_.empty()) return box;
  const ReferenceElement& element = reference_element(shape_, degree_);
  std::vector<Vec3> coefficients(vertex_count(shape_));
  coefficients.insert(coefficients.end(), bends_.begin(), bends_.end());
  // Between the nodes a bend is at most about twice its largest value at them.
  const BoundingBox bends = bounding_box(element.to_values() * coefficients);
  return {box.min + 2 * bends.min, box.max + 2 * bends.max};
}

Curve CellMap::curve_of_part(Shape shape, const CellPoints& reference_corners,
                             int most_order) const {
  if (bends_.empty()) return {};
  const ReferenceElement& element = reference_element(shape, std::min(degree_.order, most_order));
  std::vector<Vec3> positions;
  for (const Vec3& node : element.nodes()) {
    positions.push_back((*this)(map_point(shape, reference_corners, node).position).position -
                        corners_[0]);
  }
  return curve_through(element, positions);
}

Curve curve_through(const ReferenceElement& element, const std::vector<Vec3>& positions) {
  const std::vector<Vec3> coefficients = element.to_coefficients() * positions;
  return {element.order(),
          {coefficients.begin() + vertex_count(element.shape()), coefficients.end()}};
}

const std::vector<Expansion::Samples>& ModeTables::operator()(Shape shape, Degree degree) {
  std::vector<Expansion::Samples>& table = tables_[{shape, degree}];
  if (table.empty()) {
    const Expansion modes(shape, degree);
    for (const Vec3& point : points_(shape)) table.push_back(modes.at(point));
  }
  return table;
}

void lower_curves(Mesh& mesh, int order) {
  for (LocalIndex cell = 0; cell < count(mesh.curves); ++cell) {
    if (mesh.order_of(cell) <= order) continue;
    const Shape shape = mesh.cells[cell].shape;
    CellPoints whole;
    std::ranges::copy(reference_cell(shape).vertices, whole.begin());
    mesh.curves[cell] = CellMap(mesh, cell).curve_of_part(shape, whole, order);
  }
}

double volume_of(const Mesh& mesh) {
  int order = 1;
  for (const Curve& curve : mesh.curves) order = std::max(order, curve.order);
  std::map<Shape, Quadrature> rules;
  for (const Shape shape : all_shapes) rules[shape] = collapsed_rule(shape, (3 * order + 1) / 2);
  ModeTables tables([&](Shape shape) { return points_of(rules[shape]); });
  double volume = 0;
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    const Quadrature& rule = rules[mesh.cells[cell].shape];
    const auto& table = tables(mesh.cells[cell].shape, mesh.order_of(cell));
    const CellMap map(mesh, cell);
    for (int q = 0; q < count(rule); ++q)
      volume += rule[q].weight * determinant(map(table[q]).jacobian);
  }
  return volume;
}

}  // namespace rotini
