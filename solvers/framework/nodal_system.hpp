#pragma once

#include "bc/integral_conditions.hpp"
#include "phasta_core/algebra/weighted_krylov.hpp"
#include "solvers/framework/part_system.hpp"
#include "solvers/framework/precision_keeper.hpp"

namespace rotini {

/// Constrained equations Sᵀ R = 0 whose state is one nodal table, with its ghosts up to date. This
/// measures and differentiates them, and a derived class has their terms and their tangent.
///
/// A state may hold coefficients. Residuals and the vectors of linear solves always belong to the
/// values at the nodes. All calls that are not plain accessors are collective.
class NodalSystem : public PartSystem {
 public:
  enum class Accuracy : std::uint8_t { of_a_difference, best };

  void make_admissible(std::span<double> correction) const final;
  ResidualSize evaluate(const Stage& stage, const Request& request) override;
  LinearOutcome solve(std::span<double> correction, const LinearGoal& goal) final;
  [[nodiscard]] std::vector<double> inner_products(
      std::span<const std::span<const float>> states) const final;
  [[nodiscard]] std::string worst_place() const override;
  void forget_past() override { precision_ = {}; }

  [[nodiscard]] std::size_t size() const final { return unconstrained_.size(); }
  /// For each owned equation, one over the root of its diagonal.
  [[nodiscard]] virtual std::span<const double> weights() const = 0;
  /// The norms and the two residuals are of the last evaluation, on the owned nodes.
  [[nodiscard]] const Norms& norms() const final { return norms_; }
  [[nodiscard]] std::span<const double> residual() const { return residual_; }
  [[nodiscard]] std::span<const double> unconstrained_residual() const { return unconstrained_; }
  /// A steady solve keeps its first reference for as long as the residual at rest is zero.
  void add_reference(State& state, const std::string& name) {
    state.add_table(name, reference_, width_);
  }
  [[nodiscard]] Effort effort() const final { return effort_; }

  /// Sᵀ R′ S `direction` at the last stage, with any damping, on the owned rows.
  void differentiate(std::span<const double> direction, std::span<double> change,
                     Accuracy accuracy = Accuracy::best);

  /// The values of a state: itself, or else a copy that is valid until the next call.
  [[nodiscard]] virtual std::span<const double> values_of(std::span<const double> state) {
    return state;
  }

  // For a `CoupledSystem`.

  /// The last stage, moved by `size` times a direction on the owned nodes. Valid until the next
  /// call.
  Stage nudged(std::span<const double> direction, double size);
  /// The residual at such a stage, less the last one, over `size`.
  void difference(const Stage& stage, double size, std::span<double> change);
  /// Adds the part of the tangent's product that comes from the raised diagonal.
  virtual void add_damping(std::span<const double> in, std::span<double> out) const = 0;
  /// With the last matrix, against minus any residual.
  LinearOutcome solve_linear(std::span<double> residual, std::span<double> correction,
                             const LinearGoal& goal, const LinearMap& derivative);
  /// Turns the result of such a solve into a correction of the last state.
  void make_step(std::span<double> result);

 protected:
  /// For so many unknowns a row, which begin with this quantity. The domain must outlive this.
  NodalSystem(const Domain& domain, int width, Quantity quantity);

  /// Fills the owned rows of R, and renews the tangent if the request says so. Returns the values
  /// of the stage's state.
  virtual std::span<const double> assemble(const Stage& stage, const Request& request,
                                           std::span<double> residual) = 0;
  /// Fills R again, with all that the tangent does not cover held as it was.
  virtual void assemble_again(const Stage& stage, std::span<double> residual) = 0;
  /// Fills the owned rows of R′ `direction` at the last stage, if there is a loop for it. A forward
  /// difference serves where there is none.
  virtual bool assemble_derivative(std::span<const double> /*direction*/,
                                   std::span<double> /*derivative*/) {
    return false;
  }
  /// `solve_linear` without any `IntegralConditions`. GMRES uses `derivative`, if there is one, in
  /// place of the matrix's product.
  virtual LinearOutcome solve_tangent(std::span<double> residual, std::span<double> correction,
                                      const LinearGoal& goal, const LinearMap& derivative) = 0;
  /// Sᵀ, on the owned rows.
  virtual void project(std::span<double> table) const = 0;
  /// Takes out of a residual, or of a correction, what a singular tangent cannot meet or fix.
  virtual void balance_residual(std::span<double> /*residual*/) const {}
  virtual void fix_level(std::span<double> /*correction*/) const {}
  /// Sees each correction of a state before it is taken, and may shorten it on single owned rows.
  virtual void review_step(std::span<const double> /*state*/, std::span<double> /*correction*/) {}
  /// The tangent's estimate of the change in a constrained residual, on the owned rows.
  virtual void multiply(std::span<const double> in, std::span<double> out) = 0;
  /// Whether solves take the exact derivative in place of the matrix, with a new tangent that was
  /// asked for so.
  [[nodiscard]] virtual bool differentiates(const Stage& /*stage*/, const Request& request) const {
    return request.tangent == Tangent::exact;
  }

  /// Whether the equations have since changed so much that solves need the exact derivative anyway.
  [[nodiscard]] virtual bool matrix_is_outdated() const { return false; }

  /// Whether `assemble` heeds `Stage::precision`.
  [[nodiscard]] virtual bool has_single_precision() const { return false; }

  /// Where the stiffness can fall by many orders, the first residual is no scale. It then counts
  /// for at most the size of the terms at the last tangent.
  void bound_reference() { bounds_reference_ = true; }
  /// Later evaluations and solves meet these conditions too. They must outlive this.
  void add_integral_conditions(IntegralConditions& conditions) {
    integrals_ = conditions.empty() ? nullptr : &conditions;
  }
  [[nodiscard]] bool has_outlets() const {
    return integrals_ != nullptr && integrals_->has_outlets();
  }
  Effort& effort_so_far() { return effort_; }

 private:
  [[nodiscard]] int node_width() const { return width_ * domain_->space.rows_a_node(); }
  /// Fills the unconstrained residual and the constrained one, which may be the same. Returns the
  /// values of the stage's state.
  std::span<const double> find_residual(const Stage& stage, const Request& request,
                                        std::vector<double>& unconstrained,
                                        std::vector<double>& residual);
  /// Sets the two residuals, any new reference and the norms.
  void evaluate_once(const Stage& stage, const Request& request);
  /// The norm of the change that single precision makes to the last residual.
  double rounding_of_residual();
  void make_correction(std::span<double> result) const;
  void measure_norms(std::span<const double> values);
  void take_forward_difference(std::span<double> change);
  /// Sets `nudge_` to S times a direction.
  void take_direction(std::span<const double> direction);
  Stage moved_along_nudge(double size);

  const Domain* domain_;
  int width_;
  Quantity quantity_;
  IntegralConditions* integrals_ = nullptr;
  std::vector<double> unconstrained_;
  std::vector<double> residual_;
  std::vector<double> reference_;
  std::vector<double> nudge_;
  std::vector<double> nudged_state_;
  std::vector<double> nudged_rate_;
  Stage stage_;  ///< of the last residual
  bool differentiates_ = false;
  bool bounds_reference_ = false;
  double most_reference_ = HUGE_VAL;
  Norms norms_;
  PrecisionKeeper precision_;
  Effort effort_;
};

/// For the flow and for each scalar.
KrylovSettings krylov_settings(const ProblemSettings& problem);

/// Σ (values/weights)² over all ranks. Collective.
double squared_change(const Communicator& comm, std::span<const double> values,
                      std::span<const double> weights);

}  // namespace rotini
