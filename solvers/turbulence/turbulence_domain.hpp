#pragma once

#include "bc/given_speeds.hpp"
#include "element_kernels/turbulence/model_point.hpp"
#include "phasta_core/algebra/edge_stencil.hpp"
#include "solvers/flow/conditions/flow_domain.hpp"

namespace rotini {

/// What a turbulence model needs of the mesh and its boundaries. Calls are collective.
class TurbulenceDomain {
 public:
  /// The arguments must outlive this.
  TurbulenceDomain(const FlowDomain& domain, const FlowSettings& settings);

  enum class Place : std::uint8_t {
    inside,
    inlet,     ///< where the values of the free stream are held
    law_wall,  ///< a wall that has a wall function
    wall,
    solid,
  };
  struct Node {
    Place place = Place::inside;
    bool is_above_law = false;  ///< whether it shares a cell with a wall function's node
    Vec3 opening;               ///< ∫ N n dΓ over the faces that fluid may cross
    Vec3 frame;                 ///< the velocity of a rotating zone, by its share of the volume
  };

  [[nodiscard]] const FlowDomain& flow() const { return *flow_; }
  [[nodiscard]] const Space& space() const { return flow_->space; }
  [[nodiscard]] const RansSettings& settings() const { return *rans_; }
  [[nodiscard]] int equations() const { return rans_->has_omega() ? 2 : 1; }
  [[nodiscard]] double viscosity() const { return viscosity_; }
  /// Made at the first call, so that checking a case needs none.
  [[nodiscard]] const EdgeStencil& stencil() const {
    return stencil_ ? *stencil_ : stencil_.emplace(flow_->fluid_sparsity());
  }

  /// A wall, or a given velocity that only slides along its boundary.
  [[nodiscard]] bool is_wall(int patch) const;
  [[nodiscard]] const WallLayers& layers() const { return layers_; }
  [[nodiscard]] const Node& node(LocalIndex owned) const { return nodes_[owned]; }
  [[nodiscard]] const std::vector<double>& distances() const { return distances_; }

  /// The typical speed and length that the data of the case suggest.
  [[nodiscard]] double speed() const { return speed_; }
  [[nodiscard]] double length() const { return length_; }

  /// A guess at that of the boundary layers.
  [[nodiscard]] double layer_thickness() const { return layer_thickness_; }

  /// ν̃, or k and ω, of the case's own free stream.
  [[nodiscard]] kernel::ModelValues free_stream(const Vec3& position, double time) const {
    return values_of(rans_->free_stream, speed_, position, time);
  }
  /// Those of the fluid that enters at each owned node, and zero where none can.
  [[nodiscard]] std::vector<kernel::ModelValues> entering(double time) const;
  [[nodiscard]] bool entering_varies() const;

 private:
  [[nodiscard]] kernel::ModelValues values_of(const FreeTurbulence& given, double speed,
                                              const Vec3& position, double time) const;
  [[nodiscard]] Place place_of(int patch) const;
  /// Those of `RansSettings::at_vertices` that this rank owns, by node.
  [[nodiscard]] std::vector<std::pair<LocalIndex, double>> vertex_values() const;
  void find_places();
  void find_frames(const FlowSettings& settings);
  [[nodiscard]] double typical_speed(const FlowSettings& settings) const;

  const FlowDomain* flow_;
  const RansSettings* rans_;
  double viscosity_;
  std::vector<GivenSpeed> speeds_;
  WallLayers layers_;
  std::vector<double> distances_;
  std::vector<Node> nodes_;
  double length_ = 0;
  double speed_ = 0;
  double layer_thickness_ = 0;
  mutable std::optional<EdgeStencil> stencil_;
};

}  // namespace rotini
