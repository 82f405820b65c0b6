#pragma once

#include "phasta_core/expression/evaluation_time.hpp"
#include "solvers/framework/nodal_system.hpp"
#include "solvers/scalar/scalar_linear_solver.hpp"
#include "solvers/turbulence/model_fields.hpp"

namespace rotini {

/// The transport equations of a turbulence model, as balances over the edges at each node, with
/// upwinding. A neighbour can then only pull a value towards its own, so ν̃ and k stay positive.
///
/// Each equation has a matrix of its own, with only those derivatives that strengthen its diagonal.
/// The rest reach Newton's method through the `CoupledSystem`.
class TurbulenceSystem final : public NodalSystem {
 public:
  /// Each evaluation reads `fields`, which must be those of its stage. The arguments must outlive
  /// this. Collective.
  TurbulenceSystem(const TurbulenceDomain& domain, const ProblemSettings& problem,
                   const ModelFields& fields);

  [[nodiscard]] StateLayout layout() const override { return {width_, width_}; }
  void constrain(double time, std::span<double> state) override;
  [[nodiscard]] Approach approach() const override { return Approach::turbulent; }

  void set_to_rest(std::span<double> state) override;
  double crossing_rate(std::span<const double> /*state*/) override { return 0; }
  [[nodiscard]] std::string worst_place() const override;
  [[nodiscard]] std::span<const double> weights() const override { return weights_; }
  void add_damping(std::span<const double> in, std::span<double> out) const override;
  void forget_past() override;
  [[nodiscard]] StepSize step_size() const override { return step_size_; }

 private:
  std::span<const double> assemble(const Stage& stage, const Request& request,
                                   std::span<double> residual) override;
  void assemble_again(const Stage& stage, std::span<double> residual) override;
  LinearOutcome solve_tangent(std::span<double> residual, std::span<double> correction,
                              const LinearGoal& goal, const LinearMap& derivative) override;
  void project(std::span<double> table) const override;
  void review_step(std::span<const double> state, std::span<double> correction) override;
  void multiply(std::span<const double> in, std::span<double> out) override;
  [[nodiscard]] bool differentiates(const Stage& /*stage*/,
                                    const Request& /*request*/) const override {
    return false;
  }

  void set_time(double time);
  /// Calls `visit(entry, equation, value, pull, sure_pull)` for each neighbour of a node, where the
  /// equation has the term pull (φ − value). The last is its part that is never negative. What
  /// enters through the boundary has no entry.
  template <int Width, typename Visit>
  void for_pulls(LocalIndex node, const Visit& visit) const;
  template <int Width>
  void fill_residual(const Stage& stage, std::span<double> residual) const;
  template <int Width>
  void renew_tangents(const Stage& stage, const Request& request, std::span<const double> residual);
  /// What a pseudo-time step adds to the diagonal of one equation, before its scale.
  [[nodiscard]] double damping_at(LocalIndex node, int equation, const kernel::ModelPoint& at,
                                  double inertia, double residual) const;
  void set_weights();
  /// One equation's column of a table on the owned rows.
  [[nodiscard]] std::vector<double> column_of(std::span<const double> table, int equation) const;

  const TurbulenceDomain* domain_;
  const ProblemSettings* problem_;
  const ModelFields* fields_;
  int width_;
  /// Multiply the equations, so that all their weighted residuals are in the same units.
  kernel::ModelValues scales_{1, 1};
  std::array<std::vector<LocalIndex>, kernel::most_model_equations> held_;
  std::vector<kernel::ModelValues> entering_;
  EvaluationTime time_;
  std::vector<std::unique_ptr<ScalarLinearSolver>> solvers_;
  std::vector<double> couplings_;  ///< the derivative of k's equation by ln ω
  std::vector<double> weights_;
  std::vector<double> dampings_;
  StepSize step_size_;
};

}  // namespace rotini
