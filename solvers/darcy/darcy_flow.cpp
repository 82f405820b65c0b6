#include "solvers/darcy/darcy_flow.hpp"

#include <limits>
#include <numeric>

#include "phasta_core/algebra/multigrid.hpp"
#include "phasta_core/support/memory.hpp"
#include "phasta_core/support/stopwatch.hpp"
#include "solvers/darcy/two_level.hpp"

namespace rotini {
namespace {

double norm_of(const Communicator& comm, std::span<const double> cells) {
  return std::sqrt(comm.sum(std::transform_reduce(cells.begin(), cells.end(), cells.begin(), 0.0)));
}

}  // namespace

DarcyFlow::DarcyFlow(const PorousMedium& medium, const DarcySettings& settings,
                     const ProblemSettings& problem, DarcyData data)
    : settings_(&settings),
      correctors_(problem.correctors),
      observer_(problem.observer.get()),
      data_(std::move(data)),
      operator_(medium, data_.closed, std::clamp(1e-4 * correctors_.tolerance, 1e-14, 1e-10)) {
  set_pressure(std::vector<double>(medium.cells()));
  first_size_ = size_;
}

void DarcyFlow::remove_mean(std::span<double> cells) const {
  if (!operator_.is_singular()) return;
  const double mean = medium().comm().sum(std::reduce(cells.begin(), cells.end())) /
                      static_cast<double>(medium().grid().cells());
  for (double& value : cells) value -= mean;
}

void DarcyFlow::set_pressure(std::span<const double> pressure) {
  const Grid& grid = medium().grid();
  velocity_ = operator_.zero_faces();
  std::vector<double> loads = velocity_;
  for (int side = 0; side < grid.sides(); ++side) {
    const double outwards = side % 2 == 0 ? -1 : 1;
    std::vector<double> values = data_.on_boundary[side];
    if (data_.closed[side]) {
      operator_.add_on_side(side, outwards, values, velocity_);
      continue;
    }
    for (LocalIndex cell = 0; cell < medium().cells(); ++cell)
      values[cell] -= grid.is_on_boundary(medium().place(cell), side) ? data_.level : 0;
    operator_.add_on_side(side, outwards * grid.face_area(side / 2), values, loads);
  }
  operator_.add_product(velocity_, loads);
  for (double& load : loads) load = -load;
  pressure_.assign(pressure.size(), 0);
  correct(pressure, std::move(loads));
}

void DarcyFlow::correct(std::span<const double> change, std::vector<double> loads) {
  operator_.drive(change, loads);
  for (std::size_t face = 0; face < loads.size(); ++face) velocity_[face] += loads[face];
  for (std::size_t cell = 0; cell < change.size(); ++cell) pressure_[cell] += change[cell];
  measure();
}

void DarcyFlow::measure() {
  const Grid& grid = medium().grid();
  const Communicator& comm = medium().comm();
  velocities_ = operator_.on_sides(velocity_);
  imbalance_.resize(pressure_.size());
  operator_.outflow(velocity_, imbalance_);
  std::vector<double> terms = operator_.lumped_diagonal();  // the sizes of those that cancel
  double inflow = 0;
  for (LocalIndex cell = 0; cell < medium().cells(); ++cell) {
    imbalance_[cell] = data_.sources[cell] - imbalance_[cell];
    terms[cell] = std::abs(terms[cell] * pressure_[cell]) + std::abs(data_.sources[cell]);
    inflow += std::max(data_.sources[cell], 0.0);
    const Grid::Place place = medium().place(cell);
    for (int side = 0; side < grid.sides(); ++side) {
      if (!grid.is_on_boundary(place, side)) continue;
      inflow += grid.face_area(side / 2) *
                std::max((side % 2 == 0 ? 1 : -1) * velocities_[side][cell], 0.0);
    }
  }
  remove_mean(imbalance_);
  size_ = norm_of(comm, imbalance_);
  round_off_ = std::numeric_limits<double>::epsilon() * norm_of(comm, terms);
  inflow = comm.sum(inflow);
  double largest = 0;
  for (const double each : imbalance_) largest = std::max(largest, std::abs(each));
  mass_defect_ = comm.max(inflow > 0 ? largest / inflow : 0);
}

LinearMap DarcyFlow::make_preconditioner() const {
  if (settings_->preconditioner == DarcyPreconditioner::multigrid) {
    return [cycle = std::make_shared<Multigrid>(operator_.lumped_matrix())](auto in, auto out) {
      cycle->cycle(in, out);
    };
  }
  if (settings_->preconditioner == DarcyPreconditioner::two_level) {
    return [levels = std::make_shared<TwoLevel>(operator_, settings_->coarse_cells,
                                                settings_->coarse_matrix)](auto in, auto out) {
      levels->apply(in, out);
    };
  }
  return [](auto in, auto out) { std::ranges::copy(in, out.begin()); };
}

void DarcyFlow::solve(Effort& effort) {
  if (excess() <= correctors_.tolerance) return;
  release_freed_memory();
  const Stopwatch watch;
  LinearMap preconditioner;
  KrylovSolver krylov(
      medium().comm(), medium().cells(),
      {.max_iterations = settings_->max_iterations,
       .is_positive_definite = true,
       .observer = observer_},
      [this](std::span<const double> in, std::span<double> out) {
        operator_.multiply(in, out);
        remove_mean(out);
      },
      [&](std::span<const double> in, std::span<double> out) {
        preconditioner(in, out);
        remove_mean(out);
      });
  if (krylov.needs_entries()) {
    krylov.set_entries(operator_.lumped_matrix());
  } else {
    preconditioner = make_preconditioner();
  }
  effort.assembly_seconds += watch.seconds();

  // The iteration's own residual drifts from the true one, and the inflow is known only after it.
  const ScopedTimer timer(effort.solve_seconds);
  int iterations = 0;
  for (int pass = 0; pass < correctors_.max_correctors; ++pass) {
    const double before = size_;
    const double needed = correctors_.tolerance / (pass == 0 ? residual() : 4 * excess());
    const double goal = correctors_.linear_tolerance.value_or(std::min(needed, 0.25));
    std::vector<double> change(medium().cells());
    const int taken = krylov.solve(imbalance_, change, {std::max(goal, 1e-13)}).iterations;
    iterations += taken;
    effort.iterations.linear += taken;
    ++effort.iterations.nonlinear;
    correct(change, operator_.zero_faces());
    if (excess() <= correctors_.tolerance || iterations >= settings_->max_iterations ||
        !(size_ < 0.7 * before) || mass_defect_ < 1e-15)
      break;
  }
  if (has_converged()) return;
  const bool is_default = settings_->preconditioner == DarcyPreconditioner::multigrid;
  throw Error(
      Failure::diverged,
      fmt::format("the pressure did not converge: after {} iterations the residual is {:.2g}, "
                  "and the tolerance {:.2g}. {} darcy.max_iterations or solver.tolerance.",
                  iterations, excess(), correctors_.tolerance,
                  is_default ? "Raise" : "Use preconditioner = \"multigrid\", or raise"));
}

}  // namespace rotini
