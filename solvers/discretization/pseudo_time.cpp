#include "solvers/discretization/pseudo_time.hpp"

#include <algorithm>

namespace rotini {

std::vector<double> pseudo_inertia(const Domain& domain, const FieldView& velocity,
                                   double free_fall_rate, double factor, double least_speed) {
  // So the first step, at a CFL number of 20, is no longer than the time of free fall.
  constexpr double cells_in_a_fall = 20;
  const Space& space = domain.space;
  const Sparsity& sparsity = domain.fluid_sparsity();
  const std::vector<Vec3> positions = sparsity.column_positions();
  std::vector<double> inertia(space.owned_nodes());
  for (LocalIndex node = 0; node < count(inertia); ++node) {
    const Vec3 own = velocity[node];
    double rate = 0;
    double longest = 0;  // squared
    for (const LocalIndex other : sparsity.graph()[node]) {
      const Vec3 edge = positions[other] - positions[node];
      if (other != node) rate = std::max(rate, std::abs(dot(own, edge)) / dot(edge, edge));
      longest = std::max(longest, dot(edge, edge));
    }
    if (longest > 0) rate = std::max(rate, least_speed / std::sqrt(longest));
    inertia[node] = factor * domain.fluid_volumes()[node] *
                    ((rate / domain.lattice.order()) + (cells_in_a_fall * free_fall_rate));
  }
  return inertia;
}

}  // namespace rotini
