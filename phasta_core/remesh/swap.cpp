#include "phasta_core/remesh/operations.hpp"

namespace rotini::remesh {
namespace {

/// The two other corners (c, d) of a tetrahedron, such that (a, b, c, d) is positive.
std::pair<LocalIndex, LocalIndex> opposite_edge(const Simplex& cell, LocalIndex a, LocalIndex b) {
  // For each place of a and of b, the place of c. The four places add up to 6.
  constexpr std::array<std::array<int, 4>, 4> third{
      {{0, 2, 3, 1}, {3, 0, 0, 2}, {1, 3, 0, 0}, {2, 0, 1, 0}}};
  int i = 0;
  int j = 0;
  for (int k = 1; k < 4; ++k) {
    i = cell.vertices[k] == a ? k : i;
    j = cell.vertices[k] == b ? k : j;
  }
  return {cell.vertices[third[i][j]], cell.vertices[(6 - i - j - third[i][j]) % 4]};
}

LocalIndex third_corner(const Simplex& triangle, LocalIndex a, LocalIndex b) {
  return triangle.vertices[0] ^ triangle.vertices[1] ^ triangle.vertices[2] ^ a ^ b;
}

class EdgeSwapper {
 public:
  explicit EdgeSwapper(SimplexMesh& mesh) : mesh_(&mesh) {}

  /// Tries the edges round which this cell is the worst.
  bool improve(const Simplex cell) {
    const std::span<const LocalIndex> corners = cell.corners();
    for (int i = 1; i < count(corners); ++i) {
      for (int j = 0; j < i; ++j) {
        if (swap(corners[i], corners[j], cell.rating)) return true;
      }
    }
    return false;
  }

 private:
  static constexpr int most_in_ring = 7;

  bool swap(LocalIndex a, LocalIndex b, float worst) {
    cavity_.clear();
    std::vector<LocalIndex>& shell = cavity_.removed[SimplexMesh::cell];
    mesh_->cells().find_at_edge(a, b, shell);
    if (count(shell) > most_in_ring || mesh_->worst_of(shell) < worst) return false;
    if (mesh_->is_edge_locked(a, b) || mesh_->set(SimplexMesh::segment).has_edge(a, b))
      return false;
    a_ = a;
    b_ = b;
    least_ = std::max(flat_quality, 1.05F * worst);
    longest_ = std::max(longest_unit, mesh_->length(a, b));
    if (!(mesh_->dimension() == 2 ? flip(SimplexMesh::cell) : refill_shell())) return false;
    mesh_->apply(cavity_);
    mesh_->touch(a);
    mesh_->touch(b);
    return true;
  }

  /// The two triangles at the edge get the other diagonal.
  bool flip(SimplexMesh::Kind kind) {
    const std::vector<LocalIndex>& pair = cavity_.removed[kind];
    if (pair.size() != 2) return false;
    const SimplexSet& triangles = mesh_->set(kind);
    const LocalIndex c = third_corner(triangles[pair[0]], a_, b_);
    const LocalIndex d = third_corner(triangles[pair[1]], a_, b_);
    return mesh_->length(c, d) <= longest_ &&
           mesh_->add_copy(kind, pair[0], d, b_, least_, cavity_) &&
           mesh_->add_copy(kind, pair[1], c, a_, least_, cavity_);
  }

  bool refill_shell() {
    const SimplexSet& faces = mesh_->set(SimplexMesh::face);
    std::vector<LocalIndex>& pair = cavity_.removed[SimplexMesh::face];
    faces.find_at_edge(a_, b_, pair);
    const std::vector<LocalIndex>& shell = cavity_.removed[SimplexMesh::cell];
    if (pair.empty()) {
      const LocalIndex start = opposite_edge(mesh_->cells()[shell[0]], a_, b_).first;
      return follow_ring(start, start) == count(shell) && fill_ring();
    }
    // On a sheet the ring ends at the two faces. It has a half on each side that has cells.
    if (pair.size() != 2) return false;
    const LocalIndex c = third_corner(faces[pair[0]], a_, b_);
    const LocalIndex d = third_corner(faces[pair[1]], a_, b_);
    if (mesh_->are_locked(c, d) || faces.has_edge(c, d)) return false;
    if (mesh_->cells().has_edge(c, d) && mesh_->cells().find(std::array{a_, b_, c, d}) == none)
      return false;
    int used = 0;
    for (const auto& [from, to] : {std::pair(c, d), std::pair(d, c)}) {
      const int in_half = follow_ring(from, to);
      if (in_half > 0 && !fill_ring()) return false;
      used += in_half;
    }
    return used == count(shell) && flip(SimplexMesh::face);
  }

