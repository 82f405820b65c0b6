#pragma once

#include "phasta_core/algebra/krylov.hpp"
#include "phasta_core/algebra/multigrid.hpp"
#include "solvers/discretization/domain.hpp"

namespace rotini {

/// Carries a displacement X from the boundary into the mesh, by S K X = 0. K is the
/// `mesh_stiffness` of the mesh as it was read, so a motion that comes back leaves no drift, and S
/// projects on the directions in which each node is free.
///
/// Tables are [node][d]. All calls are collective.
class MeshExtension {
 public:
  /// An owned node that is not free in all directions.
  struct Hold {
    LocalIndex node = 0;
    Mat3 projector;
  };

  /// The domain must outlive this, and not yet have moved.
  explicit MeshExtension(const Domain& domain);

  /// The directions may change from call to call, but not how many each node has.
  void set_holds(std::vector<Hold> holds) { holds_ = std::move(holds); }
  [[nodiscard]] std::span<const Hold> holds() const { return holds_; }

  /// The nodes as they were read.
  [[nodiscard]] std::span<const double> first_coordinates() const { return first_coordinates_; }

  /// S K X over the diagonal of K, at the owned nodes: about how far each is from its place.
  [[nodiscard]] std::vector<double> imbalance(std::span<const double> displacement);

  /// Adds to `change`, in the free directions, what balances `displacement` + `change`.
  LinearOutcome extend(std::span<const double> displacement, std::span<double> change,
                       double tolerance);

 private:
  struct Spring {
    LocalIndex a;
    LocalIndex b;
    double stiffness;  ///< −K_ab
  };

  /// Calls `visit(a, b, place, K_ab)` with the nodes of each entry of a block's element matrices.
  template <typename Visitor>
  void for_each_entry(const ElementBlock& block, const Visitor& visit) const;
  void project(std::span<double> table) const;
  /// out = S K in, on the owned rows.
  void multiply(std::span<const double> in, std::span<double> out);
  void precondition(std::span<const double> in, std::span<double> out);
  /// For K with the nodes held of which that is true.
  [[nodiscard]] std::unique_ptr<Multigrid> multigrid_holding(bool (*is_held)(const Hold&)) const;
  void add_cycle(const Multigrid& multigrid, std::span<const double> load,
                 std::span<double> sum) const;

  const Domain* domain_;
  std::vector<double> first_coordinates_;
  double scale_ = 1;             ///< of K, which keeps its entries near one in any units
  std::vector<Spring> springs_;  ///< this rank's part of K
  std::vector<double> diagonal_;
  std::vector<Hold> holds_;
  std::vector<double> in_;
  std::vector<double> out_;
  std::unique_ptr<Multigrid> loose_;
  std::unique_ptr<Multigrid> tight_;
  std::unique_ptr<KrylovSolver> krylov_;
};

}  // namespace rotini
