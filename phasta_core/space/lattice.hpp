#pragma once

#include <memory>

#include "phasta_core/basis/reference_element.hpp"
#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/parallel/communicator.hpp"
#include "phasta_core/space/graph.hpp"

namespace rotini {

/// The nodes of all cells of a mesh at some degree, as the vertices of a finer mesh.
///
/// A field of that degree is given by its values there. Its constraints, its files and its pictures
/// can therefore treat it as a field of order 1 on the finer mesh. At plain order 1 the two meshes
/// are one. Copies share their data, and the mesh must outlive them.
class Lattice {
 public:
  explicit Lattice(const Mesh& mesh) : mesh_(&mesh) {}
  /// Collective.
  Lattice(const Communicator& comm, const Mesh& mesh, Degree degree);

  [[nodiscard]] Degree degree() const { return degree_; }
  [[nodiscard]] int order() const { return degree_.order; }
  [[nodiscard]] const Mesh& mesh() const { return *mesh_; }
  /// Its first vertices are those of `mesh`, with their numbers. The other numbers follow from
  /// those, and not from the partition or from the order of the cells and their corners.
  [[nodiscard]] const Mesh& fine_mesh() const { return fine_ ? fine_->mesh : *mesh_; }

  [[nodiscard]] const ReferenceElement& element(LocalIndex cell) const {
    return reference_element(mesh_->cells[cell].shape, degree_);
  }
  /// The fine vertex at each node of that element.
  [[nodiscard]] std::span<const LocalIndex> vertices(LocalIndex cell) const {
    return fine_ ? fine_->cell_vertices[cell] : mesh_->cells[cell].corners();
  }

  struct Fine {
    Mesh mesh;
    Graph cell_vertices;
  };

 private:
  const Mesh* mesh_;
  Degree degree_;
  std::shared_ptr<const Fine> fine_;
};

}  // namespace rotini
