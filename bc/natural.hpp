#pragma once

#include <vector>

#include "bc/conditions.hpp"
#include "phasta_core/space/boundary_geometry.hpp"

namespace rotini {

/// A vector at each quadrature point of the faces that are not held in all directions: the given
/// traction, −p₀ n at an outflow, and n itself where slip or a frame holds the normal velocity.
class NaturalLoads {
 public:
  /// The space and the conditions must outlive this.
  NaturalLoads(const Space& space, const PatchConditions& conditions);

  /// Evaluates the data. Collective.
  void set_time(double time);

  /// For one of the space's face blocks, as [point][dimension][element]; null if it has no load.
  [[nodiscard]] const double* vectors(int face_block) const;

 private:
  struct Load {
    std::vector<FacePoint> points;
    std::vector<double> vectors;
    bool varies_in_time = false;
  };

  void evaluate(const FaceBlock& block, double time, Load& load) const;

  const Space* space_;
  const PatchConditions* conditions_;
  std::vector<Load> loads_;
  bool vary_in_time_ = false;  ///< on any rank
  bool evaluated_ = false;
};

}  // namespace rotini
