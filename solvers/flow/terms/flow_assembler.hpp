#pragma once

#include <optional>
#include <span>
#include <vector>

#include "phasta_core/algebra/block_matrix.hpp"
#include "solvers/flow/terms/flow_terms.hpp"

namespace rotini {

/// The terms of order 1, on the cells of the domain's space. Above order 1 those are the cells of
/// the lattice, and their tangent serves as a preconditioner.
class FlowAssembler final : public FlowTerms {
 public:
  FlowAssembler(FlowDomain& domain, const FlowSettings& settings);

  [[nodiscard]] const Sparsity& sparsity() const { return domain().fluid_sparsity(); }

  /// Fills the owned rows of `residual`, and the tangent unless it is null. The stage has values.
  void assemble(const Stage& stage, const Linearization& linearization, std::span<double> residual,
                BlockMatrix* tangent);

  /// The exact derivative of the last residual along a change in the state, whose ghosts are up to
  /// date. Fills the owned rows.
  void differentiate(std::span<const double> change, std::span<double> derivative);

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
  [[nodiscard]] bool take_added_viscosity() const override { return true; }

 private:
  [[nodiscard]] FlowInput input_for(std::span<const double> values, const Stage& stage = {}) const;
  /// Turns this rank's moments ∫ N f into the nodal values `scale` ∫ N f/∫ N.
  void project(std::span<double> moments, int width, Quantity quantity, double scale) const;
  /// Q at the viscosity of rest. The table is empty if the method has none.
  void reconstruct_stress(std::span<const double> values, std::span<double> stress) const;
  [[nodiscard]] bool viscosity_varies() const {
    return settings().fluid.model.has_law() || !domain().added_viscosity.empty();
  }
  /// μ/μ₀ at a node, at the strain rate of such a stress.
  template <typename Real>
  [[nodiscard]] Real viscosity_ratio(LocalIndex node, std::span<const Real> stress) const;

  /// With the inertia ρ `scale` `rate` − `force`, where an empty force is none. `set_stress(node,
  /// span)` fills in the stress.
  void fill_rows(const Stage& stage, double scale, std::span<const double> force,
                 const auto& set_stress, NodeRows& rows) const;
  /// Fills `rows_`, and in full precision `stress_` too.
  void set_rows(const Stage& stage);

  Stage stage_;  ///< of the last residual
  std::vector<double> stress_;
  std::vector<float, CacheLineAllocator<float>> stress_moments_;
  NodeRows rows_;
  std::vector<double> stress_change_;
  NodeRows row_changes_;
};

}  // namespace rotini
