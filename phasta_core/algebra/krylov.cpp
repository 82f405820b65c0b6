#include "phasta_core/algebra/krylov.hpp"

#include <cmath>
#include <exception>
#include <utility>

#include "phasta_core/algebra/petsc_bridge.hpp"

namespace rotini {
namespace {

/// A `LinearMap` for PETSc to call. An exception is held here while PETSc's C frames unwind.
struct Callback {
  LinearMap map;
  std::exception_ptr thrown;

  PetscErrorCode operator()(Vec in, Vec out) noexcept {
    try {
      PetscInt size = 0;
      const double* source = nullptr;
      double* target = nullptr;
      check_petsc(VecGetLocalSize(in, &size));
      check_petsc(VecGetArrayRead(in, &source));
      check_petsc(VecGetArrayWrite(out, &target));
      map({source, source + size}, {target, target + size});
      check_petsc(VecRestoreArrayWrite(out, &target));
      check_petsc(VecRestoreArrayRead(in, &source));
      return 0;
    } catch (...) {
      thrown = std::current_exception();
      return PETSC_ERR_LIB;
    }
  }
};

PetscErrorCode apply_matrix(Mat shell, Vec in, Vec out) {
  Callback* callback = nullptr;
  MatShellGetContext(shell, static_cast<void*>(&callback));
  return (*callback)(in, out);
}

PetscErrorCode apply_preconditioner(PC shell, Vec in, Vec out) {
  Callback* callback = nullptr;
  PCShellGetContext(shell, static_cast<void*>(&callback));
  return (*callback)(in, out);
}

/// PETSc's own test, put off until so many iterations unless next to nothing is left, and cut
/// short by a stall or by the observer.
struct StoppingTest {
  LinearGoal goal;
  double first = 0;
  void* petscs_own = nullptr;
  const SolveObserver* observer = nullptr;
  bool is_interrupted = false;
  bool is_slow = false;

  static PetscErrorCode apply(KSP method, PetscInt iteration, double residual,
                              KSPConvergedReason* reason, void* context) {
    auto& test = *static_cast<StoppingTest*>(context);
    if (iteration == 0) test.first = residual;
    const PetscErrorCode code =
        KSPConvergedDefault(method, iteration, residual, reason, test.petscs_own);
    const LinearOutcome so_far{static_cast<int>(iteration), residual / test.first};
    if (*reason > 0 && test.goal.needs_more(so_far)) *reason = KSP_CONVERGED_ITERATING;
    if (iteration == 0) return code;
    if (test.observer != nullptr && test.observer->wants_to_stop)
      test.is_interrupted = test.observer->wants_to_stop(so_far.reduction);
    if (*reason != 0) return code;
    test.is_slow = test.goal.is_out_of_patience(so_far);
    if (test.is_interrupted || test.is_slow || iteration == test.goal.most_iterations)
      *reason = KSP_DIVERGED_ITS;
    return code;
  }
};

}  // namespace

bool krylov_method_is_flexible() {
  std::array<char, 32> name{};
  PetscBool is_given = PETSC_FALSE;
  check_petsc(
      PetscOptionsGetString(nullptr, nullptr, "-ksp_type", name.data(), name.size(), &is_given));
  const std::string_view method = name.data();
  return is_given == PETSC_FALSE || method == KSPFGMRES || method == KSPGCR;
}

struct KrylovSolver::Objects {
  Callback matrix;
  Callback preconditioner;
  VectorPair vectors;
  PetscHandle<Mat> shell{};
  PetscHandle<KSP> method{};
  StoppingTest test{};
  bool needs_entries = false;
  bool takes_options = true;
};

KrylovSolver::KrylovSolver(const Communicator& comm, LocalIndex local_size,
                           const KrylovSettings& settings, LinearMap matrix,
                           LinearMap preconditioner)
    : objects_(std::make_unique<Objects>(
          Objects{{std::move(matrix), {}}, {std::move(preconditioner), {}}, {comm, local_size}})) {
  PetscHandle<Mat>& shell = objects_->shell;
  check_petsc(MatCreateShell(comm.handle(), local_size, local_size, PETSC_DETERMINE,
                             PETSC_DETERMINE, &objects_->matrix, shell.reset()));
  check_petsc(MatShellSetOperation(shell, MATOP_MULT, reinterpret_cast<void (*)()>(apply_matrix)));

  PetscHandle<KSP>& method = objects_->method;
  check_petsc(KSPCreate(comm.handle(), method.reset()));
  check_petsc(KSPSetOperators(method, shell, shell));
  check_petsc(KSPSetType(method, KSPFGMRES));
  if (settings.is_positive_definite) {
    check_petsc(KSPSetType(method, KSPCG));
    check_petsc(KSPSetNormType(method, KSP_NORM_UNPRECONDITIONED));
  }
  check_petsc(KSPGMRESSetRestart(method, settings.restart));
  // The residual of conjugate gradients may rise far on the way.
  const double most_growth = settings.is_positive_definite ? PETSC_MAX_REAL : PETSC_DEFAULT;
  check_petsc(KSPSetTolerances(method, PETSC_DEFAULT, 0, most_growth, settings.max_iterations));
  PC pc = nullptr;
  check_petsc(KSPGetPC(method, &pc));
  check_petsc(PCSetType(pc, PCSHELL));
  check_petsc(PCShellSetContext(pc, &objects_->preconditioner));
  check_petsc(PCShellSetApply(pc, apply_preconditioner));
  check_petsc(KSPConvergedDefaultCreate(&objects_->test.petscs_own));
  check_petsc(KSPSetConvergenceTest(method, StoppingTest::apply, &objects_->test, nullptr));
  if (settings.takes_options) check_petsc(KSPSetFromOptions(method));

  PetscBool is_gmres = PETSC_FALSE;
  check_petsc(
      PetscObjectTypeCompare(reinterpret_cast<PetscObject>(KSP{method}), KSPGMRES, &is_gmres));
  if (is_gmres == PETSC_TRUE) check_petsc(KSPSetPCSide(method, PC_RIGHT));
  PetscBool is_ours = PETSC_FALSE;
  check_petsc(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(pc), PCSHELL, &is_ours));
  objects_->needs_entries = is_ours == PETSC_FALSE;
  objects_->takes_options = settings.takes_options;
  objects_->test.observer = settings.observer;
}

