#include "phasta_core/remesh/operations.hpp"

namespace rotini::remesh {
namespace {

class EdgeCollapser {
 public:
  EdgeCollapser(SimplexMesh& mesh, bool is_bold) : mesh_(&mesh), is_bold_(is_bold) {}

  /// Tries the vertex's short edges, the shortest first.
  bool remove(LocalIndex vertex) {
    const std::span<const LocalIndex> all = mesh_->neighbours(vertex);
    edges_.clear();
    for (const LocalIndex other : all) edges_.emplace_back(mesh_->length(vertex, other), other);
    if (std::ranges::min(edges_).first >= shortest_unit) return false;
    std::ranges::sort(edges_);
    longest_ = is_bold_ ? std::max(1.03 * longest_unit,
                                   (edges_.back().first > 2 ? 1.15 : 1) * edges_.back().first)
                        : longest_unit;
    const SimplexMesh::Kind kind = mesh_->kind_of(vertex);
    for (const auto& [length, other] : edges_) {
      if (length >= shortest_unit) break;
      if (kind != SimplexMesh::cell && !mesh_->set(kind).has_edge(vertex, other)) continue;
      if (merge(vertex, other, length)) return true;
      if (kind == SimplexMesh::cell && other > vertex && merge_halfway(vertex, other, length))
        return true;
    }
    return false;
  }

 private:
  /// The worst cell may get a little worse, and more so the shorter the edge is.
  [[nodiscard]] static float least_quality(float before, double length) {
    const float share = length < 0.35 || before < fair_quality / 10 ? 0.25F : 1;
    return std::max(flat_quality, share * std::min(before, 2 * fair_quality));
  }

  /// Whether the edges of `gone` are short enough once they end at `kept`.
  [[nodiscard]] bool stays_short(LocalIndex kept) const {
    return std::ranges::none_of(edges_, [&](const auto& edge) {
      return edge.second != kept &&
             mesh_->length(kept, edge.second) > std::max(longest_, edge.first);
    });
  }

  bool merge(LocalIndex gone, LocalIndex kept, double length) {
    if (!stays_short(kept)) return false;
    cavity_.clear();
    const float least = least_quality(mesh_->worst_of(mesh_->cells().round(gone)), length);
    if (!fill(gone, kept, least)) return false;
    if (mesh_->kind_of(gone) != SimplexMesh::cell && !keeps_topology(gone, kept)) return false;
    mesh_->apply(cavity_);
    mesh_->touch(kept);
    return true;
  }

  /// For two vertices that are on no surface.
  bool merge_halfway(LocalIndex gone, LocalIndex kept, double length) {
    if (!mesh_->is_free(kept) || mesh_->kind_of(kept) != SimplexMesh::cell) return false;
    const SimplexSet& cells = mesh_->cells();
    const Site before = mesh_->site(kept);
    mesh_->site(kept).position = (before.position + mesh_->position(gone)) / 2;
    const auto is_short = [&](LocalIndex other) { return mesh_->length(kept, other) <= longest_; };
    bool is_done = stays_short(kept) && std::ranges::all_of(mesh_->neighbours(kept), is_short);
    if (is_done) {
      mesh_->site(kept) = before;
      mesh_->site(kept) = mesh_->site_between(gone, kept, 0.5);
      const float least = least_quality(
          std::min(mesh_->worst_of(cells.round(gone)), mesh_->worst_of(cells.round(kept))), length);
      cavity_.clear();
      is_done = fill(gone, kept, least);
      for (const LocalIndex item : cells.round(kept)) {
        if (!is_done || cells[item].has(gone)) continue;
        cavity_.removed[SimplexMesh::cell].push_back(item);
        is_done = mesh_->add_copy(SimplexMesh::cell, item, kept, kept, least, cavity_);
      }
    }
    if (is_done) {
      mesh_->apply(cavity_);
    } else {
      mesh_->site(kept) = before;
    }
    return is_done;
  }

  bool fill(LocalIndex gone, LocalIndex kept, float least) {
    for (int kind = 0; kind < 3; ++kind) {
      const SimplexSet& simplices = mesh_->set(kind);
      const std::span<const LocalIndex> round = simplices.round(gone);
      cavity_.removed[kind].assign(round.begin(), round.end());
      for (const LocalIndex item : round) {
        if (!simplices[item].has(kept) && !mesh_->add_copy(kind, item, kept, gone, least, cavity_))
          return false;
      }
    }
    return !cavity_.added[SimplexMesh::cell].empty();
  }

  /// On a curved surface the domain changes, so positive cells do not prove that no edge or face is
  /// there twice. This checks that each one at `gone` which `kept` has already is in a simplex with
  /// both of them.
  [[nodiscard]] bool keeps_topology(LocalIndex gone, LocalIndex kept) const {
    for (int kind = 0; kind < 3; ++kind) {
      const SimplexSet& simplices = mesh_->set(kind);
      for (const Simplex& added : cavity_.added[kind]) {
        if (kind != SimplexMesh::cell && simplices.find(added.corners()) != none) return false;
      }
      for (const auto& [length, other] : edges_) {
        if (other == kept || !simplices.has_edge(gone, other)) continue;
        if (simplices.find(std::array{gone, kept, other}) != none) continue;
        // Another rank may have an edge between two locked vertices.
        if (simplices.has_edge(kept, other) || mesh_->are_locked(kept, other)) return false;
      }
    }
    return true;
  }

  SimplexMesh* mesh_;
  bool is_bold_;
  double longest_ = 0;                                ///< that a new edge may be
  std::vector<std::pair<double, LocalIndex>> edges_;  ///< of the vertex to go: length and other end
  Cavity cavity_;
};

}  // namespace

int collapse_short_edges(SimplexMesh& mesh, int since, bool is_bold) {
  EdgeCollapser collapser(mesh, is_bold);
  const int now = mesh.tick();
  int collapses = 0;
  for (LocalIndex vertex = 0; vertex < mesh.vertices(); ++vertex) {
    // One beside a collapse waits for the next sweep, so that the mesh coarsens evenly.
    const int changed_at = mesh.status(vertex).changed_at;
    if (changed_at >= since && changed_at < now && mesh.is_free(vertex))
      collapses += collapser.remove(vertex) ? 1 : 0;
  }
  return collapses;
}

}  // namespace rotini::remesh
