#pragma once

#include "solvers/flow/conditions/pressure_datum.hpp"
#include "solvers/framework/nodal_part.hpp"
#include "solvers/monitors/monitored_boundaries.hpp"

namespace rotini {

/// What a flow reports, whether on a mesh or on planes.
///
/// Results have velocity and pressure as values, at the end of the step. The time scheme finds the
/// pressure at its stages, so that is carried on to there. It publishes those values as
/// "reported_flow".
class FlowPart : public NodalPart {
 public:
  [[nodiscard]] PartInfo info() const override;
  void set_initial(const InitialData& data, std::span<double> state, std::span<double> rate) final;
  void record_stage(double time, std::span<const double> state, Moment moment) final;
  void accept(const PartState& now, Moment moment) override;
  void add_state(State& state) override;
  bool take_restored() final;
  void add_fields(const PartState& now, WantedFields& fields) final;
  void add_columns(const PartState& now, Columns& columns) final;
  void add_errors(const PartState& now, std::vector<NamedValue>& errors) const final;

 protected:
  /// `named` is the mesh in which the boundaries have their names. The arguments must outlive this.
  FlowPart(const PartContext& context, const FlowSettings& settings, const Mesh& named);

  [[nodiscard]] virtual PressureDatum& datum() const = 0;
  [[nodiscard]] virtual IntegralConditions& integrals() const = 0;
  /// Whether nothing fixes the level of the pressure.
  [[nodiscard]] virtual bool is_enclosed() const = 0;
  /// The integrals of each row's function over this rank's faces.
  [[nodiscard]] virtual std::span<const FaceShare> face_integrals() const = 0;

  /// Fills the owned rows of a state's values for a fluid at rest. They are zero before.
  virtual void set_at_rest(std::span<double> /*values*/) const {}
  /// Completes the initial values, once they are given, and tells the marcher what it must know.
  virtual void adjust_initial(const InitialData& /*data*/, std::span<double> /*values*/) {}
  /// The pressure at each row, of the state of the last residual, which has these values.
  [[nodiscard]] virtual std::vector<double> pressure_of(std::span<const double> values);

  /// Adds the kinetic energy. This and the next four are of the reported flow.
  virtual void add_energy(const PartState& now, Columns& columns) = 0;
  /// The force on this rank's faces of each patch, and its torque about any centre.
  [[nodiscard]] virtual std::vector<FlowSums> loads(double time,
                                                    const std::optional<Vec3>& centre) = 0;
  /// As [row][direction].
  [[nodiscard]] virtual std::vector<double> find_wall_shear() = 0;
  /// As [row][`vortex_width`].
  [[nodiscard]] virtual std::vector<double> find_vortex_fields() = 0;
  virtual void add_other_fields(const PartState& now, WantedFields& fields) = 0;

  [[nodiscard]] const FlowSettings& settings() const { return *settings_; }
  [[nodiscard]] int width() const { return space().directions() + 1; }
  /// The reported flow, laid out as a state, and relative to the pressure datum.
  [[nodiscard]] std::span<const double> values() const { return values_; }
  [[nodiscard]] FieldView velocity() const { return {values_, width(), 0, width() - 1}; }

  /// The pressure with the datum added.
  [[nodiscard]] FieldView pressure() const;
  [[nodiscard]] FieldView wall_shear();
  /// Whether any column needs the loads on the boundary.
  [[nodiscard]] bool needs_loads() const { return !monitored_.empty() || torque_centre_; }

 private:
  void add_boundary_columns(const PartState& now, Columns& columns);
  /// Puts the pressure of this time among the values.
  void report_pressure(double time);

  const FlowSettings* settings_;
  const PatchConditions* conditions_;
  MonitoredBoundaries monitored_;
  std::optional<Vec3> torque_centre_;  ///< if any column needs torques
  bool pressure_is_given_ = false;
  std::vector<double> values_;
  StageExtrapolation pressures_;
  mutable std::vector<double> absolute_pressure_;
  std::optional<std::vector<double>> wall_shear_;  ///< of `values_`, if it is known
  std::vector<double> vortices_;
  std::vector<double> acceleration_;
};

}  // namespace rotini
