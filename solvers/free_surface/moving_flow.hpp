#pragma once

#include "solvers/flow/flow_system.hpp"
#include "solvers/free_surface/mesh_extension.hpp"
#include "solvers/free_surface/surface_tension.hpp"

namespace rotini {

/// A flow on a mesh that follows its free surfaces and its displaced walls.
///
/// A state is the flow's table, and then the displacement of the nodes as [node][d]. So the time
/// scheme gives the mesh its own order and damping, and a stage has its mesh and that mesh's
/// velocity. A corrector solves the flow, in which the surface's tension already follows the
/// velocity, and then moves the mesh. Calls that are not plain accessors are collective.
class MovingFlow final : public ImplicitSystem {
 public:
  /// The arguments must outlive this.
  MovingFlow(FlowDomain& domain, const FlowSettings& settings, FlowSystem& flow);

  [[nodiscard]] StateLayout layout() const override;
  void constrain(double time, std::span<double> state) override;
  void make_admissible(std::span<double> correction) const override;
  void set_to_rest(std::span<double> state) override { flow_->set_to_rest(of_flow(state)); }
  [[nodiscard]] Subscales* subscales() override { return flow_->subscales(); }
  ResidualSize evaluate(const Stage& stage, const Request& request) override;
  LinearOutcome solve(std::span<double> correction, const LinearGoal& goal) override;
  [[nodiscard]] std::vector<double> inner_products(
      std::span<const std::span<const float>> states) const override;
  /// Throws a `Failure::diverged` error if the state's mesh is about to tangle.
  double crossing_rate(std::span<const double> state) override;
  [[nodiscard]] std::string worst_place() const override;

  /// Constrains an initial state, and adds Laplace's pressure unless it has its own.
  void begin(std::span<double> state, bool pressure_is_given);
  /// Takes the domain to the mesh of a state.
  void show(std::span<const double> state) {
    step_start_.assign(of_mesh(state).begin(), of_mesh(state).end());
    place(step_start_);
  }
  [[nodiscard]] double mesh_seconds() const { return mesh_seconds_; }

 private:
  struct Worst {
    double quality = 1;
    Vec3 position;
  };

  template <typename T>
  [[nodiscard]] std::span<T> of_flow(std::span<T> state) const {
    return state.first(flow_->size());
  }
  template <typename T>
  [[nodiscard]] std::span<T> of_mesh(std::span<T> state) const {
    return state.subspan(flow_->size());
  }
  void place(std::span<const double> displacement);
  [[nodiscard]] Worst worst_cell() const;
  void displace_walls(double time, std::span<double> displacement);
  /// The velocity that the stage's mesh lacks in the held directions, with this change of the flow.
  [[nodiscard]] std::vector<double> lacking_velocity(std::span<const double> flow_change) const;
  /// Of a table of velocities at the owned nodes, in the norm of the flow's residual.
  [[nodiscard]] double squared_norm(std::span<const double> velocities, double scale) const;

  FlowDomain* domain_;
  const FlowSettings* settings_;
  FlowSystem* flow_;
  MeshWalls walls_;
  SurfaceTension surface_;
  MeshExtension extension_;
  bool has_surface_;
  std::vector<double> placed_;      ///< the displacement that the domain has
  std::vector<double> step_start_;  ///< that of the last state that was constrained
  std::vector<double> wall_step_;   ///< what the displaced walls added to it
  double step_end_ = 0;
  Stage stage_;                 ///< of the last residual
  std::optional<Vec3> tangle_;  ///< of that stage's mesh
  double mesh_residual_ = 0;    ///< squared, as the next
  double mesh_reference_ = 0;
  double mesh_seconds_ = 0;
};

}  // namespace rotini
