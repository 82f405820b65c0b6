#pragma once

#include <vector>

#include "bc/conditions.hpp"
#include "phasta_core/expression/evaluation_time.hpp"
#include "phasta_core/space/high_order_space.hpp"

namespace rotini {

/// What a face that is not held in all directions has: the given traction, −p₀ n at an outflow or a
/// free surface, and n itself where slip or a frame holds the normal velocity.
Vec3 natural_vector(const BoundaryCondition& condition, const FacePoint& point, int dimension,
                    double time);

/// That at each quadrature point of such faces.
class NaturalLoads {
 public:
  /// On the face blocks of either space, which must outlive this, as must the conditions.
  NaturalLoads(const Space& space, const PatchConditions& conditions);
  NaturalLoads(const HighOrderSpace& space, const PatchConditions& conditions);

  /// Evaluates the data. Collective.
  void set_time(double time);

  /// For one of the space's face blocks, as [point][dimension][element]; null if it has no load. At
  /// each point of a far field, its free stream follows the load.
  [[nodiscard]] const double* vectors(int face_block) const;

 private:
  struct Load {
    const FaceBlock* block = nullptr;
    std::vector<FacePoint> points;
    std::vector<double> vectors;
    bool varies_in_time = false;
  };

  void add(const FaceBlock& block, const std::function<std::vector<FacePoint>()>& points);
  void evaluate(double time, Load& load) const;

  const Space* space_;
  const PatchConditions* conditions_;
  std::vector<Load> loads_;
  bool vary_in_time_ = false;  ///< on any rank
  EvaluationTime time_;
};

}  // namespace rotini
