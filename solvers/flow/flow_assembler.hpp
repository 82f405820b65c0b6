#pragma once

#include <optional>
#include <span>
#include <vector>

#include "phasta_core/algebra/block_matrix.hpp"
#include "phasta_core/algebra/nodal_gradient.hpp"
#include "solvers/flow/flow_domain.hpp"
#include "time_integration/implicit_system.hpp"

namespace rotini {

/// Runs the element loops over all blocks and ranks. Knows nothing of the essential conditions.
/// All calls are collective.
class FlowAssembler {
 public:
  /// The domain and the settings must outlive this.
  FlowAssembler(FlowDomain& domain, const FlowSettings& settings);

  /// Made at the first call, so that checking a case needs none.
  const Sparsity& sparsity();

  /// Fills the owned rows of `residual`, and the tangent unless it is null.
  void assemble(const Stage& stage, const Linearization& linearization, std::span<double> residual,
                BlockMatrix* tangent);

  void assemble_pressure_laplacian(const Stage& stage, const Linearization& linearization,
                                   BlockMatrix& matrix, std::span<double> moments) const;

  /// `FlowCoefficients::tau_rate` for a stage's step.
  [[nodiscard]] double tau_rate(double step) const {
    return step > 0 ? 2 * settings_->discretization.tau_time_constant / step : 0;
  }

  [[nodiscard]] FlowMeasures measure(std::span<const double> state) const;

  /// Vorticity and the Q-criterion as a nodal table of `vortex_width` columns.
  [[nodiscard]] std::vector<double> vortex_fields(std::span<const double> state) const;

  /// For loops that need only the geometry, the fluid and this state.
  [[nodiscard]] FlowInput input_for(std::span<const double> state) const;

 private:
  void set_time(double time);
  /// Turns this rank's moments ∫ N f into the nodal values `scale` ∫ N f/∫ N.
  void project(std::span<double> moments, int width, Quantity quantity, double scale) const;
  void fill_rows(const Stage& stage);

  FlowDomain* domain_;
  const FlowSettings* settings_;
  std::optional<double> time_;
  std::vector<double> force_;  ///< per unit volume; empty if there is none
  std::vector<double> stress_;
  std::vector<double, CacheLineAllocator<double>> rows_;  ///< `FlowFields::rows`
  std::optional<Sparsity> sparsity_;
  std::optional<NodalGradient> gradient_;
};

}  // namespace rotini
