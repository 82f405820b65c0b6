#pragma once

#include "element_kernels/turbulence/wall_laws.hpp"
#include "solvers/discretization/domain.hpp"
#include "solvers/settings/flow_settings.hpp"

namespace rotini {

/// Joins a node of a wall's face to the node above it, in the cell behind that face.
struct WallLink {
  LocalIndex node = 0;
  LocalIndex above = 0;
  int patch = 0;
  double area = 0;    ///< the node's share of the face
  double height = 0;  ///< of the other node
  Vec3 normal;
  Vec3 frame;  ///< the velocity that the node above would have if it turned with the wall
  int face_block = 0;
  int place = 0;  ///< of the pair among that block's `MatrixTarget::entries`
};

/// SST needs no deficit, since its ω is too high on such cells by about as much as makes up for it.
inline kernel::WallLaw wall_law_of(const FlowSettings& settings) {
  constexpr double of_spalart_allmaras = 1.45;
  const bool has_deficit =
      settings.rans && settings.rans->has_wall_functions && !settings.rans->has_omega();
  return {settings.fluid.viscosity / settings.fluid.density, has_deficit ? of_spalart_allmaras : 0};
}

/// The first cells on some walls, and the friction that the law of the wall finds in them.
class WallLayers {
 public:
  /// The domain must outlive this.
  WallLayers(const Domain& domain, const std::function<bool(int patch)>& is_wanted,
             const kernel::WallLaw& law);

  [[nodiscard]] std::span<const WallLink> links() const { return links_; }
  /// Along the wall and relative to it, at the node above.
  [[nodiscard]] Vec3 slip(const WallLink& link, const FieldView& velocity) const;
  [[nodiscard]] kernel::WallFriction friction(const WallLink& link, const Vec3& slip) const {
    return law_.friction(norm(slip), link.height);
  }

  /// Finds the friction velocity at the nodes, for `diffusivity`. Collective.
  void set_velocity(const FieldView& velocity);
  [[nodiscard]] bool has(LocalIndex node) const { return areas_[node] > 0; }
  /// The mean over a wall node's links.
  [[nodiscard]] double height(LocalIndex node) const { return heights_[node]; }
  /// That of the first cells at a wall's node, for a scalar with this molecular one.
  [[nodiscard]] double diffusivity(LocalIndex node, double molecular) const {
    return law_.diffusivity(friction_velocities_[node], heights_[node], molecular);
  }
  /// The mean of a vector over each node's links, as [node][d]. Collective.
  [[nodiscard]] std::vector<double> mean_of(
      const std::function<Vec3(const WallLink&)>& vector) const;

 private:
  void add_links(int face_block);
  [[nodiscard]] std::vector<double> mean_size(
      const std::function<double(const WallLink&)>& size) const;

  const Domain* domain_;
  kernel::WallLaw law_;
  std::vector<WallLink> links_;
  std::vector<double> areas_;
  std::vector<double> heights_;
  std::vector<double> friction_velocities_;
};

}  // namespace rotini
