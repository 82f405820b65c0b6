#pragma once

#include "solvers/coupled_system.hpp"
#include "solvers/flow/buoyancy.hpp"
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

  const FlowDomain* domain_;
  FlowSystem* flow_;
  Carrier carrier_;
  Scalars scalars_;
  std::optional<CoupledSystem> coupled_;
  std::vector<double> values_;
  Buoyancy buoyancy_;
  std::vector<double> force_;
};

}  // namespace rotini
