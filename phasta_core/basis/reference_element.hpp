#pragma once

#include <optional>

#include "phasta_core/basis/expansion.hpp"
#include "phasta_core/basis/sparse_map.hpp"

namespace rotini {

/// A vertex, an edge, a face or the interior, with its run of modes and of nodes.
struct Entity {
  std::vector<int> corners;  ///< as in `Mode`
  int first = 0;
  int size = 0;
};

/// A cell of a lattice, by its nodes.
struct LatticeCell {
  Shape shape;
  std::vector<int> nodes;
};

/// The modal expansion of one shape and order, and the lattice of nodes whose values determine it.
///
/// There is one node for each mode, on the same entity. The nodes of an edge are the Gauss–Lobatto
/// points, and those of a face lie alike from whichever cell or corner it is seen. With bubbles,
/// each node is the centre of its entity.
class ReferenceElement {
 public:
  ReferenceElement(Shape shape, Degree degree);

  [[nodiscard]] Shape shape() const { return modes_.shape(); }
  [[nodiscard]] int order() const { return degree_.order; }
  [[nodiscard]] Degree degree() const { return degree_; }
  [[nodiscard]] int size() const { return modes_.size(); }
  /// The modes that are not the interior's. They come first.
  [[nodiscard]] int boundary_size() const;
  [[nodiscard]] const Expansion& modes() const { return modes_; }
  /// Those that have any modes.
  [[nodiscard]] const std::vector<Entity>& entities() const { return entities_; }

  [[nodiscard]] const std::vector<Vec3>& nodes() const { return nodes_; }
  /// Where they would be if they were evenly spaced.
  [[nodiscard]] const std::vector<Vec3>& even_nodes() const { return even_nodes_; }
  /// The one of those at this point.
  [[nodiscard]] int even_node_at(const Vec3& point) const;
  /// The nodes, or the modes, of all entities that have only these corners.
  [[nodiscard]] std::vector<int> nodes_within(std::span<const int> corners) const;
  /// Cells of order 1 that fill the cell. `diagonal` is as for `refine`: which of its three
  /// diagonals cuts each octahedron inside a tetrahedron.
  [[nodiscard]] std::vector<LatticeCell> lattice_cells(int diagonal) const;

  /// From the modes' coefficients to the values at the nodes, and back.
  [[nodiscard]] const SparseMap<double>& to_values() const { return to_values_; }
  [[nodiscard]] const SparseMap<double>& to_coefficients() const { return to_coefficients_; }
  /// The same two as maps to apply in turn, which in a quadrilateral or a hexahedron take one
  /// direction each.
  [[nodiscard]] const std::vector<SparseMap<double>>& stages_to_values() const {
    return stages_to_values_;
  }
  [[nodiscard]] const std::vector<SparseMap<double>>& stages_to_coefficients() const {
    return stages_to_coefficients_;
  }
  /// To the coefficients from the values at other points, one for each node and on its entity.
  [[nodiscard]] SparseMap<double> interpolation(const std::vector<Vec3>& points) const;

  /// The Lagrange functions of the nodes.
  [[nodiscard]] Expansion::Samples lagrange_at(const Vec3& reference_point) const;
  /// With bubbles: the weights of the other nodes in the value that the centre has without its own.
  [[nodiscard]] std::vector<double> shares_of_centre() const;

 private:
  using Index = std::array<int, 3>;

  /// The simplices that join the centres of ever larger entities.
  [[nodiscard]] std::vector<LatticeCell> barycentric_cells() const;

  /// A row for each point, with the values of the modes.
  [[nodiscard]] std::vector<double> vandermonde(const std::vector<Vec3>& points) const;
  /// Keeps the entries of a square table that tie an entity to its own corners, edges and faces.
  [[nodiscard]] SparseMap<double> within_entities(const std::vector<double>& table) const;

  [[nodiscard]] std::vector<SparseMap<double>> in_stages(const SparseMap<double>& map) const;

  Degree degree_;
  Expansion modes_;
  std::optional<Expansion> nodal_;
  std::vector<Entity> entities_;
  std::vector<Index> indices_;  ///< of each node, in steps along the cell's edges
  std::vector<Vec3> nodes_;
  std::vector<Vec3> even_nodes_;
  SparseMap<double> to_values_;
  SparseMap<double> to_coefficients_;
  std::vector<SparseMap<double>> stages_to_values_;
  std::vector<SparseMap<double>> stages_to_coefficients_;
};

/// Made at the first call.
const ReferenceElement& reference_element(Shape shape, Degree degree);

}  // namespace rotini
