#pragma once

#include "solvers/darcy/darcy_data.hpp"
#include "solvers/framework/solver.hpp"
#include "solvers/settings/problem_settings.hpp"

namespace rotini {

/// One flow through a medium, found by conjugate gradients on C p = B A⁻¹ g + f. All calls that are
/// not plain accessors are collective.
class DarcyFlow {
 public:
  /// Begins at a uniform pressure. The medium and both settings must outlive this.
  DarcyFlow(const PorousMedium& medium, const DarcySettings& settings,
            const ProblemSettings& problem, DarcyData data);

  /// As a cell table, less the data's `level`.
  void set_pressure(std::span<const double> pressure);
  /// Throws a `Failure::diverged` error if the tolerance is out of reach.
  void solve(Effort& effort);

  /// The 2-norm of the cells' imbalance, relative to that at the uniform pressure.
  [[nodiscard]] double residual() const { return first_size_ > 0 ? size_ / first_size_ : 0; }
  /// The largest imbalance of a cell, over all the flow that enters the medium. Behind a barrier,
  /// that flow is far smaller than the first imbalance.
  [[nodiscard]] double mass_defect() const { return mass_defect_; }
  /// Whether both meet the tolerance, or the pressure's round-off hides the rest.
  [[nodiscard]] bool has_converged() const {
    return excess() <= correctors_.tolerance || size_ <= 100 * round_off_;
  }

  [[nodiscard]] const PorousMedium& medium() const { return operator_.medium(); }
  [[nodiscard]] bool is_enclosed() const { return operator_.is_singular(); }
  [[nodiscard]] const DarcyData& data() const { return data_; }
  [[nodiscard]] std::span<const double> pressure() const { return pressure_; }
  /// Along the axes.
  [[nodiscard]] const SideTables& velocities() const { return velocities_; }

 private:
  [[nodiscard]] double excess() const { return std::max(residual(), mass_defect_); }
  /// Adds what a change of the pressure drives with these loads. Recomputed from the whole
  /// pressure, the velocity would lose as many digits as the mobility has decades.
  void correct(std::span<const double> change, std::vector<double> loads);
  void measure();
  void remove_mean(std::span<double> cells) const;
  [[nodiscard]] LinearMap make_preconditioner() const;

  const DarcySettings* settings_;
  CorrectorSettings correctors_;
  const SolveObserver* observer_;
  DarcyData data_;
  MixedOperator operator_;
  std::vector<double> velocity_;  ///< a face table
  std::vector<double> pressure_;
  SideTables velocities_;
  std::vector<double> imbalance_;
  double size_ = 0;
  double first_size_ = 0;
  double round_off_ = 0;
  double mass_defect_ = 0;
};

}  // namespace rotini
