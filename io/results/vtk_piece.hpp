#pragma once

#include <string>
#include <vector>

#include "solvers/framework/solver.hpp"

namespace rotini {

/// Encodes one rank's part of the mesh, with fields, as a compressed .vtu file. The geometry is
/// compressed once, but for points that move.
class VtkPiece {
 public:
  /// The space must outlive this.
  explicit VtkPiece(const Space& space);

  [[nodiscard]] std::string encode(const std::vector<NamedField>& fields) const;

  /// The .pvtu file that joins pieces, which are named by their paths from it.
  [[nodiscard]] static std::string index(const std::vector<NamedField>& fields,
                                         const std::vector<std::string>& pieces);

 private:
  const Space* space_;
  std::string geometry_;
};

/// The first two lines of a VTK XML file of this type.
std::string vtk_header(std::string_view type);

}  // namespace rotini
