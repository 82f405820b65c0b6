#pragma once

#include <memory>
#include <vector>

#include "solvers/framework/solver.hpp"

namespace rotini {

/// A solver's space and fields as ParaView gets them. A 2D mesh times planes becomes a 3D mesh in
/// Cartesian coordinates, with Cartesian components. Any other space is shown as it is.
class ShownSpace {
 public:
  /// Collective. The space must outlive this.
  explicit ShownSpace(const Space& space);

  [[nodiscard]] const Space& space() const { return *shown_; }
  /// Valid until the next call.
  [[nodiscard]] std::vector<NamedField> operator()(std::vector<NamedField> fields);

 private:
  struct Solid {
    explicit Solid(const Space& flat_space);

    std::vector<Planes::Point> layers;
    PlaneMap to_layers;
    Mesh mesh;  ///< with the layers of each vertex side by side
    Space space;
  };

  const Space* own_;
  const Space* shown_;
  std::unique_ptr<Solid> solid_;
  std::vector<std::vector<double>> tables_;
};

}  // namespace rotini
