#pragma once

#include "solvers/framework/nodal_system.hpp"
#include "solvers/framework/solver.hpp"
#include "solvers/himod/reduced_scalar.hpp"

namespace rotini {

/// Some `ReducedScalar`s end to end, as the time schemes see them. The root does the work, and
/// every rank has the whole state.
class ReducedSystem final : public ImplicitSystem {
 public:
  struct Part {
    template <typename T>
    [[nodiscard]] std::span<T> of(std::span<T> state) const {
      return state.subspan(first, scalar->size());
    }
    [[nodiscard]] Stage of(const Stage& stage) const { return stage.part(first, scalar->size()); }

    std::shared_ptr<ReducedScalar> scalar;
    std::size_t first = 0;
    double reference = 0;  ///< the squared norm of the residual that later ones are relative to
    std::vector<SmallMatrix> residual;
  };

  explicit ReducedSystem(const Communicator& comm) : comm_(comm) {}

  /// A part keeps the reference of the one that was in its place.
  void set_parts(const std::vector<std::shared_ptr<ReducedScalar>>& scalars);
  [[nodiscard]] std::span<Part> parts() { return parts_; }
  [[nodiscard]] std::span<const Part> parts() const { return parts_; }
  [[nodiscard]] const Effort& effort() const { return effort_; }
  /// For `crossing_rate`, until the next evaluation.
  void set_time(double time) { time_ = time; }

  [[nodiscard]] StateLayout layout() const override { return {}; }
  void constrain(double time, std::span<double> state) override;
  void make_admissible(std::span<double> correction) const override;
  ResidualSize evaluate(const Stage& stage, const Request& request) override;
  LinearOutcome solve(std::span<double> correction, const LinearGoal& goal) override;
  /// All zero, so that there is no guess: a direct solve gains nothing from one.
  [[nodiscard]] std::vector<double> inner_products(
      std::span<const std::span<const float>> states) const override {
    return std::vector<double>(states.size() * states.size());
  }
  double crossing_rate(std::span<const double> state) override;
  [[nodiscard]] std::string worst_place() const override;

 private:
  NodalSystem::Norms evaluate(Part& part, const Stage& stage, const Request& request);

  Communicator comm_;
  std::vector<Part> parts_;
  double time_ = 0;
  Effort effort_;
};

}  // namespace rotini
