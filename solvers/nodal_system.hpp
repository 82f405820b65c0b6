#pragma once

#include "phasta_core/algebra/krylov.hpp"
#include "solvers/domain.hpp"
#include "solvers/solver.hpp"
#include "time_integration/implicit_system.hpp"

namespace rotini {

/// Constrained equations Sᵀ R = 0 whose state is one nodal table, with its ghosts up to date. This
/// measures and differentiates them, and a derived class has their terms and their tangent.
///
/// A state may hold coefficients. Residuals and the vectors of linear solves always belong to the
/// values at the nodes. All calls that are not plain accessors are collective.
class NodalSystem : public ImplicitSystem {
 public:
  /// Squared, in the norm of `weights`.
  struct Norms {
    double residual = 0;
    double reference = 0;
    double terms = 0;   ///< of the state times the diagonal
    double spread = 0;  ///< the same, without a level that means nothing
  };

  enum class Accuracy : std::uint8_t { of_a_difference, best };

  void make_admissible(std::span<double> correction) const final;
  ResidualSize evaluate(const Stage& stage, const Request& request) override;
  LinearOutcome solve(std::span<double> correction, const LinearGoal& goal) override;
  [[nodiscard]] std::vector<double> inner_products(
      std::span<const std::span<const float>> states) const final;
  [[nodiscard]] std::string worst_place() const override;

  [[nodiscard]] std::size_t size() const { return unconstrained_.size(); }
  /// For each owned equation, one over the root of its diagonal.
  [[nodiscard]] virtual std::span<const double> weights() const = 0;
  /// These three are of the last evaluation, on the owned nodes.
  [[nodiscard]] const Norms& norms() const { return norms_; }
  [[nodiscard]] std::span<const double> residual() const { return residual_; }
  [[nodiscard]] std::span<const double> unconstrained_residual() const { return unconstrained_; }
  /// A steady solve keeps its first reference for as long as the residual at rest is zero.
  void add_reference(State& state, const std::string& name) {
    state.add_table(name, reference_, width_);
  }
  /// Without the iteration counts, which the marcher keeps.
  [[nodiscard]] Effort effort() const { return effort_; }

  /// Sᵀ R′ S `direction` at the last stage, with any damping, on the owned rows.
  void differentiate(std::span<const double> direction, std::span<double> change,
                     Accuracy accuracy = Accuracy::best);

  // For a system that this is a part of.

  /// The last stage, moved by `size` times a direction on the owned nodes. Valid until the next
  /// call.
  Stage nudged(std::span<const double> direction, double size);
  /// The residual at such a stage, less the last one, over `size`.
  void difference(const Stage& stage, double size, std::span<double> change);
  /// Adds the part of the tangent's product that comes from the raised diagonal.
  virtual void add_damping(std::span<const double> in, std::span<double> out) const = 0;
  /// With the last matrix, against minus any residual.
  virtual LinearOutcome solve_linear(std::span<double> residual, std::span<double> correction,
                                     const LinearGoal& goal, const LinearMap& derivative) = 0;
  /// Turns a result of that into a correction of the state.
  void complete(std::span<double> correction) const;

 protected:
  /// For so many unknowns a row, which begin with this quantity. The domain must outlive this.
  NodalSystem(const Domain& domain, int width, Quantity quantity);

  /// Fills the owned rows of R, and renews the tangent if the request says so. Returns the values
  /// of the stage's state.
  virtual std::span<const double> assemble(const Stage& stage, const Request& request,
                                           std::span<double> residual) = 0;
  /// The same, with all that the tangent does not cover held as it was.
  virtual void assemble_again(const Stage& stage, std::span<double> residual) = 0;
  /// Fills the owned rows of R′ `direction` at the last stage, if there is a loop for it. A forward
  /// difference serves where there is none.
  virtual bool assemble_derivative(std::span<const double> /*direction*/,
                                   std::span<double> /*derivative*/) {
    return false;
  }
  /// Sᵀ, on the owned rows.
  virtual void project(std::span<double> table) const = 0;
  /// Takes out of a residual, or of a correction, what a singular tangent cannot meet or fix.
  virtual void balance(std::span<double> /*residual*/) const {}
  virtual void fix_level(std::span<double> /*correction*/) const {}
  /// The last change to a constrained residual.
  virtual void finish(std::span<double> /*residual*/, std::span<const double> /*values*/) {}
  /// The tangent's estimate of the change in such a residual, on the owned rows.
  virtual void multiply(std::span<const double> in, std::span<double> out) = 0;
  virtual void to_values(std::span<double> /*state*/) const {}
  virtual void to_coefficients(std::span<double> /*state*/) const {}
  /// Whether solves take the exact derivative in place of the matrix, with a new tangent that was
  /// asked for so.
  [[nodiscard]] virtual bool differentiates(const Stage& /*stage*/, const Request& request) const {
    return request.tangent == Tangent::exact;
  }

  /// Whether the equations have since changed so much that solves need the exact derivative anyway.
  [[nodiscard]] virtual bool matrix_is_outdated() const { return false; }

  /// Where the stiffness can fall by many orders, the first residual is no scale. It then counts
  /// for at most the size of the terms at the last tangent.
  void bound_reference() { bounds_reference_ = true; }
  Effort& effort_so_far() { return effort_; }

 private:
  [[nodiscard]] int node_width() const { return width_ * domain_->space.rows_a_node(); }
  void measure(std::span<const double> values);
  void take_forward_difference(std::span<double> change);
  /// Sets `nudge_` to S times a direction.
  void take_direction(std::span<const double> direction);
  Stage moved_along_nudge(double size);

  const Domain* domain_;
  int width_;
  Quantity quantity_;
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
  Effort effort_;
};

/// For the flow and for each scalar.
KrylovSettings krylov_settings(const ProblemSettings& problem);

/// The residual relative to the reference.
ResidualSize size_of(const NodalSystem::Norms& norms);

/// The root of Σ (weights residual)² over all ranks. Collective.
double weighted_norm(const Communicator& comm, std::span<const double> residual,
                     std::span<const double> weights);

/// Σ (values/weights)² over all ranks. Collective.
double squared_change(const Communicator& comm, std::span<const double> values,
                      std::span<const double> weights);

}  // namespace rotini
