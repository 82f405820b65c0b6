#pragma once

#include "solvers/discretization/wall_gradients.hpp"
#include "solvers/scalar/scalar_system.hpp"

namespace rotini {

/// A scalar's diffusive flux at the nodes of its walls. All calls are collective.
class ScalarWalls {
 public:
  /// The arguments must outlive this.
  ScalarWalls(const Domain& domain, const ScalarSystem& system);

  /// k ∂s/∂n, which is positive into the fluid or on the edge of the mesh into a solid, and zero
  /// off the walls. Where the condition gives the flux it is that one.
  [[nodiscard]] std::vector<double> fluxes(double time, std::span<const double> values);

  /// For the walls with a value whose first cells take most of the scalar's range.
  [[nodiscard]] std::vector<Warning> warnings(std::span<const double> values);

 private:
  [[nodiscard]] bool has_value(int patch) const;
  /// Whether a patch's flux comes from the gradient in the cells behind it, and not from its
  /// condition.
  [[nodiscard]] bool has_recovered_flux(int patch) const;
  [[nodiscard]] WallGradients::Fluxes gradients_of(WallGradients& recovery,
                                                   std::span<const double> values) const;

  const Domain* domain_;
  const ScalarSystem* system_;
  WallGradients gradients_;  ///< in the fluid
  std::optional<WallGradients> solid_gradients_;
};

}  // namespace rotini
