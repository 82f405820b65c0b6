#pragma once

#include <optional>
#include <vector>

#include "solvers/flow/inflow_check.hpp"
#include "solvers/flow/linearized_flow.hpp"
#include "solvers/flow/pressure_level.hpp"
#include "solvers/solver.hpp"
#include "time_integration/implicit_system.hpp"

namespace rotini {

/// The constrained flow equations Sᵀ R = 0. A state is a table of the coefficients of velocity and
/// pressure, with its ghosts up to date.
class FlowSystem final : public ImplicitSystem {
 public:
  /// Allocates no matrix until one is asked for. Collective. The arguments must outlive this.
  FlowSystem(FlowDomain& domain, const FlowSettings& settings);

  [[nodiscard]] StateLayout layout() const override;
  void constrain(double time, std::span<double> state) override;
  void make_admissible(std::span<double> correction) const override;
  ResidualSize evaluate(const Stage& stage, const Request& request) override;
  LinearOutcome solve(std::span<double> correction, const LinearGoal& goal) override;
  [[nodiscard]] std::vector<double> inner_products(
      std::span<const std::span<const float>> states) const override;
  double crossing_rate(std::span<const double> state) override;
  [[nodiscard]] std::string worst_place() const override;

  [[nodiscard]] const PressureLevel& pressure_level() const { return level_; }
  [[nodiscard]] double mesh_imbalance() const {
    return inflow_check_ ? inflow_check_->mesh_imbalance() : 0;
  }
  [[nodiscard]] FlowTerms& terms() {
    return high_order_ ? static_cast<FlowTerms&>(*high_order_) : order_one_;
  }

  /// Of the last state that `crossing_rate` was given.
  [[nodiscard]] const FlowMeasures& measures() const { return measures_; }

  /// The last residual before the constraints, on the owned nodes.
  [[nodiscard]] std::span<const double> unconstrained_residual() const { return unconstrained_; }

  /// A steady solve measures all its residuals against one.
  void add_reference(State& state) {
    state.add_table("reference_residual", reference_, domain_->width());
  }

  /// The preconditioner is otherwise kept from step to step, so it depends on the run's past.
  void drop_preconditioner() {
    if (linearized_ != nullptr) linearized_->solver().drop_multigrid();
  }

  /// Frees the matrices. The next evaluation must ask for a new tangent.
  void drop_matrices();

  /// Without the iteration counts, which the marcher keeps.
  [[nodiscard]] Effort effort() const { return effort_; }

 private:
  [[nodiscard]] ResidualSize measure_residual(std::span<const double> values);
  /// `make_admissible` for values at the nodes.
  void admit(std::span<double> values) const;
  /// Sᵀ R′ S `direction` at the last stage, by a forward difference. The direction has values.
  void differentiate(std::span<const double> direction, std::span<double> change);

  FlowDomain* domain_;
  const FlowSettings* settings_;
  PressureLevel level_;
  std::optional<InflowCheck> inflow_check_;
  FlowAssembler order_one_;
  std::unique_ptr<HighOrderAssembler> high_order_;
  std::unique_ptr<LinearizedFlow> linearized_;
  std::vector<double> unconstrained_;
  std::vector<double> residual_;
  std::vector<double> reference_;
  std::vector<double> values_;
  std::vector<double> nudge_;
  std::vector<double> nudged_state_;
  std::vector<double> nudged_rate_;
  Stage stage_;  ///< of the last residual
  Tangent tangent_ = Tangent::approximate;
  double state_scale_ = 0;  ///< the size of that stage's state, and of the correction that it needs
  FlowMeasures measures_;
  Effort effort_;
};

}  // namespace rotini
