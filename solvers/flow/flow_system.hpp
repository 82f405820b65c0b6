#pragma once

#include <optional>
#include <vector>

#include "solvers/flow/inflow_check.hpp"
#include "solvers/flow/integral_conditions.hpp"
#include "solvers/flow/linearized_flow.hpp"
#include "solvers/nodal_system.hpp"

namespace rotini {

/// The flow equations. A state is a table of the coefficients of velocity and pressure.
class FlowSystem final : public NodalSystem {
 public:
  /// Allocates no matrix until one is asked for. Collective. The arguments must outlive this.
  FlowSystem(FlowDomain& domain, const FlowSettings& settings);

  [[nodiscard]] StateLayout layout() const override;
  void constrain(double time, std::span<double> state) override;
  [[nodiscard]] Approach approach() const override;
  void set_to_rest(std::span<double> state) override;
  [[nodiscard]] Subscales* subscales() override { return terms().subscales().all(); }
  int guess_steady_state(std::span<double> state) override;
  ResidualSize evaluate(const Stage& stage, const Request& request) override;
  LinearOutcome solve(std::span<double> correction, const LinearGoal& goal) override;
  double crossing_rate(std::span<const double> state) override;
  [[nodiscard]] std::span<const double> weights() const override {
    return linearized_->solver().weights();
  }
  void add_damping(std::span<const double> in, std::span<double> out) const override {
    linearized_->solver().add_damping(in, out);
  }
  LinearOutcome solve_linear(std::span<double> residual, std::span<double> correction,
                             const LinearGoal& goal, const LinearMap& derivative) override;

  [[nodiscard]] const PressureLevel& pressure_level() const { return level_; }
  [[nodiscard]] IntegralConditions& integral_conditions() { return integrals_; }
  [[nodiscard]] double mesh_imbalance() const {
    return inflow_check_ ? inflow_check_->mesh_imbalance() : 0;
  }
  void add_state(State& state) {
    integrals_.add_state(state);
    terms().add_state(state);
    terms().subscales().add_state(state);
    if (inflow_check_) inflow_check_->add_state(state);
  }
  [[nodiscard]] FlowTerms& terms() {
    if (bubbles_) return *bubbles_;
    return high_order_ ? static_cast<FlowTerms&>(*high_order_) : order_one_;
  }
  /// Of the last state that `crossing_rate` was given.
  [[nodiscard]] const FlowMeasures& measures() const { return measures_; }

  /// Later evaluations read a force per unit mass from this table, which is laid out as a state's
  /// values.
  void set_buoyancy(const std::vector<double>& table) { buoyancy_ = &table; }
  /// √(g′/L), from how much that force differs over the domain. Zero without it.
  [[nodiscard]] double free_fall_rate() const;
  /// They write their drift here.
  void set_drift(PointVectors& drift) { drift_ = &drift; }

  /// The preconditioner is otherwise kept from step to step, so it depends on the run's past.
  void drop_preconditioner();
  /// Frees the matrices. The next evaluation must ask for a new tangent.
  void drop_matrices();

 private:
  std::span<const double> assemble(const Stage& stage, const Request& request,
                                   std::span<double> residual) override;
  void assemble_again(const Stage& stage, std::span<double> residual) override {
    terms().assemble_residual(pushed(stage), residual);
  }
  bool assemble_derivative(std::span<const double> direction,
                           std::span<double> derivative) override;
  void project(std::span<double> table) const override {
    domain_->constraints.project(table, domain_->width());
  }
  void balance(std::span<double> residual) const override {
    level_.balance(residual, domain_->width());
  }
  void fix_level(std::span<double> correction) const override { level_.remove_mean(correction); }
  void finish(std::span<double> residual, std::span<const double> values) override {
    integrals_.restate(residual, values);
  }
  void multiply(std::span<const double> in, std::span<double> out) override;
  void to_values(std::span<double> state) const override { domain_->to_values(state); }
  void to_coefficients(std::span<double> state) const override { domain_->to_coefficients(state); }
  [[nodiscard]] bool differentiates(const Stage& stage, const Request& request) const override;

  /// The forces that follow the solution stand beside the acceleration in every term, so this takes
  /// them from the stage's rate.
  Stage pushed(Stage stage);

  FlowDomain* domain_;
  const FlowSettings* settings_;
  PressureLevel level_;
  std::optional<InflowCheck> inflow_check_;
  FlowAssembler order_one_;
  std::unique_ptr<HighOrderAssembler> high_order_;
  std::unique_ptr<BubbleAssembler> bubbles_;
  IntegralConditions integrals_;
  std::unique_ptr<LinearizedFlow> linearized_;
  const std::vector<double>* buoyancy_ = nullptr;
  PointVectors* drift_ = nullptr;
  std::vector<double> values_;
  std::vector<double> pushed_rate_;
  FlowMeasures measures_;
};

}  // namespace rotini
