#pragma once

#include <span>
#include <vector>

#include "bc/scalar_fluxes.hpp"
#include "solvers/settings/problem_settings.hpp"

namespace rotini {

/// Which of a scalar's materials each region of the mesh has. The first is the scalar's own.
class ScalarMaterials {
 public:
  /// The arguments must outlive this.
  ScalarMaterials(const ProblemSettings& problem, const ScalarSettings& scalar)
      : all_{&scalar}, of_region_{0} {
    for (const ZoneSettings& zone : problem.zones) {
      const auto own = scalar.zones.find(zone.name);
      of_region_.push_back(own != scalar.zones.end() ? count(all_) : 0);
      if (own != scalar.zones.end()) all_.push_back(&own->second);
    }
  }

  [[nodiscard]] std::span<const ScalarMaterial* const> all() const { return all_; }
  [[nodiscard]] int index_of(const Region& region) const { return of_region_[region.number]; }
  /// Its capacity over that of the first, by which the whole equation is divided.
  [[nodiscard]] double relative_capacity(const Region& region) const {
    return all_[index_of(region)]->capacity / all_[0]->capacity;
  }

  /// Those behind each patch.
  [[nodiscard]] std::vector<PatchMaterial> of_patches(const Mesh& mesh) const {
    std::vector<PatchMaterial> behind;
    for (const Patch& patch : mesh.patches) {
      const double capacity = relative_capacity(patch.region);
      behind.push_back({all_[index_of(patch.region)]->diffusivity.times(capacity), capacity});
    }
    return behind;
  }

 private:
  std::vector<const ScalarMaterial*> all_;
  std::vector<int> of_region_;  ///< by its number
};

}  // namespace rotini
