#pragma once

#include <string>
#include <vector>

#include "solvers/framework/solver.hpp"

namespace rotini {

/// Encodes one rank's part of the mesh, with fields, as a compressed .vtu file. The geometry is
/// compressed once, but for points that move.
class VtkPiece {
 public:
  /// With the cells of the mesh, and their zones if a case has given them any. The space must
  /// outlive this.
  explicit VtkPiece(const Space& space);
  /// With the faces of some patches in place of the cells.
  VtkPiece(const Space& space, std::span<const int> patches);

  [[nodiscard]] const Communicator& comm() const { return space_->comm(); }
  [[nodiscard]] bool empty() const { return cells_ == 0; }

  [[nodiscard]] std::string encode(const std::vector<NamedField>& fields) const;

  /// The .pvtu file that joins pieces, which are named by their paths from it.
  [[nodiscard]] std::string index(const std::vector<NamedField>& fields,
                                  const std::vector<std::string>& pieces) const;

 private:
  struct Cells;
  void encode_geometry(const Cells& cells);
  [[nodiscard]] LocalIndex points() const {
    return vertices_ ? count(*vertices_) : space_->nodes();
  }
  [[nodiscard]] LocalIndex node_of(LocalIndex point) const {
    return space_->node_of_vertex(vertices_ ? (*vertices_)[point] : point);
  }
  [[nodiscard]] std::string encode_points() const;

  const Space* space_;
  std::optional<std::vector<LocalIndex>> vertices_;  ///< rising, if they are not all
  LocalIndex cells_ = 0;
  std::string geometry_;
  std::string zones_;
};

/// The first two lines of a VTK XML file of this type.
std::string vtk_header(std::string_view type);

}  // namespace rotini
