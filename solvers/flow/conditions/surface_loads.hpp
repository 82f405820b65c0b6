#pragma once

#include <span>

#include "phasta_core/algebra/block_matrix.hpp"

namespace rotini {

/// Loads on the boundary that follow the velocity. Each call adds this rank's part, and both
/// derivatives are those at the state of the last residual.
class SurfaceLoads {
 public:
  SurfaceLoads() = default;
  SurfaceLoads(const SurfaceLoads&) = delete;
  SurfaceLoads& operator=(const SurfaceLoads&) = delete;
  virtual ~SurfaceLoads() = default;

  virtual void add_residual(std::span<const double> state, std::span<double> residual) const = 0;
  virtual void add_derivative(std::span<const double> change,
                              std::span<double> derivative) const = 0;
  virtual void add_tangent(BlockMatrix& tangent) const = 0;
  /// The uniform pressure that comes nearest to balancing them. Collective.
  [[nodiscard]] virtual double balancing_pressure() const { return 0; }
};

}  // namespace rotini
