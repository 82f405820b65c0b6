#pragma once

#include "solvers/discretization/wall_gradients.hpp"
#include "solvers/flow/conditions/flow_domain.hpp"

namespace rotini {

/// The tangential traction of the fluid on the walls, and on boundaries that move along themselves.
class WallShear {
 public:
  /// For the mesh as it lies now. Collective. The arguments must outlive this.
  WallShear(const FlowDomain& domain, const FluidSettings& fluid);

  /// The two estimates of the shear, as [node][d], and zero off the walls. Collective.
  [[nodiscard]] WallGradients::Fluxes operator()(const FieldView& velocity);
  /// The distance of the first node off the wall in wall units, at a node with this shear. Zero off
  /// the walls.
  [[nodiscard]] double y_plus(LocalIndex node, const Vec3& shear) const {
    return gradients_.has(node) ? gradients_.height(node) *
                                      std::sqrt(fluid_->density * norm(shear)) / fluid_->viscosity
                                : 0;
  }

 private:
  /// −S n less its normal part, from a table of symmetric stresses.
  [[nodiscard]] std::vector<double> shear_of(std::span<const double> stresses,
                                             const FieldView& velocity) const;

  const FlowDomain* domain_;
  const FluidSettings* fluid_;
  std::vector<double> wall_areas_;  ///< without the boundaries that have a velocity
  WallGradients gradients_;
};

}  // namespace rotini
