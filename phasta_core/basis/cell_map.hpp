#pragma once

#include <functional>
#include <map>
#include <optional>

#include "phasta_core/basis/reference_element.hpp"
#include "phasta_core/basis/vertex_modes.hpp"
#include "phasta_core/mesh/mesh.hpp"

/// The map x(ξ) of a single cell, for set-up and output. The element loops map whole blocks.
namespace rotini {

struct MappedPoint {
  Vec3 position;
  Mat3 jacobian;  ///< ∂x_i/∂ξ_j; in 2D the last diagonal entry is one
};

MappedPoint map_point(Shape shape, const CellPoints& points, const VertexModes& modes);
MappedPoint map_point(Shape shape, const CellPoints& points, const Vec3& reference_point);

/// The same for a cell of a mesh, which may be curved.
class CellMap {
 public:
  CellMap(const Mesh& mesh, LocalIndex cell);
  /// Through these positions of an element's nodes.
  CellMap(const ReferenceElement& element, const std::vector<Vec3>& positions);

  /// Of the modes that make up the map.
  [[nodiscard]] Degree degree() const { return degree_; }

  [[nodiscard]] MappedPoint operator()(const Vec3& reference_point) const;
  /// From those modes at the point, which many cells can share.
  [[nodiscard]] MappedPoint operator()(const Expansion::Samples& modes) const;
  /// The position less that in the straight cell.
  [[nodiscard]] Vec3 bend(const Vec3& reference_point) const;
  [[nodiscard]] Vec3 bend(const Expansion::Samples& modes) const;

  /// The ξ, inside the cell or not, that maps to `position`, if Newton's method finds one.
  [[nodiscard]] std::optional<Vec3> inverse(const Vec3& position) const;
  [[nodiscard]] BoundingBox box() const;

  /// The curve of a cell that has its corners at these ξ of this one, up to some order.
  [[nodiscard]] Curve curve_of_part(Shape shape, const CellPoints& reference_corners,
                                    int most_order = max_expansion_order) const;

 private:
  Shape shape_;
  Degree degree_;
  CellPoints corners_;
  std::vector<Vec3> bends_;
};

/// That of a cell whose nodes have these positions.
Curve curve_through(const ReferenceElement& element, const std::vector<Vec3>& positions);

/// The modes of each shape and order at some points of the reference cell, computed when they are
/// first asked for.
class ModeTables {
 public:
  using Points = std::function<std::vector<Vec3>(Shape)>;
  explicit ModeTables(Points points) : points_(std::move(points)) {}

  const std::vector<Expansion::Samples>& operator()(Shape shape, Degree degree);

 private:
  Points points_;
  std::map<std::pair<Shape, Degree>, std::vector<Expansion::Samples>> tables_;
};

/// Interpolates each curve of a higher order at the nodes of this one.
void lower_curves(Mesh& mesh, int order);

/// The volume, or the area in 2D, of the cells that `mesh` holds.
double volume_of(const Mesh& mesh);

}  // namespace rotini
