#pragma once

#include <deque>

#include "solvers/coupled_system.hpp"
#include "solvers/flow/buoyancy.hpp"
#include "solvers/flow/pressure_datum.hpp"
#include "solvers/fourier/plane_flow.hpp"
#include "solvers/fourier/plane_scalar.hpp"

namespace rotini {

/// The flow and the scalars of a problem on planes, as one system. A state is the flow's table, if
/// there is a flow, and then each scalar's. The members refer to each other.
class PlaneEquations {
 public:
  /// Collective. The arguments must outlive this.
  PlaneEquations(const PlaneDomain& domain, const PlaneBoundary& boundary,
                 const FlowSettings& settings, bool has_flow);

  [[nodiscard]] ImplicitSystem& whole() {
    return coupled_ != nullptr ? static_cast<ImplicitSystem&>(*coupled_) : *flow_;
  }
  /// Null in a transport problem.
  [[nodiscard]] PlaneFlowSystem* flow() const { return flow_.get(); }
  /// In the order of a state.
  [[nodiscard]] std::span<PlaneSystem* const> parts() const { return parts_; }
  [[nodiscard]] int first_scalar() const { return flow_ != nullptr ? 1 : 0; }
  [[nodiscard]] std::span<const double> table(std::span<const double> state, int part) const;

  struct Initial {
    std::vector<double> state;
    bool has_pressure = false;
  };
  /// From the fields that are given, and otherwise from the formulas. Collective.
  [[nodiscard]] Initial initial(const std::vector<VertexField>& given, const PressureDatum& datum);

  [[nodiscard]] Effort effort() const {
    return coupled_ != nullptr ? coupled_->effort() : flow_->effort();
  }

 private:
  const PlaneDomain* domain_;
  const FlowSettings* settings_;
  std::unique_ptr<PlaneFlowSystem> flow_;
  PlaneVelocity velocity_;
  std::deque<PlaneScalarSystem> scalars_;
  std::vector<PlaneSystem*> parts_;
  std::unique_ptr<CoupledSystem> coupled_;
  Buoyancy buoyancy_;
};

}  // namespace rotini
