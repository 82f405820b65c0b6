#pragma once

#include "solvers/framework/nodal_system.hpp"
#include "solvers/planes/mode_solver.hpp"
#include "solvers/planes/nodal_laplacian.hpp"
#include "solvers/planes/plane_constraints.hpp"

namespace rotini {

/// The "carrier" on planes: a velocity in four columns, at the rows and at the samples.
struct PlaneVelocity {
  void set(const PlaneDomain& domain, std::span<const double> values) {
    at_rows.assign(values.begin(), values.end());
    domain.transform->sample(values, 4, {&at_samples, 1});
  }

  std::vector<double> at_rows;
  std::vector<double> at_samples;
  PointVectors drift;                ///< ū − u of a flow, with the points of all samples
  mutable bool needs_drift = false;  ///< set by a reader, or else the flow writes no drift
};

/// A flow or a scalar on a `PlaneDomain`. Its residual is formed at the samples. GMRES works on a
/// difference of that, and the tangent about the mean along z preconditions it, mode by mode.
class PlaneSystem : public NodalSystem {
 public:
  using LoadVisitor = std::function<void(int patch, const Vec3& position, const Vec3& load)>;

  void constrain(double time, std::span<double> state) override;
  [[nodiscard]] std::span<const double> weights() const final { return weights_; }
  /// The modes' factors are those of Newton's tangent about the mean flow.
  [[nodiscard]] Approach approach() const final { return Approach::pseudo_time; }
  void add_damping(std::span<const double> in, std::span<double> out) const final;

  [[nodiscard]] int width() const { return width_; }
  /// The factors otherwise outlast many steps, so they depend on the run's past.
  void forget_past() final { factored_shift_ = 0; }

  /// Visits this rank's parts of ∫ σ n dΓ, or of ∫ κ ∂s/∂n dΓ. Collective.
  void visit_loads(double time, std::span<const double> values, std::span<const double> reactions,
                   const LoadVisitor& visit);

 protected:
  /// The domain and the boundary must outlive this.
  PlaneSystem(const PlaneDomain& domain, const PlaneBoundary& boundary,
              const ProblemSettings& problem, int width);

  virtual PlaneConstraints& constraints() = 0;
  [[nodiscard]] virtual const PlaneConstraints& constraints() const = 0;
  /// Evaluates the data. Collective.
  virtual void set_time(double time) = 0;
  /// `PlanePoint::inertia` at the rows. `again` is for `NodalSystem::assemble_again`.
  virtual std::span<const double> inertia(const Stage& stage, bool again) = 0;
  virtual void add_cells(const Stage& stage, SampledTables tables, double* source,
                         double* flux) = 0;
  virtual void add_tangent(const Stage& stage, SampledTables means, ModeMatrices& matrices) = 0;
  [[nodiscard]] virtual bool has_natural_load(int patch) const = 0;
  [[nodiscard]] virtual Holding holding(int patch) const = 0;
  [[nodiscard]] virtual Vec3 natural_load(const FaceSite& site, const FaceField& field) const = 0;
  /// The load that the adjoining cell's own field gives.
  [[nodiscard]] virtual Vec3 own_load(const FaceSite& site, const FaceField& field,
                                      double time) const = 0;
  /// From the gathered matrices. `stiffness` is the diagonal that k² multiplies. Collective.
  virtual void factor(const ModeMatrices& matrices, std::vector<ModeNode> nodes,
                      std::span<const double> stiffness) = 0;
  /// Adds to `out`, on the owned rows. Collective.
  virtual void precondition(std::span<const double> residual, std::span<double> out) = 0;
  [[nodiscard]] virtual bool needs_damping() const { return true; }

  /// Whether the present assembly is that of `assemble_again`, which publishes nothing.
  [[nodiscard]] bool repeats() const { return repeats_; }
  [[nodiscard]] const PlaneDomain& domain() const { return *domain_; }
  [[nodiscard]] const PlaneBoundary& boundary() const { return *boundary_; }
  [[nodiscard]] const Discretization& method() const { return *method_; }
  /// The mean along z of a table with so many columns. Between ends, that of a vector is given no
  /// part along z, which the modes there could not follow.
  [[nodiscard]] std::vector<double> mean_of(std::span<const double> table, int width) const;

  void project(std::span<double> table) const final { constraints().project(table); }

 private:
  std::span<const double> assemble(const Stage& stage, const Request& request,
                                   std::span<double> residual) final;
  void assemble_again(const Stage& stage, std::span<double> residual) final {
    repeats_ = true;
    assemble_terms(stage, inertia(stage, true), residual);
  }
  LinearOutcome solve_tangent(std::span<double> residual, std::span<double> correction,
                              const LinearGoal& goal, const LinearMap& derivative) final;
  void multiply(std::span<const double> in, std::span<double> out) final { differentiate(in, out); }
  [[nodiscard]] bool differentiates(const Stage& /*stage*/,
                                    const Request& /*request*/) const final {
    return true;
  }

  /// Also empties `source_` and `flux_`.
  SampledTables sample(std::span<const double> values, int derivatives);
  void assemble_terms(const Stage& stage, std::span<const double> inertia,
                      std::span<double> residual);
  [[nodiscard]] bool needs_new_factors(const Stage& stage) const;
  void renew(const Stage& stage, std::span<const double> inertia);
  /// Returns the diagonal of a typical mode, at each node.
  std::vector<double> set_weights(std::span<const double> stiffness);

  const PlaneDomain* domain_;
  const PlaneBoundary* boundary_;
  const Discretization* method_;
  const SolveObserver* observer_;
  int width_;
  bool repeats_ = false;
  std::optional<NodalLaplacian> laplacian_;
  // At the samples.
  std::array<std::vector<double>, 3> values_;  ///< and two derivatives
  std::vector<double> inertia_;
  std::vector<double> laplacians_;
  std::vector<double> source_;
  std::vector<double> flux_;

  std::unique_ptr<ModeMatrices> matrices_;
  std::vector<double> weights_;
  double damping_ = 0;
  double factored_shift_ = 0;
  int iterations_since_factoring_ = 0;
  std::optional<WeightedKrylov> krylov_;
  std::vector<double> load_;  ///< of the factors
};

}  // namespace rotini
