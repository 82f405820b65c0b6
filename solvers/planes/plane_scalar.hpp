#pragma once

#include "solvers/discretization/coefficient.hpp"
#include "solvers/planes/plane_system.hpp"

namespace rotini {

/// The equation of one scalar on a `PlaneDomain`.
class PlaneScalarSystem final : public PlaneSystem {
 public:
  /// Unless a flow has published a "carrier", the scalar has its own. Throws an input error if the
  /// settings do not fit the mesh. Collective. The arguments must outlive this.
  PlaneScalarSystem(const PlaneDomain& domain, const PlaneBoundary& boundary,
                    const ProblemSettings& problem, const ScalarSettings& settings,
                    FieldStore& fields);

  [[nodiscard]] StateLayout layout() const override { return {}; }
  double crossing_rate(std::span<const double> state) override;
  [[nodiscard]] std::string worst_place() const override;

 private:
  /// κ ∂s/∂n + robin s = flux
  struct Natural {
    double flux = 0;
    double robin = 0;
  };
  enum Datum : std::uint8_t { diffusivity, reaction, source_term, diffusivity_by_x };

  PlaneConstraints& constraints() override { return constraints_; }
  [[nodiscard]] const PlaneConstraints& constraints() const override { return constraints_; }
  void set_time(double time) override;
  std::span<const double> inertia(const Stage& stage, bool /*again*/) override {
    return stage.rate;
  }
  void add_cells(const Stage& stage, SampledTables tables, double* source, double* flux) override;
  void add_tangent(const Stage& stage, SampledTables means, ModeMatrices& matrices) override;
  [[nodiscard]] bool has_natural_load(int patch) const override;
  [[nodiscard]] Holding holding(int patch) const override {
    return conditions_[patch].value ? Holding::all : Holding::none;
  }
  [[nodiscard]] Vec3 natural_load(const FaceSite& site, const FaceField& field) const override;
  [[nodiscard]] Vec3 own_load(const FaceSite& site, const FaceField& field,
                              double time) const override;
  void factor(const ModeMatrices& matrices, std::vector<ModeNode> nodes,
              std::span<const double> stiffness) override;
  void precondition(std::span<const double> residual, std::span<double> out) override {
    solver_->add_solution(residual, out);
  }
  /// A linear equation needs no pseudo-time.
  [[nodiscard]] bool needs_damping() const override { return velocity_ != &own_velocity_; }

  void set_own_velocity(double time);
  void evaluate_data(double time);
  [[nodiscard]] kernel::PlaneScalar equation(
      const Stage& stage, const std::function<PointValues(SampledCoefficient&)>& values_of);
  [[nodiscard]] double stiffness_at(int end) const;

  const ScalarSettings* settings_;
  PlaneVelocity own_velocity_;
  const PlaneVelocity* velocity_;
  bool drifts_;  ///< whether it moves with ū, and not with u
  std::vector<ScalarCondition> conditions_;
  PlaneConstraints constraints_;
  std::vector<SampledCoefficient> data_;  ///< by `Datum`, with all of κ's gradient
  std::vector<Natural> natural_;          ///< at each site
  EvaluationTime time_;
  std::unique_ptr<ModeSolver> solver_;
};

}  // namespace rotini
