#pragma once

#include "solvers/discretization/wall_layers.hpp"
#include "solvers/flow/conditions/surface_loads.hpp"
#include "solvers/settings/flow_settings.hpp"

namespace rotini {

/// The shear of the walls that have a wall function.
///
/// Their nodes slip, and meet the shear that Spalding's law gives for the velocity one node above.
/// In the viscous sublayer that shear is μ u/h, which the first cell can only pass on if the wall's
/// own node is at rest. So the condition turns into no slip as the cells get thin.
class WallFunctions final : public SurfaceLoads {
 public:
  /// Collective. The domain must outlive this.
  WallFunctions(const Domain& domain, const FlowSettings& settings);

  void add_residual(std::span<const double> state, std::span<double> residual) const override;
  void add_derivative(std::span<const double> change, std::span<double> derivative) const override;
  void add_tangent(BlockMatrix& tangent) const override;

  [[nodiscard]] const WallLayers& layers() const { return layers_; }
  /// The fluid's shear stress on the wall at one link.
  [[nodiscard]] Vec3 shear(const WallLink& link, const FieldView& velocity) const;

 private:
  int dimension_;
  double density_;
  WallLayers layers_;
  mutable std::vector<Mat3> slopes_;  ///< of each link's force, by the velocity above
};

}  // namespace rotini
