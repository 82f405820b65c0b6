#pragma once

#include <optional>
#include <span>
#include <vector>

#include "phasta_core/algebra/block_matrix.hpp"
#include "phasta_core/algebra/nodal_gradient.hpp"
#include "solvers/flow/flow_terms.hpp"

namespace rotini {

/// The terms of order 1, on the cells of the domain's space. Above order 1 those are the cells of
/// the lattice, and their tangent serves as a preconditioner.
class FlowAssembler final : public FlowTerms {
 public:
  FlowAssembler(FlowDomain& domain, const FlowSettings& settings);

  /// The domain's.
  const Sparsity& sparsity();

  /// Fills the owned rows of `residual`, and the tangent unless it is null. The stage has values.
  void assemble(const Stage& stage, const Linearization& linearization, std::span<double> residual,
                BlockMatrix* tangent);

  std::span<const double> assemble_residual(const Stage& stage,
                                            std::span<double> residual) override {
    assemble(stage, {}, residual, nullptr);
    return stage.state;
  }
  void set_time_of_loads(double time) override { domain().loads.set_time(time); }
  Vec3 face_terms(int patch, const std::optional<FaceTerms>& terms, std::span<const double> values,
                  std::span<double> sums) const override;
  [[nodiscard]] FlowMeasures measure(std::span<const double> state) const override;
  [[nodiscard]] std::vector<double> vortex_fields(std::span<const double> values) const override;

 private:
  [[nodiscard]] FlowInput input_for(std::span<const double> values, double step = 0) const;
  void set_time(double time);
  /// Turns this rank's moments ∫ N f into the nodal values `scale` ∫ N f/∫ N.
  void project(std::span<double> moments, int width, Quantity quantity, double scale) const;
  /// Scales the reconstructed stress by μ/μ₀ at its own strain rate.
  void apply_viscosity_law();
  void fill_rows(const Stage& stage);

  std::vector<double> force_;  ///< per unit volume; empty if there is none
  std::vector<double> stress_;
  std::vector<double, CacheLineAllocator<double>> rows_;  ///< `FlowFields::rows`

  std::optional<NodalGradient> gradient_;
};

}  // namespace rotini
