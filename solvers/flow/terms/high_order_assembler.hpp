#pragma once

#include "element_kernels/high_order/flow_cells.hpp"
#include "phasta_core/algebra/condensation.hpp"
#include "solvers/flow/terms/flow_assembler.hpp"

namespace rotini {

/// The terms above order 1, and their tangent at the nodes.
class HighOrderAssembler final : public FlowTerms {
 public:
  /// The space is the domain's.
  HighOrderAssembler(FlowDomain& domain, const HighOrderSpace& space, const FlowSettings& settings);

  [[nodiscard]] const HighOrderSpace& space() const { return *space_; }
  /// The terms on the lattice, whose tangent serves as a preconditioner.
  [[nodiscard]] FlowAssembler& order_one() { return order_one_; }

  /// Fills the owned rows of `residual`, and fixes the tangent for the two calls below. Returns the
  /// values of the stage's state, which stay valid until the next call.
  std::span<const double> linearize(const Stage& stage, const Linearization& linearization,
                                    std::span<double> residual);
  /// Sets the owned rows of `out` to the tangent times `in`, whose ghosts are up to date.
  void multiply(std::span<const MatrixValue> in, std::span<MatrixValue> out);
  void assemble_tangent(Condensation& condensation, BlockMatrix& tangent);
  /// Frees what the tangent needs.
  void drop_tangent();

  std::span<const double> assemble_residual(const Stage& stage,
                                            std::span<double> residual) override {
    return assemble(stage, residual, false);
  }
  [[nodiscard]] bool take_added_viscosity() const override { return true; }
  void set_time_of_loads(double time) override { loads_.set_time(time); }
  Vec3 face_terms(int patch, const std::optional<FaceTerms>& terms, std::span<const double> values,
                  std::span<double> sums) const override;
  [[nodiscard]] FlowMeasures measure(std::span<const double> state) const override;

 private:
  /// Returns the values of the stage's state.
  std::span<const double> assemble(const Stage& stage, std::span<double> residual, bool freezes);
  [[nodiscard]] FaceTerms natural_terms(int face_block) const;
  [[nodiscard]] FlowCells::Tangent frozen_tangent(int block) const {
    return {&frozen_[block],
            domain().in_zone_of(space_->blocks()[block], frozen_input_.coefficients),
            frozen_input_.linearization};
  }

  const HighOrderSpace* space_;
  NaturalLoads loads_;
  FlowAssembler order_one_;
  std::vector<std::shared_ptr<FlowCells>> kernels_;  ///< of each fluid block
  std::vector<double> values_;

  std::vector<FrozenState> frozen_;
  std::vector<double> frozen_values_;
  FlowInput frozen_input_;
};

}  // namespace rotini
