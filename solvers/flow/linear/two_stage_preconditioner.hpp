#pragma once

#include <span>
#include <vector>

#include "phasta_core/algebra/block_borders.hpp"
#include "phasta_core/algebra/block_ilu.hpp"
#include "phasta_core/algebra/preconditioner.hpp"
#include "solvers/flow/linear/pressure_multigrid.hpp"

namespace rotini {

/// What goes with the matrix of a flow's tangent.
struct TangentScales {
  FlowInput input;                ///< with the state's values at the nodes
  std::vector<double> stiffness;  ///< the size of each owned node's block of K
  /// For each owned equation, one over the root of its diagonal. Weighted so, momentum and
  /// continuity have the same units, and a norm does not depend on the user's.
  std::vector<double> weights;
};

/// The cheapest preconditioner of [K G; D C], which suits a short time step.
///
/// Multigrid on a Laplacian that stands in for the Schur complement finds the smooth part of the
/// pressure, which reaches across the whole domain. Each rank's incomplete factors of the coupled
/// blocks then take what that leaves. Nothing finds the smooth part of the velocity.
template <typename Value>
class TwoStagePreconditioner final : public Preconditioner {
 public:
  /// The arguments must outlive this. Collective.
  TwoStagePreconditioner(const FlowDomain& domain, CompactMatrix<Value>& matrix,
                         const TangentScales& scales, PressureMultigrid multigrid);

  void update() override;
  void apply(std::span<const double> b, std::span<double> x) override;
  void apply_single(std::span<const float> b, std::span<float> x) override;
  void forget() override {
    multigrid_.drop();
    shift_level_ = 0;
  }

 private:
  template <typename T>
  void apply_to(std::span<const T> b, std::span<T> x);
  void factor();
  /// About the largest eigenvalue of (L U)⁻¹ A. That of stable factors is near 2.
  [[nodiscard]] double growth_through_factors();
  void build_multigrid();
  [[nodiscard]] bool multigrid_is_stale() const;

  const FlowDomain* domain_;
  CompactMatrix<Value>* matrix_;
  const TangentScales* scales_;
  // These two come after the first multigrid, whose set-up is the peak of a run's memory.
  std::unique_ptr<BlockIlu<Value>> factors_;
  std::unique_ptr<BlockBorders<Value>> borders_;
  int shift_level_ = 0;
  PressureMultigrid multigrid_;
  std::vector<double> weights_at_multigrid_;  ///< of the pressure
  Linearization linearization_at_multigrid_;
  std::vector<MatrixValue> velocity_;  ///< by matrix column
  std::vector<MatrixValue> rest_;      ///< by matrix column: the residual, then the factors' answer
  std::vector<double> pressure_residual_;
  std::vector<double> pressure_;
  std::vector<MatrixValue> pressure_by_column_;
};

}  // namespace rotini
