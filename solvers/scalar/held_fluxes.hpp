#pragma once

#include <span>
#include <vector>

#include "bc/scalar_fluxes.hpp"
#include "solvers/discretization/domain.hpp"

namespace rotini {

/// A scalar's flux through patches that have no natural condition, from the reactions at their
/// nodes.
class HeldFluxes {
 public:
  /// The wanted patches get their own cells' fluxes. With the sharing ones they divide the rest of
  /// each reaction, but at a node of a patch that they yield to. All three are by patch.
  struct Patches {
    std::vector<bool> wanted;
    std::vector<bool> sharing;
    std::vector<bool> yielded_to;
  };

  /// The domain must outlive this.
  HeldFluxes(const Domain& domain, Patches patches, std::vector<PatchMaterial> materials);
  HeldFluxes(const HeldFluxes&) = delete;
  HeldFluxes& operator=(const HeldFluxes&) = delete;

  /// Adds ∫ κ ∂s/∂n dΓ on this rank's faces of each patch. Collective.
  void add(double time, std::span<const double> values, std::span<const double> reactions,
           std::vector<double>& fluxes);

 private:
  const Domain* domain_;
  Patches patches_;
  std::vector<PatchMaterial> materials_;
  std::vector<ScalarCondition> conditions_;
  ScalarFluxes own_fluxes_;
};

}  // namespace rotini
