#pragma once

#include "solvers/nodal_system.hpp"

namespace rotini {

/// Scalars, and perhaps the flow that carries them. A state is the flow's table and then each
/// scalar's.
///
/// A corrector solves the flow, and then each scalar in the new velocity. Where the scalars push
/// the flow and the exact tangent is asked for, GMRES solves all together, with the parts' solvers
/// as its preconditioner. Each part's residual counts relative to the size of its own unknowns.
class CoupledSystem final : public ImplicitSystem {
 public:
  /// Each is given the state of one side, before the other is evaluated.
  struct Links {
    std::function<void(std::span<const double> flow)> carry;
    /// Empty if the scalars are passive.
    std::function<void(double time, std::span<const double> scalars)> push;
  };

  /// The flow may be null. The parts must outlive this.
  CoupledSystem(const Communicator& comm, NodalSystem* flow,
                const std::vector<NodalSystem*>& scalars, Links links);

  [[nodiscard]] StateLayout layout() const override;
  void constrain(double time, std::span<double> state) override;
  void make_admissible(std::span<double> correction) const override;
  [[nodiscard]] Approach approach() const override;
  void set_to_rest(std::span<double> state) override;
  [[nodiscard]] Subscales* subscales() override { return parts_[0].system->subscales(); }
  int guess_steady_state(std::span<double> state) override;
  ResidualSize evaluate(const Stage& stage, const Request& request) override;
  LinearOutcome solve(std::span<double> correction, const LinearGoal& goal) override;
  [[nodiscard]] std::vector<double> inner_products(
      std::span<const std::span<const float>> states) const override;
  double crossing_rate(std::span<const double> state) override;
  [[nodiscard]] std::string worst_place() const override;

  /// Of all parts.
  [[nodiscard]] Effort effort() const;

 private:
  struct Part {
    NodalSystem* system = nullptr;
    std::size_t first = 0;      ///< in a state
    std::size_t first_row = 0;  ///< among the owned equations of all parts
    double scale = 0;           ///< the squared size of its unknowns

    template <typename T>
    [[nodiscard]] std::span<T> of(std::span<T> state) const {
      return state.subspan(first, system->size());
    }
    template <typename T>
    [[nodiscard]] std::span<T> rows(std::span<T> all) const {
      return all.subspan(first_row, system->weights().size());
    }
    [[nodiscard]] Stage of(const Stage& stage) const { return stage.part(first, system->size()); }
  };

  [[nodiscard]] std::span<const Part> scalars() const {
    return std::span(parts_).subspan(has_flow_ ? 1 : 0);
  }
  [[nodiscard]] std::size_t scalars_start() const { return scalars().front().first; }
  LinearOutcome solve_in_turn(std::span<double> correction, const LinearGoal& goal);
  LinearOutcome solve_together(std::span<double> correction, const LinearGoal& goal);
  /// The change in the equations of the first so many parts, by a forward difference.
  void differentiate(std::span<const double> direction, int parts, std::span<double> change);
  void precondition(std::span<const double> in, std::span<double> out);

  Communicator comm_;
  bool has_flow_;
  std::vector<Part> parts_;
  Links links_;
  Stage stage_;  ///< of the last residual
  bool together_ = false;
  std::vector<double> moved_;
  std::vector<double> weights_;    ///< of all owned equations, with the scales
  int most_inner_iterations_ = 0;  ///< in one solve of a part, as in a `LinearGoal`
  int inner_iterations_ = 0;
  double together_seconds_ = 0;
  std::unique_ptr<KrylovSolver> krylov_;
};

}  // namespace rotini
