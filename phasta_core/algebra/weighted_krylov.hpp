#pragma once

#include "phasta_core/algebra/krylov.hpp"

namespace rotini {

/// The root of Σ (weights residual)² over all ranks. Collective.
double weighted_norm(const Communicator& comm, std::span<const double> residual,
                     std::span<const double> weights);

/// Solves W A δ = −W R by GMRES, for diagonal weights W that give all equations the same units.
class WeightedKrylov {
 public:
  /// Neither map knows of the weights.
  struct System {
    std::span<const double> weights;  ///< of the owned rows
    LinearMap product;
    LinearMap preconditioner;  ///< whose two arguments are the same vector
  };

  /// For so many owned rows. Collective.
  WeightedKrylov(const Communicator& comm, LocalIndex rows, const KrylovSettings& settings);
  WeightedKrylov(const WeightedKrylov&) = delete;
  WeightedKrylov& operator=(const WeightedKrylov&) = delete;

  /// Fills the owned rows of `correction`. The residual serves as work space, and is restored
  /// within its rounding. Collective.
  LinearOutcome solve(const System& system, std::span<double> residual,
                      std::span<double> correction, const LinearGoal& goal);

  [[nodiscard]] KrylovSolver& krylov() { return krylov_; }
  [[nodiscard]] const KrylovSolver& krylov() const { return krylov_; }

 private:
  const System* system_ = nullptr;  ///< during a solve
  KrylovSolver krylov_;
};

}  // namespace rotini
