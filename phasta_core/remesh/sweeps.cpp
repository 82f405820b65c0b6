#include "phasta_core/remesh/operations.hpp"
#include <cstdio>

namespace rotini::remesh {
namespace {
static double P(const char* n, double d) { const char* v = getenv(n); return v ? atof(v) : d; }

/// Runs the operations, each on what has changed since it last began.
class Sweeper {
 public:
  explicit Sweeper(SimplexMesh& mesh) : mesh_(&mesh), compact_size_(mesh.vertices()) {}

  /// Shortens the longest edges step by step, and clears away short ones in between. To split all
  /// long edges at once would make many times the vertices that an anisotropic mesh needs.
  void approach() {
    const double step = P("STEP", 1.5);
    for (double limit = longest_edge() / step; limit > P("AL", 2); limit /= step) {
      began_ = {};
      const int c = coarsen(limit * step);
      const int s = split(limit) + split(limit);
      const int w = swap_edges(*mesh_, since(swaps), fair_quality);
      if (getenv("V")) printf("limit %g v %d col %d split %d swap %d\n", limit, mesh_->vertices(), c, s, w);
    }
    began_ = {};
  }

  /// Ends once few edges change, or as many are split as are collapsed.
  void settle() {
    constexpr int most_sweeps = 20;
    for (int sweep = 0; sweep < most_sweeps; ++sweep) {
      const int removed = coarsen(P("L1", 1.45));
      const int added = split(longest_unit);
      const double size = mesh_->vertices();
      if (added > P("ROUGH", 0.2) * size) {
        swap_edges(*mesh_, since(swaps), fair_quality);
      } else {
        improve();
      }
      if (getenv("V")) printf("sweep %d v %d col %d split %d\n", sweep, mesh_->vertices(), removed, added);
      if (std::abs(added - removed) < P("END", 0.02) * size && added < 0.2 * size) break;
    }
  }

  /// Makes no long edges, so nothing is undone.
  void polish() {
    for (int sweep = 0; sweep < P("POL", 2); ++sweep) {
      collapse_short_edges(*mesh_, since(collapses), longest_unit);
      split(longest_unit);
      improve();
    }
  }

 private:
  enum Operation : std::uint8_t { collapses, splits, swaps, moves };

  int since(Operation operation) { return std::exchange(began_[operation], mesh_->tick()); }

  /// Of those that can be split.
  [[nodiscard]] double longest_edge() const {
    double longest = 0;
    for (LocalIndex a = 0; a < mesh_->vertices(); ++a) {
      for (const LocalIndex b : mesh_->neighbours(a)) {
        if (a < b && !mesh_->is_edge_locked(a, b)) longest = std::max(longest, mesh_->length(a, b));
      }
    }
    return longest;
  }

  int coarsen(double longest) {
    int total = 0;
    for (int last = INT32_MAX; last > P("CO", 0.03) * (mesh_->vertices() - total); total += last)
      last = collapse_short_edges(*mesh_, since(collapses), longest);
    removed_ += total;
    return total;
  }

  int split(double longest) {
    const int added = split_long_edges(*mesh_, since(splits), longest);
    if (mesh_->vertices() + (4 * removed_) > 2 * compact_size_) {
      mesh_->compact();
      compact_size_ = mesh_->vertices();
      removed_ = 0;
    }
    return added;
  }

  void improve() {
    const float good_quality = mesh_->dimension() == 2 ? 0.6F : P("GOOD", 0.2);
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
  sweeper.approach();
  sweeper.settle();
  sweeper.polish();
}

}  // namespace rotini::remesh
