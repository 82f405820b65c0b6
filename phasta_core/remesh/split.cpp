#include "phasta_core/remesh/operations.hpp"

namespace rotini::remesh {
namespace {

struct LongEdge {
  LocalIndex a = 0;
  LocalIndex b = 0;
  float length = 0;
  int length_class = 0;
};

class EdgeSplitter {
 public:
  explicit EdgeSplitter(SimplexMesh& mesh) : mesh_(&mesh) {}

  bool split(LocalIndex a, LocalIndex b) {
    cavity_.clear();
    for (int kind = 0; kind < 3; ++kind) mesh_->set(kind).find_at_edge(a, b, cavity_.removed[kind]);
    const LocalIndex middle = mesh_->add_vertex(middle_of(a, b));
    if (fill(a, b, middle) && is_worth_it(a, b)) {
      mesh_->apply(cavity_);
      return true;
    }
    mesh_->drop_last_vertex();
    return false;
  }

 private:
  /// Where the two halves are equally long.
  [[nodiscard]] Site middle_of(LocalIndex a, LocalIndex b) const {
    const Vec3 edge = mesh_->position(b) - mesh_->position(a);
    const double ratio =
        mesh_->site(a).metric.squared_length(edge) / mesh_->site(b).metric.squared_length(edge);
    const double share = 1 / (1 + std::sqrt(std::sqrt(ratio)));
    Site site = mesh_->site_between(a, b, std::clamp(share, 0.25, 0.75));
    for (const int kind : {SimplexMesh::segment, SimplexMesh::face}) {
      if (cavity_.removed[kind].empty()) continue;
      site.position =
          mesh_->onto_feature(mesh_->set(kind)[cavity_.removed[kind][0]], site.position);
      break;
    }
    return site;
  }

  bool fill(LocalIndex a, LocalIndex b, LocalIndex middle) {
    for (int kind = 0; kind < 3; ++kind) {
      for (const LocalIndex item : cavity_.removed[kind]) {
        for (const LocalIndex end : {a, b}) {
          if (!mesh_->add_copy(kind, item, middle, end, flat_quality, cavity_)) return false;
        }
      }
    }
    return true;
  }

  /// A split that makes poor cells is allowed only of about their longest edge. Otherwise new
  /// vertices would crowd without end towards an edge that cannot be split.
  [[nodiscard]] bool is_worth_it(LocalIndex a, LocalIndex b) const {
    const std::vector<LocalIndex>& shell = cavity_.removed[SimplexMesh::cell];
    const float worst =
        std::ranges::min(cavity_.added[SimplexMesh::cell], {}, &Simplex::rating).rating;
    if (worst > fair_quality / 3) return true;
    if (worst < mesh_->worst_of(shell) / 30) return false;
    const double most = 1.2 * mesh_->length(a, b);
    for (const LocalIndex item : shell) {
      const std::span<const LocalIndex> corners = mesh_->cells()[item].corners();
      for (int i = 1; i < count(corners); ++i) {
        for (int j = 0; j < i; ++j) {
          if (mesh_->length(corners[i], corners[j]) > most) return false;
        }
      }
    }
    return true;
  }

  SimplexMesh* mesh_;
  Cavity cavity_;
};

}  // namespace

Splits split_long_edges(SimplexMesh& mesh, int since, double most_ratio) {
  const auto has_changed = [&](LocalIndex vertex) {
    return mesh.status(vertex).changed_at >= since;
  };
  std::vector<LongEdge> edges;
  std::vector<float> longest_at(mesh.vertices());
  for (LocalIndex a = 0; a < mesh.vertices(); ++a) {
    if (!has_changed(a)) continue;
    for (const LocalIndex b : mesh.neighbours(a)) {
      if (b < a && has_changed(b)) continue;
      const auto length = static_cast<float>(mesh.length(a, b));
      if (length <= longest_unit || mesh.is_edge_locked(a, b)) continue;
      edges.push_back({a, b, length, static_cast<int>(8 * std::log2(length))});
      for (const LocalIndex end : {a, b}) longest_at[end] = std::max(longest_at[end], length);
    }
  }
  std::erase_if(edges, [&](const LongEdge& edge) {
    const bool waits = most_ratio * edge.length < std::max(longest_at[edge.a], longest_at[edge.b]);
    if (waits) mesh.touch(edge.a);
    return waits;
  });
  // In classes, within which the edges stay in the order of memory.
  std::ranges::stable_sort(edges, std::greater(), &LongEdge::length_class);
  EdgeSplitter splitter(mesh);
  Splits splits;
  for (const LongEdge& edge : edges) {
    if (splitter.split(edge.a, edge.b))
      splits = {splits.edges + 1, std::max<double>(splits.longest, edge.length)};
  }
  return splits;
}

}  // namespace rotini::remesh
