#pragma once

#include "solvers/discretization/domain.hpp"
#include "solvers/framework/solver.hpp"

namespace rotini {

/// The equations of one `Part`, as a `CoupledSystem` joins them to the others.
class PartSystem : public ImplicitSystem {
 public:
  /// Squared, in the norm of the system's weights.
  struct Norms {
    double residual = 0;
    double reference = 0;
    double terms = 0;   ///< of the state times the diagonal
    double spread = 0;  ///< the same, without a level that means nothing
  };

  /// The number of unknowns on this rank, with the ghosts.
  [[nodiscard]] virtual std::size_t size() const = 0;
  /// The norms of the last evaluation.
  [[nodiscard]] virtual const Norms& norms() const = 0;
  /// Whether those norms are in the units of the first part's, and count with them.
  [[nodiscard]] virtual bool shares_first_norm() const { return false; }
  /// False if its last published stage allows no evaluation of any part, as on a tangled mesh.
  [[nodiscard]] virtual bool is_sound() const { return true; }
  /// Without the iteration counts, which the marcher keeps.
  [[nodiscard]] virtual Effort effort() const = 0;

  /// The two conversions are for a state that holds coefficients, or a change of one. Collective.
  virtual void to_values(std::span<double> /*state*/) const {}
  virtual void to_coefficients(std::span<double> /*state*/) const {}
  /// Drops what it keeps from step to step, such as a preconditioner, for an exact restart.
  virtual void forget_past() {}
};

/// The residual relative to the reference.
ResidualSize size_of(const PartSystem::Norms& norms);

}  // namespace rotini
