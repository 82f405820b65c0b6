#pragma once

#include "bc/inflow_check.hpp"
#include "solvers/discretization/coefficient.hpp"
#include "solvers/flow/terms/flow_subscales.hpp"
#include "solvers/planes/plane_system.hpp"
#include "solvers/settings/flow_settings.hpp"

namespace rotini {

/// The Navier–Stokes equations on a `PlaneDomain`, with u, v, w and p at each row.
class PlaneFlowSystem final : public PlaneSystem {
 public:
  static constexpr int columns = 4;

  /// Publishes the "carrier", and reads "body_acceleration". Throws an input error if the
  /// conditions cannot be met. Collective. The arguments must outlive this.
  PlaneFlowSystem(const PlaneDomain& domain, const PlaneBoundary& boundary,
                  const FlowSettings& settings, FieldStore& fields);

  [[nodiscard]] StateLayout layout() const override { return {columns, 3}; }
  void constrain(double time, std::span<double> state) override;
  ResidualSize evaluate(const Stage& stage, const Request& request) override;
  double crossing_rate(std::span<const double> state) override;

  [[nodiscard]] Subscales* subscales() override { return subscales_.all(); }
  void add_state(State& state) { subscales_.add_state(state); }

  /// Whether nothing fixes the pressure's level.
  [[nodiscard]] bool is_enclosed() const { return is_enclosed_; }
  [[nodiscard]] IntegralConditions& integrals() { return integrals_; }
  /// Gives the carrier the velocity of a state.
  void carry(std::span<const double> state) { carrier_.set(domain(), state); }

 private:
  PlaneConstraints& constraints() override { return constraints_; }
  [[nodiscard]] const PlaneConstraints& constraints() const override { return constraints_; }
  void set_time(double time) override;
  std::span<const double> inertia(const Stage& stage, bool again) override;
  void add_cells(const Stage& stage, SampledTables tables, double* source, double* flux) override;
  void add_tangent(const Stage& stage, SampledTables means, ModeMatrices& matrices) override;
  [[nodiscard]] bool has_natural_load(int patch) const override;
  [[nodiscard]] Holding holding(int patch) const override {
    return domain().conditions[patch].holding();
  }
  [[nodiscard]] Vec3 natural_load(const FaceSite& site, const FaceField& field) const override;
  [[nodiscard]] Vec3 own_load(const FaceSite& site, const FaceField& field,
                              double time) const override;
  void factor(const ModeMatrices& matrices, std::vector<ModeNode> nodes,
              std::span<const double> stiffness) override;
  void precondition(std::span<const double> residual, std::span<double> out) override;
  void balance_residual(std::span<double> residual) const override;
  void fix_level(std::span<double> correction) const override;

  [[nodiscard]] FlowCoefficients coefficients(const Stage& stage) const;
  [[nodiscard]] Vec3 traction(const FaceTerms& terms, const Vec3& given, const FaceSite& site,
                              const FaceField& field) const;
  void hold_bulk_velocity(const FluidSettings& fluid);
  [[nodiscard]] bool has_opening() const;
  /// Throws an input error if the mesh has several parts, and one is closed. Collective.
  void refuse_closed_parts() const;
  [[nodiscard]] std::vector<BoundaryFlows> given_flows(double time) const;

  /// S at one end, as far as it is the same all over.
  [[nodiscard]] Mat3 projector_at(int end) const;
  void make_solvers(const ModeMatrices& matrices);

  const FlowSettings* settings_;
  PlaneConstraints constraints_;
  IntegralConditions integrals_;
  bool is_enclosed_;
  std::optional<InflowCheck> inflow_check_;
  FlowSubscales subscales_;
  std::vector<SampledCoefficient> force_;
  std::vector<Vec3> given_;  ///< `natural_vector` at each site
  EvaluationTime given_time_;
  PlaneVelocity carrier_;
  const Published<>* accelerations_;
  std::vector<double> stage_acceleration_;  ///< their sum at the last evaluation, as a state
  std::vector<double> inertia_;
  std::vector<double> spread_;  ///< `SampledTables::velocity` of the last tangent
  /// Between ends, the first has slip walls there. The others then mend the velocity.
  std::vector<ModeSolver> solvers_;
  std::vector<double> defect_;
};

}  // namespace rotini
