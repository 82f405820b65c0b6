#pragma once

#include "bc/scalar_values.hpp"
#include "solvers/framework/nodal_system.hpp"
#include "solvers/scalar/bound_limiter.hpp"
#include "solvers/scalar/capturing_fallback.hpp"
#include "solvers/scalar/held_fluxes.hpp"
#include "solvers/scalar/scalar_assembler.hpp"
#include "solvers/scalar/scalar_linear_solver.hpp"

namespace rotini {

/// The equation of one scalar. A state holds its values at the nodes, whatever the flow's basis.
class ScalarSystem final : public NodalSystem {
 public:
  /// Unless a flow has published a "carrier", the scalar has its own velocity. Throws an input
  /// error if the settings do not fit the mesh. Collective. The arguments must outlive this.
  ScalarSystem(const Domain& domain, const ProblemSettings& problem, const ScalarSettings& settings,
               FieldStore& fields);

  [[nodiscard]] StateLayout layout() const override { return {}; }
  void constrain(double time, std::span<double> state) override;
  void set_to_rest(std::span<double> state) override;
  /// A scalar that is zero but for its boundary values starts at its buoyancy's reference, or as
  /// near to that as those values reach.
  int guess_steady_state(std::span<double> state) override;
  /// In its own velocity, as of the last evaluation if there was one. Zero in a flow.
  double crossing_rate(std::span<const double> state) override;
  [[nodiscard]] std::string worst_place() const override;
  [[nodiscard]] std::span<const double> weights() const override { return solver_->weights(); }
  void add_damping(std::span<const double> in, std::span<double> out) const override {
    solver_->add_damping(in, out);
  }
  void forget_past() override;

  [[nodiscard]] bool has_own_velocity() const { return own_velocity_.has_value(); }
  [[nodiscard]] const ScalarSettings& settings() const { return *settings_; }
  [[nodiscard]] const ScalarMaterials& materials() const { return assembler_.materials(); }
  [[nodiscard]] const ScalarAssembler& assembler() const { return assembler_; }
  /// Its own, or the flow's as of the last evaluation, as [node][d].
  [[nodiscard]] std::span<const double> velocity() const { return carrier_->velocity; }
  [[nodiscard]] ScalarBounds& bounds() { return bounds_; }
  [[nodiscard]] const ScalarCondition& condition(int patch) const { return conditions_[patch]; }
  /// Whether no fluid crosses a patch. Its faces' conditions say so in a flow, and else the
  /// velocity.
  [[nodiscard]] bool is_wall(int patch) const { return is_wall_[patch]; }
  /// Whether it is a wall of the fluid that is not insulated.
  [[nodiscard]] bool passes_flux(int patch) const;
  /// The state at the start of the next step, and `ScalarAssembler::set_known`. Collective.
  void set_known(std::span<const double> values, std::span<const double> rate);
  /// At the owned nodes: the last unconstrained residual where the value is given, and elsewhere
  /// what the solids pass to the fluid.
  [[nodiscard]] std::vector<double> reactions() const;
  /// ∫ κ ∂s/∂n dΓ on this rank's faces of each patch. Collective.
  [[nodiscard]] std::vector<double> patch_fluxes(double time, std::span<const double> values,
                                                 std::span<const double> reactions);

 private:
  std::span<const double> assemble(const Stage& stage, const Request& request,
                                   std::span<double> residual) override;
  void assemble_again(const Stage& stage, std::span<double> residual) override;
  LinearOutcome solve_tangent(std::span<double> residual, std::span<double> correction,
                              const LinearGoal& goal, const LinearMap& derivative) override;
  [[nodiscard]] bool has_single_precision() const override {
    return settings_->capturing == 0 && !domain_->high_order;
  }
  [[nodiscard]] bool matrix_is_outdated() const override {
    return has_fallen_back() || matrix_has_holds_ || (limiter_ && limiter_->holds_any());
  }
  void project(std::span<double> table) const override { given_.project(table); }
  void multiply(std::span<const double> in, std::span<double> out) override;

  void set_own_velocity(double time);

  /// Finding and sparing the walls are collective.
  void find_walls();
  void spare_walls();
  [[nodiscard]] bool captures_within_bounds() const;
  /// Before a new tangent of a steady solve, lets the fallback take over or follow. Collective.
  void review_capturing(const Stage& stage, const Request& request);
  [[nodiscard]] bool has_fallen_back() const { return fallback_ && fallback_->is_active(); }
  void accept_tangent(const Request& request);
  void notify(const std::string& text) const;
  void add_passed_on(std::span<double> residual) const;
  /// Adds the limiter's terms to a residual. Collective.
  void limit(const Stage& stage, bool renews, std::span<double> residual);
  [[nodiscard]] BoundLimiter::Input limiter_input(const Stage& stage);

  const Domain* domain_;
  const ProblemSettings* problem_;
  const ScalarSettings* settings_;
  Carrier own_carrier_;
  const Carrier* carrier_;  ///< its own, or the flow's
  std::optional<SampledCoefficient> own_velocity_;
  std::vector<ScalarCondition> conditions_;
  ScalarValues given_;
  ScalarAssembler assembler_;
  std::vector<bool> is_wall_;         ///< by patch
  std::vector<LocalIndex> on_walls_;  ///< with capturing, the owned nodes of those that pass a flux
  ScalarBounds bounds_;
  std::array<const Published<>*, 2> published_{};  ///< sources and reactions, which lift the bounds
  std::optional<BoundLimiter> limiter_;
  bool matrix_has_holds_ = false;
  int solves_in_step_ = 0;
  /// What the held nodes pass to their neighbours, once that is fixed for the rest of the step.
  std::optional<std::vector<double>> passed_on_;
  std::unique_ptr<CapturingFallback> fallback_;
  std::vector<double> at_step_start_;  ///< these two are for the limiter
  std::vector<double> at_step_end_;
  std::optional<HeldFluxes> at_values_;      ///< on the patches that have a value
  std::optional<HeldFluxes> at_interfaces_;  ///< on those of solids that have none
  std::unique_ptr<ScalarLinearSolver> solver_;
  std::vector<double> in_;
  std::vector<double> out_;
};

}  // namespace rotini
