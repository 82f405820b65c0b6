#pragma once

#include <vector>

#include "phasta_core/algebra/krylov.hpp"

namespace rotini {

/// A `LinearMap` in single precision.
using SingleMap = std::function<void(std::span<const float> in, std::span<float> out)>;

/// Flexible GMRES for A δ = −R in the norm of diagonal weights, with its vectors in single
/// precision and one reduction an iteration. It serves the loose solves of a time step, whose
/// matrix and preconditioner have no more digits than that.
class SingleGmres {
 public:
  /// A tighter solve would see the vectors lose their orthogonality.
  static constexpr double least_tolerance = 5e-4;

  struct System {
    std::span<const double> weights;  ///< of the owned rows
    SingleMap product;
    SingleMap preconditioner;
  };

  SingleGmres(const Communicator& comm, const KrylovSettings& settings)
      : comm_(comm), settings_(settings) {}

  /// Fills the owned rows of `correction`. Collective.
  LinearOutcome solve(const System& system, std::span<const double> residual,
                      std::span<double> correction, const LinearGoal& goal);

 private:
  using Vector = std::vector<float>;

  /// Vector k of a basis, which is allocated when it is first needed.
  Vector& at(std::vector<Vector>& basis, int k);
  /// The weighted products of vector k of `residuals_` with the first k + 1. Collective.
  [[nodiscard]] std::vector<double> products(int k) const;
  /// Takes the earlier vectors out of vector k by these factors, and scales the rest.
  void subtract(int k, std::span<const double> factors, double scale);
  /// Up to `KrylovSettings::restart` iterations from the first of `residuals_`, whose norm is 1 and
  /// which stands for `scale` times itself. Returns whether the solve is over.
  bool cycle(const System& system, double scale, std::span<double> correction,
             const LinearGoal& goal, LinearOutcome& outcome);

  Communicator comm_;
  KrylovSettings settings_;
  Vector weights_;
  std::vector<Vector> residuals_;   ///< orthonormal in the weights' norm
  std::vector<Vector> directions_;  ///< the preconditioner's answer to each
};

}  // namespace rotini
