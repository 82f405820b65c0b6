#include "phasta_core/remesh/operations.hpp"

namespace rotini::remesh {
namespace {

/// Runs the operations, each on what has changed since it last began.
class Sweeper {
 public:
  explicit Sweeper(SimplexMesh& mesh) : mesh_(&mesh), compact_size_(mesh.vertices()) {}

  /// Ends once no edge is far too long, and about as many are split as are collapsed.
  void settle() {
    constexpr int most_sweeps = 60;
    constexpr double most_ratio = 1.5;
    for (int sweep = 0; sweep < most_sweeps; ++sweep) {
      const int removed = coarsen();
      const auto [added, longest] = split(most_ratio);
      // Cells that will soon be split again are not worth smoothing.
      const bool is_rough = added > (longest > 3 ? 0.03 : 0.15) * size();
      if (is_rough) {
        swap_edges(*mesh_, since(swaps), fair_quality);
      } else {
        improve();
      }
      if (!is_rough && longest < far_too_long && std::abs(added - removed) < 0.04 * size()) break;
    }
  }

  /// Its collapses make no long edges, so nothing is undone.
  void polish() {
    collapse_short_edges(*mesh_, since(collapses), false);
    split(HUGE_VAL);
    improve();
  }

 private:
  enum Operation : std::uint8_t { collapses, splits, swaps, moves };

  int since(Operation operation) { return std::exchange(began_[operation], mesh_->tick()); }
  [[nodiscard]] double size() const { return mesh_->vertices() - removed_; }

  /// Sweeps while that removes many vertices. Returns how many went.
  int coarsen() {
    const LocalIndex before = removed_;
    for (int last = INT32_MAX; last > 0.05 * size(); removed_ += last)
      last = collapse_short_edges(*mesh_, since(collapses), true);
    return removed_ - before;
  }

  Splits split(double most_ratio) {
    const Splits added = split_long_edges(*mesh_, since(splits), most_ratio);
    if (mesh_->vertices() + (4 * removed_) > 2 * compact_size_) {
      mesh_->compact();
      compact_size_ = mesh_->vertices();
      removed_ = 0;
    }
    return added;
  }

  void improve() {
    const float good_quality =
        mesh_->dimension() == 2 ? 0.6F : 0.2F;  // mean ratios of 0.84 and 0.58
    swap_edges(*mesh_, since(swaps), good_quality);
    smooth_vertices(*mesh_, since(moves), good_quality);
  }

  SimplexMesh* mesh_;
  std::array<int, 4> began_{};
  LocalIndex compact_size_;  ///< the vertices when they were last put in order
  LocalIndex removed_ = 0;   ///< since then
};

}  // namespace

void fit_to_metric(SimplexMesh& mesh) {
  Sweeper sweeper(mesh);
  sweeper.settle();
  sweeper.polish();
  sweeper.polish();
}

}  // namespace rotini::remesh