  /// Lists the vertices round the edge from one to another. Returns the number of cells on the way,
  /// or zero if there is none.
  int follow_ring(LocalIndex from, LocalIndex to) {
    const std::vector<LocalIndex>& shell = cavity_.removed[SimplexMesh::cell];
    std::array<std::pair<LocalIndex, LocalIndex>, most_in_ring> steps;
    for (int k = 0; k < count(shell); ++k)
      steps[k] = opposite_edge(mesh_->cells()[shell[k]], a_, b_);
    ring_ = {from};
    for (int cells = 1; cells <= count(shell); ++cells) {
      int k = 0;
      while (k < count(shell) && steps[k].first != ring_.back()) ++k;
      if (k == count(shell)) break;
      zone_ = mesh_->cells()[shell[k]].tag;
      if (steps[k].second != from) ring_.push_back(steps[k].second);
      if (steps[k].second == to) return cells;
    }
    return 0;
  }

  /// The two cells over a triangle of the ring.
  [[nodiscard]] std::array<Simplex, 2> cells_over(int i, int j, int k) const {
    return {
        {{{ring_[i], ring_[j], ring_[k], b_}, zone_}, {{ring_[i], ring_[k], ring_[j], a_}, zone_}}};
  }

  /// Cuts the ring into the triangles whose worst cell is best, by Klincsek's recursion.
  bool fill_ring() {
    const int size = count(ring_);
    for (int span = 2; span < size; ++span) {
      for (int i = 0; i + span < size; ++i) choose_apex(i, i + span);
    }
    if (size > 2 && apex_[0][size - 1] == none) return false;
    add_triangles(0, size - 1);
    return true;
  }

  /// For the part of the ring from i to k.
  void choose_apex(int i, int k) {
    apex_[i][k] = none;
    best_[i][k] = least_;
    for (int j = i + 1; j < k; ++j) {
      const auto of_part = [&](int from, int to) {
        return to == from + 1 ? 1 : apex_[from][to] == none ? 0 : best_[from][to];
      };
      float worst = std::min(of_part(i, j), of_part(j, k));
      for (const Simplex& cell : cells_over(i, j, k)) {
        if (worst > best_[i][k]) worst = std::min(worst, mesh_->quality(cell));
      }
      if (!(worst > best_[i][k])) continue;
      best_[i][k] = worst;
      apex_[i][k] = j;
    }
    const bool is_new_edge = k - i < count(ring_) - 1;
    if (apex_[i][k] != none && is_new_edge && mesh_->length(ring_[i], ring_[k]) > longest_)
      apex_[i][k] = none;
  }

  void add_triangles(int i, int k) {
    if (k == i + 1) return;
    const int j = apex_[i][k];
    for (const Simplex& cell : cells_over(i, j, k))
      cavity_.added[SimplexMesh::cell].emplace_back(cell).rating = mesh_->quality(cell);
    add_triangles(i, j);
    add_triangles(j, k);
  }

  template <typename T>
  using RingTable = std::array<std::array<T, most_in_ring + 1>, most_in_ring + 1>;

  SimplexMesh* mesh_;
  Cavity cavity_;
  // Of the swap under way.
  LocalIndex a_ = 0;
  LocalIndex b_ = 0;
  int zone_ = 0;
  float least_ = 0;     ///< the quality that all new cells must have
  double longest_ = 0;  ///< that a new edge may be
  std::vector<LocalIndex> ring_;
  RingTable<float> best_{};
  RingTable<int> apex_{};
};

}  // namespace

int swap_edges(SimplexMesh& mesh, int since, float wanted_quality) {
  EdgeSwapper swapper(mesh);
  const auto has_changed = [&](LocalIndex vertex) {
    return mesh.status(vertex).changed_at >= since;
  };
  int swaps = 0;
  for (LocalIndex item = 0; item < mesh.cells().size(); ++item) {
    const Simplex& cell = mesh.cells()[item];
    if (cell.rating >= wanted_quality || cell.is_removed()) continue;
    // A change at one of its edges has touched both ends.
    if (std::ranges::count_if(cell.corners(), has_changed) >= 2)
      swaps += swapper.improve(cell) ? 1 : 0;
  }
  return swaps;
}

}  // namespace rotini::remesh
