#pragma once

#include <memory>
#include <span>

#include "phasta_core/algebra/block_matrix.hpp"

namespace rotini {

class GlobalMatrix;

/// Whether the user has given PETSc any option that begins so.
bool has_petsc_options(const std::string& prefix);

/// One cycle of algebraic multigrid for a scalar diffusion operator. hypre makes the levels, and
/// `VCycle` runs them. With any PETSc option that has its prefix, PETSc does both. All
/// calls are collective.
class Multigrid {
 public:
  /// The operator has the off-diagonal entries of `diffusion`, and rows that sum to `row_sums`.
  /// Its diagonal is formed here, because the smooth modes are lost in a single-precision one.
  Multigrid(const BlockMatrix& diffusion, std::span<const double> row_sums,
            const std::string& prefix = "pressure_");
  /// For any other matrix, such as one with advection. hypre runs the cycle too, and its options
  /// have the prefix "scalar_".
  explicit Multigrid(const BlockMatrix& matrix);
  /// For conjugate gradients, whatever the contrast: a symmetric cycle in double precision, which
  /// hypre runs. Its options have the prefix "pressure_".
  explicit Multigrid(const GlobalMatrix& matrix);
  ~Multigrid();

  /// Whether all rows sum to zero, and yet a cycle can take a load that does not quite.
  [[nodiscard]] bool bears_net_load() const;

  /// x ≈ A⁻¹ b on the owned nodes.
  void cycle(std::span<const double> b, std::span<double> x) const;

 private:
  struct Hierarchy;
  std::unique_ptr<Hierarchy> hierarchy_;
};

}  // namespace rotini
