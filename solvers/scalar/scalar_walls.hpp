#pragma once

#include "solvers/discretization/wall_gradients.hpp"
#include "solvers/scalar/scalar_system.hpp"

namespace rotini {

/// A scalar's diffusive flux at the nodes of its walls. All calls are collective.
class ScalarWalls {
 public:
  /// The arguments must outlive this.
  ScalarWalls(const Domain& domain, const ScalarSystem& system);

  /// κ ∂s/∂n, which is positive into the fluid, and zero off the walls. Where the condition gives
  /// the flux it is that one.
  [[nodiscard]] std::vector<double> fluxes(double time, std::span<const double> values);

  /// For the walls with a value whose first cells take most of the scalar's range.
  [[nodiscard]] std::vector<Warning> warnings(std::span<const double> values);

 private:
  [[nodiscard]] bool has_value(int patch) const;
  [[nodiscard]] WallGradients::Fluxes gradients_of(std::span<const double> values);

  const Domain* domain_;
  const ScalarSystem* system_;
  WallGradients gradients_;  ///< on the walls with a value
};

}  // namespace rotini
