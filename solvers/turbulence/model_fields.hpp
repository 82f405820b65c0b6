#pragma once

#include "solvers/turbulence/turbulence_domain.hpp"

namespace rotini {

/// A turbulence model evaluated at all nodes, for one velocity and one state. A state has ν̃, or k
/// and ln ω, for each node. Calls that are not plain accessors are collective.
class ModelFields {
 public:
  /// What a node's neighbours need of it.
  struct Shared {
    kernel::ModelValues values{};  ///< ν̃, or k and ω
    kernel::ModelValues diffusivity{};
  };

  /// The domain must outlive this.
  explicit ModelFields(const TurbulenceDomain& domain) : domain_(&domain) {}

  void set_velocity(const FieldView& velocity);
  /// Needs the velocity.
  void set_state(std::span<const double> state);

  /// That of a state, but under a wall function it follows from k.
  [[nodiscard]] double log_omega(LocalIndex owned, std::span<const double> state) const;

  /// For each column of the stencil.
  [[nodiscard]] std::span<const Shared> shared() const { return shared_; }
  [[nodiscard]] const Vec3& velocity(LocalIndex owned) const { return velocities_[owned]; }
  [[nodiscard]] const kernel::ModelValues& source(LocalIndex owned) const {
    return sources_[owned];
  }
  /// The velocity with which the cross-diffusion carries ω.
  [[nodiscard]] const Vec3& drift(LocalIndex owned) const { return drifts_[owned]; }
  [[nodiscard]] double strain(LocalIndex owned) const { return shears_[owned].strain; }
  /// With its derivatives, for the last state.
  [[nodiscard]] kernel::ModelPoint point(LocalIndex owned, bool with_damping = true) const;
  /// ν_t at all nodes. It is zero on the walls.
  [[nodiscard]] const std::vector<double>& eddy_viscosity() const { return eddy_viscosity_; }

 private:
  struct Shear {
    double vorticity = 0;
    double strain = 0;
  };

  /// ∇k and ∇ ln ω.
  [[nodiscard]] std::pair<Vec3, Vec3> slopes(LocalIndex owned) const;

  const TurbulenceDomain* domain_;
  std::vector<Vec3> velocities_;  ///< by column
  std::vector<Shear> shears_;
  std::vector<Shared> shared_;
  std::vector<double> logarithms_;  ///< of ω, by column
  std::vector<kernel::ModelValues> sources_;
  std::vector<double> cross_slopes_;
  std::vector<Vec3> drifts_;
  std::vector<double> eddy_viscosity_;
};

}  // namespace rotini
