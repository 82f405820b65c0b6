#pragma once

#include <functional>

#include "bc/conditions.hpp"
#include "phasta_core/space/boundary_geometry.hpp"

namespace rotini {

/// Gives an inlet a boundary layer where its velocity jumps to a wall's across thin cells.
///
/// The mesh resolves that jump across the wall, and cannot resolve its growth along the wall. So
/// the inflow gets the Blasius layer that the length of the wall's first cell would have grown, and
/// the rest of the inflow makes up for what that takes. The layer vanishes as that cell gets
/// shorter.
class InletLayers {
 public:
  /// Collective. The space and the conditions must outlive this.
  InletLayers(const Space& space, const BoundarySettings& settings,
              const PatchConditions& conditions, std::span<const FaceShare> shares, double plane);

  /// On all ranks.
  [[nodiscard]] bool empty() const { return inlets_.empty(); }

  /// Multiplies the velocity of an owned node.
  struct Factor {
    LocalIndex node = 0;
    double value = 1;
  };
  /// For the velocities that the conditions give at this time. Collective.
  [[nodiscard]] std::vector<Factor> factors(
      double time, const std::function<Vec3(LocalIndex)>& velocity_of) const;

 private:
  struct RimNode {
    Vec3 position;
    double length = 0;  ///< of the wall's cells there, along the inlet's normal

    auto operator<=>(const RimNode&) const = default;
  };
  struct InletNode {
    LocalIndex node = 0;
    Vec3 normal;  ///< ∫ N n dΓ
    RimNode rim;  ///< the nearest
    double distance = 0;
  };
  struct Inlet {
    const BoundaryCondition* condition = nullptr;
    std::vector<InletNode> nodes;  ///< the owned ones
    double half_width = 0;         ///< the largest distance on any rank
  };

  /// Of an inlet with these normals at its nodes, on all ranks. Collective.
  [[nodiscard]] std::vector<RimNode> thin_rim_of(std::span<const double> normals,
                                                 std::span<const FaceShare> shares) const;
  void add_inlet(const std::vector<int>& patches, std::span<const FaceShare> shares);
  [[nodiscard]] double factor_at(const Inlet& inlet, const InletNode& node, const Vec3& velocity,
                                 double time) const;

  const Space* space_;
  const PatchConditions* conditions_;
  double viscosity_;
  double plane_;
  std::vector<Inlet> inlets_;
};

}  // namespace rotini
