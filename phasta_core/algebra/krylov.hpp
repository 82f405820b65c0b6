#pragma once

#include <functional>
#include <memory>
#include <span>

#include "phasta_core/algebra/linear_goal.hpp"
#include "phasta_core/algebra/nodal_operator.hpp"
#include "phasta_core/algebra/solve_observer.hpp"

namespace rotini {

class GlobalMatrix;

/// out = M in, on the owned unknowns. Collective.
using LinearMap = std::function<void(std::span<const double> in, std::span<double> out)>;

struct KrylovSettings {
  int restart = 50;
  int max_iterations = 300;
  bool takes_options = true;
  bool is_positive_definite = false;  ///< takes conjugate gradients in place of GMRES
  const SolveObserver* observer = nullptr;
};

/// False if the user's options pick a method that needs a linear preconditioner.
bool krylov_method_is_flexible();

/// PETSc's GMRES, preconditioned from the right so that it measures the true residual. The user's
/// PETSc options override the settings. All calls are collective.
class KrylovSolver {
 public:
  KrylovSolver(const Communicator& comm, LocalIndex local_size, const KrylovSettings& settings,
               LinearMap matrix, LinearMap preconditioner);
  ~KrylovSolver();

  /// Whether the user's options picked one of PETSc's preconditioners in place of ours.
  [[nodiscard]] bool needs_entries() const;

  /// Gives that preconditioner the matrix, with each row times its scale.
  void set_entries(const NodalOperator& matrix, std::span<const double> row_scales);
  /// Or another that is like it.
  void set_entries(const GlobalMatrix& matrix);

  /// Starts from zero.
  LinearOutcome solve(std::span<const double> b, std::span<double> x, const LinearGoal& goal);

 private:
  struct Objects;
  std::unique_ptr<Objects> objects_;
};

}  // namespace rotini
