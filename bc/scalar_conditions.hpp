#pragma once

#include "bc/conditions.hpp"

namespace rotini {

/// s = value if there is one, and else κ ∂s/∂n + robin s = flux.
struct ScalarCondition {
  std::optional<Formula> value;
  Formula flux;
  Formula robin;
  bool takes_own_flux = false;  ///< in place of those, κ ∂s/∂n is the adjoining cell's
  /// Fluid that enters brings the mean of s on the patch. Without a value, it could bring any.
  bool mixes_inflow = false;
  std::optional<Formula> entering;  ///< what it brings in place of that mean, on a far field
  /// Set on a free surface, whose mesh follows the fluid at its nodes only. What crosses it between
  /// them, either way, has that mean too, so that none of the scalar is lost.
  bool is_sealed = false;

  [[nodiscard]] bool needs_mean() const { return mixes_inflow || is_sealed; }
  bool operator==(const ScalarCondition&) const = default;
};

struct ScalarBoundarySettings {
  struct Named {
    BoundaryName boundary;
    ScalarCondition condition;
  };
  struct VertexValue {
    GlobalIndex vertex = 0;
    double value = 0;
  };

  std::vector<Named> named;
  ScalarCondition fallback;
  bool yields_thin_rims = true;  ///< see thin_rims.hpp

  // In place of those, a preprocessor's conditions.
  std::vector<ScalarCondition> of_patches;
  std::vector<VertexValue> at_vertices;  ///< rising
};

/// The one condition on each patch. A periodic one has no flux, and the fallback covers only the
/// edge of the mesh. Throws an input error if a name is not in the mesh or is periodic, or a face
/// has two conditions that differ.
std::vector<ScalarCondition> assign_scalar_conditions(const Mesh& mesh,
                                                      const ScalarBoundarySettings& settings,
                                                      const PatchConditions& of_flow);

}  // namespace rotini
