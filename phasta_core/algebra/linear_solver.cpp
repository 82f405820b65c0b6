#include "phasta_core/algebra/linear_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "phasta_core/algebra/coupled_multigrid.hpp"
#include "phasta_core/algebra/multigrid.hpp"
#include "phasta_core/parallel/machine.hpp"
#include "phasta_core/support/memory.hpp"

namespace rotini {
namespace {

/// That of a preconditioner with none above it.
constexpr int last_patience = 60;

/// On all ranks, counting each of a block. Collective.
double all_entries(const NodalOperator& matrix) {
  return matrix.pattern->comm().sum(static_cast<double>(matrix.pattern->entries())) *
         matrix.block_size * matrix.block_size;
}

/// Makes one if so many copies of the matrix, in its factors and coarser levels, fit in memory.
auto multigrid_maker(const NodalOperator& matrix, const Sparsity& sparsity,
                     const CoupledMultigrid::Settings& settings, double copies_of_matrix) {
  return [=, &sparsity](double spare_bytes) -> std::unique_ptr<Preconditioner> {
    const Communicator& comm = sparsity.comm();
    const double share = comm.max(ranks_on_this_machine(comm)) / comm.size();
    if (share * copies_of_matrix * sizeof(MatrixValue) * all_entries(matrix) > spare_bytes)
      return nullptr;
    return std::make_unique<CoupledMultigrid>(matrix, sparsity, settings);
  };
}

}  // namespace

Rung multigrid_rung(const NodalOperator& matrix, const Sparsity& sparsity) {
  const int dimension = sparsity.space().dimension();
  const auto make = multigrid_maker(matrix, sparsity, {dimension}, 2);
  // A factorization costs as much as some tens of cycles in 2D, and some hundreds in 3D.
  return {"coupled multigrid", make, dimension == 2 ? 20 : 40};
}

Rung careful_multigrid_rung(const NodalOperator& matrix, const Sparsity& sparsity) {
  const CoupledMultigrid::Settings settings{.pairings = sparsity.space().dimension() - 1,
                                            .velocity_shift = 0.1F,
                                            .pressure_shift = 0.2F,
                                            .scalar_shift = 0.1F};
  return {"a slower and more robust multigrid", multigrid_maker(matrix, sparsity, settings, 4)};
}

Rung direct_rung(const NodalOperator& matrix) {
  const auto make = [matrix](double spare_bytes) -> std::unique_ptr<Preconditioner> {
    // A factorization can neither report progress nor stop, so it may take some seconds at most.
    constexpr double most_operations = 4e11;
    // The copies of the matrix and their analysis take about this for each entry.
    constexpr double entry_bytes = 60;
    constexpr double most_entries = 5e7;
    const double entries = all_entries(matrix);
    if (entries > most_entries || entry_bytes * entries > spare_bytes) return nullptr;
    auto factors = std::make_unique<DirectFactors>(matrix, DirectFactors::Layout::on_root);
    const auto [bytes, operations] = factors->cost();
    if ((1.5 * bytes) + (entry_bytes * entries) > spare_bytes || operations > most_operations)
      return nullptr;
    // On a small matrix MUMPS spends most of its time looking for messages.
    constexpr double few_operations = 2e8;
    if (operations > few_operations) return factors;
    return std::make_unique<DirectFactors>(matrix, DirectFactors::Layout::replicated);
  };
  return {"a direct solve", make};
}

LinearSolver::LinearSolver(const NodalOperator& matrix, std::span<const double> weights,
                           const KrylovSettings& settings, std::string subject,
                           std::vector<Rung> ladder)
    : matrix_(matrix),
      weights_(weights),
      subject_(std::move(subject)),
      observer_(settings.observer),
      ladder_(std::move(ladder)),
      krylov_(matrix.pattern->comm(), count(weights), settings),
      single_krylov_(matrix.pattern->comm(), settings),
      has_users_method_(needs_entries() || has_petsc_options("ksp_")) {}

void LinearSolver::update_preconditioner() {
  if (std::exchange(preconditioner_is_current_, true)) return;
  if (needs_entries()) return krylov_.krylov().set_entries(matrix_, weights_);
  if (!preconditioner_) preconditioner_ = ladder_[rung_].make(HUGE_VAL);
  preconditioner_->update();
}

bool LinearSolver::may_escalate() const {
  return !needs_entries() && ladder_[rung_].patience > 0 && !none_above_fits_;
}

int LinearSolver::patience() const {
  return may_escalate() ? ladder_[rung_].patience : last_patience;
}

void LinearSolver::escalate() {
  const std::size_t before = rung_;
  const double spare_bytes = observer_ != nullptr && observer_->spare_bytes
                                 ? observer_->spare_bytes()
                                 : matrix_.pattern->comm().min(machine_bytes() / 2);
  for (std::size_t next = rung_ + 1; next < ladder_.size() && rung_ == before; ++next) {
    if (std::unique_ptr<Preconditioner> stronger = ladder_[next].make(spare_bytes)) {
      preconditioner_ = std::move(stronger);
      rung_ = next;
    }
  }
  none_above_fits_ = rung_ == before;
  if (none_above_fits_) return;
  release_freed_memory();
  preconditioner_is_current_ = false;
  if (rung_ <= highest_announced_) return;
  highest_announced_ = rung_;
  if (observer_ == nullptr || !observer_->notify) return;
  observer_->notify(fmt::format("the linear solver of {} was slow with {}, so it now uses {}.",
                                subject_, ladder_[before].name, ladder_[rung_].name));
}

LinearOutcome LinearSolver::go_on(const WeightedKrylov::System& system, std::span<double> residual,
                                  std::span<double> correction, LinearGoal goal,
                                  const LinearOutcome& so_far) {
  update_preconditioner();
  if (!needs_entries()) goal.patience = patience();
  LinearOutcome outcome;
  if (so_far.reduction < 0.5) {
    std::vector<double> rest(correction.size());
    std::vector<double> change(correction.size());
    system.product(correction, rest);
    std::ranges::transform(rest, residual, rest.begin(), std::plus());
    goal.tolerance /= so_far.reduction;
    outcome = krylov_.solve(system, rest, change, goal);
    std::ranges::transform(correction, change, correction.begin(), std::plus());
    outcome.reduction *= so_far.reduction;
  } else {
    outcome = krylov_.solve(system, residual, correction, goal);
  }
  outcome.iterations += so_far.iterations;
  return outcome;
}

LinearOutcome LinearSolver::solve(std::span<double> residual, std::span<double> correction,
                                  const LinearGoal& goal, const Product& product) {
  const WeightedKrylov::System system{
      weights_, product.full, [this](auto in, auto out) { preconditioner_->apply(in, out); }};
  correction = correction.first(weights_.size());
  LinearOutcome outcome;
  if (product.single && !has_users_method_ && rung_ == 0 &&
      goal.tolerance >= SingleGmres::least_tolerance) {
    update_preconditioner();
    outcome = single_krylov_.solve(
        {weights_, product.single,
         [this](auto in, auto out) { preconditioner_->apply_single(in, out); }},
        residual, correction,
        {goal.tolerance, goal.least_iterations, goal.most_iterations, patience()});
  } else {
    outcome = go_on(system, residual, correction, goal, {});
  }
  while (outcome.has_stalled && may_escalate()) {
    escalate();
    outcome = go_on(system, residual, correction, goal, outcome);
  }
  return outcome;
}

void LinearSolver::forget() {
  if (std::exchange(rung_, 0) > 0) preconditioner_.reset();
  if (preconditioner_) preconditioner_->forget();
  preconditioner_is_current_ = none_above_fits_ = false;
}

}  // namespace rotini
