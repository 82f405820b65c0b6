#pragma once

#include "element_kernels/bubbles/bubble_kernels.hpp"
#include "solvers/flow/terms/flow_terms.hpp"

namespace rotini {

/// The terms of the MINI and Crouzeix–Raviart elements, on the cells of the domain's `bubbles`.
class BubbleAssembler final : public FlowTerms {
 public:
  BubbleAssembler(FlowDomain& domain, const HighOrderSpace& cells, const FlowSettings& settings);

  [[nodiscard]] const HighOrderSpace& cells() const { return *cells_; }
  [[nodiscard]] const BubbleKernels& kernels() const { return *kernels_; }

  /// The condensed tangent at the stage of the last residual, with the factors of each block.
  /// Returns the size of K_ii at each centre. The matrix has the `kept_nodes` of the cells.
  std::vector<double> assemble_tangent(const Linearization& linearization, BlockMatrix& tangent,
                                       std::vector<BubbleFactors>& factors);

  /// The pressure at every node, of the last residual's state, which has these values. Where the
  /// cells round a node differ, it is their mean.
  [[nodiscard]] std::vector<double> nodal_pressure(std::span<const double> values) const;
  [[nodiscard]] std::vector<double> uniform_load(const Vec3& inertia) const override;
  void add_state(State& state) override;
  std::span<const double> assemble_residual(const Stage& stage,
                                            std::span<double> residual) override;
  void set_time_of_loads(double time) override { domain().loads.set_time(time); }
  Vec3 face_terms(int patch, const std::optional<FaceTerms>& terms, std::span<const double> values,
                  std::span<double> sums) const override;
  [[nodiscard]] FlowMeasures measure(std::span<const double> state) const override;

 private:
  [[nodiscard]] BubbleInput input_for(std::span<const double> state,
                                      const Linearization& linearization) const;
  Vec3 add_face_block(int b, const std::optional<FaceTerms>& terms, FlowInput input,
                      std::span<double> sums, const MatrixTarget& matrix) const;

  const HighOrderSpace* cells_;
  const BubbleKernels* kernels_;
  std::span<const double> state_;  ///< of the last residual
  std::vector<double> inertia_;
  std::vector<double> pressure_gradients_;  ///< at the centres, if each cell has its own
  /// For the traction of a slip wall, which does nothing where that is flat.
  bool needs_nodal_pressure_ = false;
  std::vector<double> with_nodal_pressure_;
};

}  // namespace rotini