KrylovSolver::~KrylovSolver() { KSPConvergedDefaultDestroy(objects_->test.petscs_own); }

bool KrylovSolver::needs_entries() const { return objects_->needs_entries; }

void KrylovSolver::set_entries(const NodalOperator& matrix, std::span<const double> row_scales) {
  const int size = matrix.block_size;
  const PetscHandle<Mat> copy = allocate_in_petsc(*matrix.pattern, size);
  fill_in_petsc(copy, *matrix.pattern, size, matrix.values,
                [&](LocalIndex row, std::span<double> values) {
                  matrix.regularize(row, values);
                  for (int k = 0; k < count(values); ++k)
                    values[k] *= row_scales[flat(row, size, k % size)];
                });
  check_petsc(KSPSetOperators(objects_->method, objects_->shell, copy));
}

void KrylovSolver::set_entries(const GlobalMatrix& matrix) {
  check_petsc(KSPSetOperators(objects_->method, objects_->shell, matrix.objects().matrix));
}

LinearOutcome KrylovSolver::solve(std::span<const double> b, std::span<double> x,
                                  const LinearGoal& goal) {
  KSP method = objects_->method;
  objects_->test.goal = goal;
  objects_->test.is_slow = false;
  PetscBool user_tolerance = PETSC_FALSE;
  check_petsc(PetscOptionsHasName(nullptr, nullptr, "-ksp_rtol", &user_tolerance));
  if (user_tolerance == PETSC_FALSE || !objects_->takes_options) {
    check_petsc(
        KSPSetTolerances(method, goal.tolerance, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  }
  double first = 0;
  objects_->vectors.lend(b, x, [&](Vec in, Vec out) {
    check_petsc(VecNorm(in, NORM_2, &first));
    const PetscErrorCode code = KSPSolve(method, in, out);
    for (const Callback* callback : {&objects_->matrix, &objects_->preconditioner}) {
      if (callback->thrown) std::rethrow_exception(callback->thrown);
    }
    check_petsc(code);
  });
  if (std::exchange(objects_->test.is_interrupted, false)) throw Interrupted();
  KSPConvergedReason reason{};
  check_petsc(KSPGetConvergedReason(method, &reason));
  PetscInt iterations = 0;
  double last = 0;
  check_petsc(KSPGetIterationNumber(method, &iterations));
  check_petsc(KSPGetResidualNorm(method, &last));
  return {static_cast<int>(iterations), first > 0 ? last / first : 0,
          objects_->test.is_slow || (reason < 0 && reason != KSP_DIVERGED_ITS)};
}

}  // namespace rotini
