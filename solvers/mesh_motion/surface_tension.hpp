#pragma once

#include "phasta_core/space/face_quadrature.hpp"
#include "solvers/mesh_motion/mesh_walls.hpp"

namespace rotini {

/// The free surfaces: how their nodes follow the fluid, and the loads of their tension γ.
///
/// With n = ∫ N n dΓ, a node moves along d, the part of n that the walls leave free. Its speed is
/// k·u with k = n/(d·n), so the mesh sweeps just the volume that the fluid does. The tension's
/// Laplace–Beltrami load f = ∫ γ P ∇N dΓ acts as k (d·f), which does the same work on the fluid as
/// f does on the mesh. A uniform pressure can then balance it on any mesh. What that leaves as a
/// net force would drive a free drop for ever, and is taken out again.
///
/// f is taken where the surface is going, by adding ∫ γ ∇_Γ N·∇_Γ ℓ dΓ for the way ℓ that it still
/// has to go. ℓ follows u, and that lifts the capillary limit on the step.
class SurfaceTension final : public SurfaceLoads {
 public:
  /// The mesh's motion at a stage. The tables are [node][d].
  struct Motion {
    double time = 0;
    double shift = 0;
    std::span<const double> velocity;  ///< of the mesh
    std::span<const double> lead;  ///< the stage's mesh less the domain's; empty if they are one
  };

  /// The two directions of one node.
  struct Directions {
    Vec3 of_mesh;   ///< d, or zero if it is pinned
    Vec3 of_fluid;  ///< k
  };

  /// The arguments must outlive this. Collective.
  SurfaceTension(const FlowDomain& domain, const MeshWalls& walls, const FluidSettings& fluid);

  /// The owned ones, in rising order.
  [[nodiscard]] std::span<const LocalIndex> nodes() const { return nodes_; }
  [[nodiscard]] Directions directions(LocalIndex node) const;

  /// The normals and then the loads take the domain as it lies now. Collective.
  void follow_normals();
  void set_loads(const Motion& motion);

  /// Laplace's pressure, for the last loads.
  [[nodiscard]] double balancing_pressure() const override;

  void add_residual(std::span<const double> state, std::span<double> residual) const override;
  void add_derivative(std::span<const double> change, std::span<double> derivative) const override;
  void add_tangent(BlockMatrix& tangent) const override;

 private:
  /// The load on node a is k_a `stiffness` k_b·u_b.
  struct Coupling {
    LocalIndex a;
    LocalIndex b;
    double stiffness;
    int face_block;
    std::size_t place;  ///< among that block's matrix entries
  };

  void add_face(const FaceQuadrature& faces, int element, const Motion& motion);
  void cancel_net_force();
  void add_load(LocalIndex node, const Vec3& load);

  const FlowDomain* domain_;
  const MeshWalls* walls_;
  const FluidSettings* fluid_;
  Mat3 translations_;            ///< projects on those that nothing resists
  std::vector<double> normals_;  ///< n as [node][d], at the owned nodes
  std::vector<LocalIndex> nodes_;
  Vec3 net_force_;                ///< of this rank's tension
  std::vector<double> of_mesh_;   ///< d
  std::vector<double> of_fluid_;  ///< k
  std::vector<double> loads_;     ///< this rank's, without the part that follows u
  std::vector<Coupling> couplings_;
};

}  // namespace rotini
