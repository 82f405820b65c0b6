#pragma once

#include "solvers/coupled_system.hpp"
#include "solvers/flow/flow_system.hpp"
#include "solvers/transport/scalars.hpp"

namespace rotini {

/// The scalars of a flow, which may be none, and what passes between them and it.
class CarriedScalars {
 public:
  /// Collective. The arguments must outlive this, and it stays where it was made.
  CarriedScalars(const FlowDomain& domain, const FlowSettings& settings, FlowSystem& flow);
  CarriedScalars(const CarriedScalars&) = delete;
  CarriedScalars& operator=(const CarriedScalars&) = delete;

  [[nodiscard]] Scalars& scalars() { return scalars_; }
  [[nodiscard]] const Scalars& scalars() const { return scalars_; }
  /// The equations of both.
  [[nodiscard]] ImplicitSystem& system() {
    return coupled_ ? static_cast<ImplicitSystem&>(*coupled_) : *flow_;
  }
  [[nodiscard]] Effort effort() const { return coupled_ ? coupled_->effort() : flow_->effort(); }

 private:
  void carry(std::span<const double> flow_state);
  void push(double time, std::span<const double> scalars);
  void set_directions(double time);

  const FlowDomain* domain_;
  const FlowSettings* settings_;
  FlowSystem* flow_;
  Carrier carrier_;
  Scalars scalars_;
  std::optional<CoupledSystem> coupled_;
  std::vector<double> values_;
  std::vector<double> buoyancy_;
  std::vector<std::vector<Vec3>>
      directions_;  ///< each scalar's buoyancy at the nodes, if it has any
  std::optional<double> directions_time_;
};

}  // namespace rotini
