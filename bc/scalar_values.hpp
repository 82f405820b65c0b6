#pragma once

#include "bc/scalar_conditions.hpp"

#include "phasta_core/space/boundary_geometry.hpp"

namespace rotini {

/// The essential conditions of one scalar, on the owned nodes. Where boundaries with different
/// values meet, a node takes their mean, or on one of `thin_rims` that of the narrow side.
class ScalarValues {
 public:
  /// `plane` is the z of a 2D mesh. Collective. The space and the conditions must outlive this.
  ScalarValues(const Space& space, const ScalarBoundarySettings& settings,
               const std::vector<ScalarCondition>& conditions, std::span<const FaceShare> shares,
               double plane = 0);

  /// Evaluates the data. Collective.
  void impose(double time, std::span<double> field) const;
  void project(std::span<double> field) const;

  [[nodiscard]] std::span<const LocalIndex> nodes() const { return nodes_; }

 private:
  struct Source {
    LocalIndex node = 0;
    int patch = 0;  ///< negative for a vertex's own value
    Vec3 position;
    double value = 0;
    double area = 0;

    auto operator<=>(const Source&) const = default;
  };

  /// Removes the wide side of each thin rim from the sorted sources.
  void yield_thin_rims();

  const Space* space_;
  const std::vector<ScalarCondition>* conditions_;
  std::vector<Source> sources_;  ///< rising
  std::vector<LocalIndex> nodes_;
};

}  // namespace rotini
