#pragma once

#include <memory>
#include <vector>

#include "phasta_core/algebra/direct_factors.hpp"

namespace rotini {

/// Multigrid on all unknowns of a matrix together, such as velocity and pressure.
///
/// The nodes of a coarser level are `Aggregates`, and its equations are the sums of their members'.
/// Those sums keep the balance of SUPG and PSPG with the other terms, so every level is stable. The
/// smoother is `BlockIlu`, and the coarsest level is solved directly. Constants on
/// aggregates are too stiff, so each coarse level takes two steps of a Krylov method (a K-cycle).
class CoupledMultigrid final : public Preconditioner {
 public:
  struct Settings {
    int pairings = 2;  ///< a level has about 2 to this power times the nodes of the next
    // The fractions by which the smoother raises the diagonal.
    MatrixValue velocity_shift = 0.003F;
    MatrixValue pressure_shift = 0.1F;
    MatrixValue scalar_shift = 0.01F;
  };

  /// The sparsity has the positions of the matrix's nodes. What the view points to must outlive
  /// this. Collective.
  CoupledMultigrid(const NodalOperator& matrix, const Sparsity& sparsity, const Settings& settings);
  ~CoupledMultigrid() override;

  void update() override;
  void apply(std::span<const double> b, std::span<double> x) override;

 private:
  struct Level;
  using Vector = std::vector<MatrixValue>;

  /// x ≈ A⁻¹ b on a level: a correction from the next, and one sweep.
  void cycle(int depth, const Vector& b, Vector& x);
  /// The best combination of that and of a second cycle on what it leaves. Spoils b.
  void cycle_twice(int depth, Vector& b, Vector& x);

  Settings settings_;
  std::vector<std::unique_ptr<Level>> levels_;  ///< from the finest, without the coarsest
  NodalOperator coarsest_;
  std::unique_ptr<DirectFactors> factors_;
  Vector load_;
  Vector solution_;
  std::vector<double> coarsest_load_;
  std::vector<double> coarsest_solution_;
};

}  // namespace rotini
