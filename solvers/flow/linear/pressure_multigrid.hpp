#pragma once

#include "phasta_core/algebra/multigrid.hpp"
#include "phasta_core/space/vertex_level.hpp"
#include "solvers/flow/conditions/pressure_level.hpp"

namespace rotini {

/// Finds the smooth part of a pressure, by multigrid on a Laplacian that stands in for the Schur
/// complement. All calls are collective.
class PressureMultigrid {
 public:
  /// On the cells of the domain's space, if their sparsity is given, and else on the functions of
  /// order 1 within a higher order. A condensed system has no equations inside the cells. The
  /// arguments must outlive this.
  PressureMultigrid(const FlowDomain& domain, const PressureLevel& level, const Sparsity* sparsity,
                    bool is_condensed = false);

  [[nodiscard]] bool is_built() const { return multigrid_ != nullptr; }
  [[nodiscard]] bool is_condensed() const { return is_condensed_; }
  /// The input has the state's values at the nodes. `stiffness` is the size of each owned node's
  /// block of K.
  void build(FlowInput input, std::span<const double> stiffness);
  void drop() { multigrid_.reset(); }

  /// For each owned node, the velocity that a unit of its load drives, if the loads are smooth.
  [[nodiscard]] std::span<const MatrixValue> compliance() const { return compliance_; }
  /// From the continuity equations' residual, which it spoils. Both are on the owned nodes.
  void cycle(std::span<double> residual, std::span<double> pressure);

 private:
  struct Coarse {
    explicit Coarse(const FlowDomain& domain);

    VertexLevel level;
    Sparsity sparsity;
    std::vector<double> volumes;
    std::vector<double> residual;
    std::vector<double> pressure;
  };

  const FlowDomain* domain_;
  const PressureLevel* level_;
  bool is_condensed_;
  std::vector<LocalIndex> condensed_nodes_;  ///< those without a pressure in the matrix
  std::unique_ptr<Coarse> coarse_;
  const Sparsity* sparsity_;
  std::unique_ptr<Multigrid> multigrid_;
  std::vector<MatrixValue> compliance_;
};

}  // namespace rotini
