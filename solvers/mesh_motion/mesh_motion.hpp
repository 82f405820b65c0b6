#pragma once

#include "solvers/discretization/carrier.hpp"
#include "solvers/framework/nodal_system.hpp"
#include "solvers/mesh_motion/mesh_extension.hpp"
#include "solvers/mesh_motion/surface_tension.hpp"

namespace rotini {

/// The equations of a mesh that follows its free surfaces and its displaced walls (ALE).
///
/// A state is the displacement of the nodes as [node][d]. So the time scheme gives the mesh its own
/// order and damping, and a stage has its mesh and that mesh's velocity. A corrector solves the
/// flow, in which the surface's tension already follows the velocity, and then moves the mesh.
/// Residuals are velocities, in the norm of the flow. Calls that are not plain accessors are
/// collective.
class MeshMotion final : public PartSystem {
 public:
  /// Reads the flow's "carrier" and its "flow_system". The arguments must outlive this.
  MeshMotion(FlowDomain& domain, const FlowSettings& settings, FieldStore& fields);

  [[nodiscard]] StateLayout layout() const override { return {}; }
  [[nodiscard]] std::size_t size() const override { return wall_step_.size(); }
  [[nodiscard]] const Norms& norms() const override { return norms_; }
  [[nodiscard]] bool shares_first_norm() const override { return true; }
  [[nodiscard]] bool is_sound() const override { return !tangle_; }
  [[nodiscard]] Effort effort() const override { return effort_; }

  void constrain(double time, std::span<double> state) override;
  void make_admissible(std::span<double> correction) const override;
  void set_to_rest(std::span<double> /*state*/) override {}
  ResidualSize evaluate(const Stage& stage, const Request& request) override;
  LinearOutcome solve(std::span<double> correction, const LinearGoal& goal) override;
  /// None, so that the predictor follows the flow alone.
  [[nodiscard]] std::vector<double> inner_products(
      std::span<const std::span<const float>> /*states*/) const override {
    return {};
  }
  /// Takes the nodes to a state, for the other parts' rates, and returns zero. Throws a
  /// `Failure::diverged` error if that mesh is about to tangle.
  double crossing_rate(std::span<const double> state) override;
  [[nodiscard]] std::string worst_place() const override;

  /// Constrains an initial state, and finds its surface loads.
  void begin(std::span<double> state);
  /// Gives the domain the mesh of a stage, its velocity and its surface loads.
  void move_to(const Stage& stage);
  /// Takes the nodes back there after `crossing_rate`.
  void return_to_stage();
  /// Takes the domain to the mesh of a state.
  void show(std::span<const double> state) {
    step_start_.assign(state.begin(), state.end());
    place(step_start_);
  }

 private:
  struct Worst {
    double quality = 1;
    Vec3 position;
  };

  void place(std::span<const double> displacement);
  [[nodiscard]] Worst worst_cell() const;
  void displace_walls(double time, std::span<double> displacement);
  /// The velocity that the last stage's mesh lacks in the held directions.
  [[nodiscard]] std::vector<double> lacking_velocity() const;
  /// The squared size of a table of velocities at the owned nodes, in the norm of the flow's
  /// residual.
  [[nodiscard]] double squared_norm(std::span<const double> velocities, double scale) const;

  FlowDomain* domain_;
  const FlowSettings* settings_;
  const NodalSystem* flow_;
  const Carrier* carrier_;
  MeshWalls walls_;
  SurfaceTension surface_;
  MeshExtension extension_;
  bool has_surface_;
  std::vector<double> placed_;      ///< the displacement that the domain has
  bool is_ahead_ = false;           ///< whether its nodes alone have another
  std::vector<double> step_start_;  ///< the displacement of the last state that was constrained
  std::vector<double> wall_step_;   ///< what the displaced walls added to it
  double step_end_ = 0;
  Stage stage_;                 ///< the last that it moved to
  std::optional<Vec3> tangle_;  ///< of that stage's mesh
  double imbalance_ =
      0;  ///< the squared residual of that mesh's interior; negative until it is found
  Norms norms_;
  Effort effort_;
};

}  // namespace rotini
