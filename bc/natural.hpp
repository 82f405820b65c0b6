#pragma once

#include <vector>

#include "bc/conditions.hpp"
#include "phasta_core/space/boundary_geometry.hpp"

namespace rotini {

/// The given tractions, −p₀ n at an outflow, at the quadrature points of their faces.
class NaturalLoads {
 public:
  /// The space and the conditions must outlive this.
  NaturalLoads(const Space& space, const PatchConditions& conditions);

  /// Evaluates the data. Collective.
  void set_time(double time);

  /// For one of the space's face blocks, as [point][dimension][element]; null if it has no load.
  [[nodiscard]] const double* traction(int face_block) const;

 private:
  struct Load {
    std::vector<FacePoint> points;
    std::vector<double> traction;
    bool varies_in_time = false;
  };

  void evaluate(const FaceBlock& block, double time, Load& load) const;

  const Space* space_;
  const PatchConditions* conditions_;
  std::vector<Load> loads_;
  bool evaluated_ = false;
};

}  // namespace rotini
