#pragma once

#include <optional>
#include <vector>

#include "bc/inflow_check.hpp"
#include "solvers/discretization/carrier.hpp"
#include "solvers/flow/linear/linearized_flow.hpp"
#include "solvers/flow/linear/local_damping.hpp"
#include "solvers/framework/nodal_system.hpp"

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
  double crossing_rate(std::span<const double> state) override;
  [[nodiscard]] std::span<const double> weights() const override {
    return linearized_->solver().weights();
  }
  void add_damping(std::span<const double> in, std::span<double> out) const override {
    linearized_->solver().add_damping(in, out);
  }
  void to_values(std::span<double> state) const override { domain_->to_values(state); }
  void to_coefficients(std::span<double> state) const override { domain_->to_coefficients(state); }
  [[nodiscard]] std::span<const double> values_of(std::span<const double> state) override {
    return domain_->values_of(state, values_);
  }
  void forget_past() override;
  [[nodiscard]] StepSize step_size() const override { return step_size_; }

  /// Publishes the "carrier", and reads "body_acceleration", "typical_speed" and, if the terms can
  /// take it, "added_viscosity".
  void connect(FieldStore& fields);
  /// Gives the carrier the velocity of a state.
  void carry(std::span<const double> state);

  [[nodiscard]] const PressureLevel& pressure_level() const { return level_; }
  [[nodiscard]] double mesh_imbalance() const {
    return inflow_check_ ? inflow_check_->mesh_imbalance() : 0;
  }
  void add_state(State& state) {
    terms().add_state(state);
    terms().subscales().add_state(state);
    if (inflow_check_) inflow_check_->add_state(state);
    if (local_damping_) local_damping_->add_state(state);
  }
  [[nodiscard]] FlowTerms& terms() { return *terms_; }
  /// The energy and the CFL rate of the last state that `crossing_rate` was given.
  [[nodiscard]] const FlowMeasures& measures() const { return measures_; }

  /// Frees the matrices. The next evaluation must ask for a new tangent.
  void drop_matrices();

 private:
  std::span<const double> assemble(const Stage& stage, const Request& request,
                                   std::span<double> residual) override;
  void assemble_again(const Stage& stage, std::span<double> residual) override {
    terms().assemble_residual(pushed(stage), residual);
  }
  bool assemble_derivative(std::span<const double> direction,
                           std::span<double> derivative) override {
    return linearized_->differentiate(direction, derivative);
  }
  LinearOutcome solve_tangent(std::span<double> residual, std::span<double> correction,
                              const LinearGoal& goal, const LinearMap& derivative) override {
    return linearized_->solve(residual, correction, goal, derivative);
  }
  void project(std::span<double> table) const override {
    domain_->constraints.project(table, domain_->width());
  }
  void balance_residual(std::span<double> residual) const override {
    level_.balance(residual, domain_->width());
  }
  void fix_level(std::span<double> correction) const override { level_.remove_mean(correction); }
  void review_step(std::span<const double> state, std::span<double> correction) override;
  void multiply(std::span<const double> in, std::span<double> out) override {
    linearized_->multiply(in, out);
  }
  [[nodiscard]] bool has_single_precision() const override { return !domain_->bubbles; }
  [[nodiscard]] bool differentiates(const Stage& stage, const Request& request) const override;

  /// The forces that follow the solution stand beside the acceleration in every term, so this takes
  /// them from the stage's rate.
  Stage pushed(Stage stage);
  /// √(g′/L), from how much the body acceleration differs over the domain. Zero without any.
  [[nodiscard]] double free_fall_rate() const;

  FlowDomain* domain_;
  const FlowSettings* settings_;
  PressureLevel level_;
  std::optional<InflowCheck> inflow_check_;
  std::unique_ptr<FlowTerms> terms_;
  std::unique_ptr<LinearizedFlow> linearized_;
  Carrier carrier_;
  Published<> none_;
  const Published<>* accelerations_ = &none_;
  const Published<>* viscosities_ = &none_;
  Published<double> no_speeds_;
  const Published<double>* typical_speeds_ = &no_speeds_;  ///< of a turbulence model
  std::optional<LocalDamping> local_damping_;              ///< in a steady solve with one
  bool is_newtons_ = false;  ///< whether the last tangent was asked to be exact
  StepSize step_size_;
  std::vector<double> values_;
  std::vector<double> pushed_rate_;
  FlowMeasures measures_;
};

}  // namespace rotini
