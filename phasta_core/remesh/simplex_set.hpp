#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "phasta_core/remesh/source_surface.hpp"

namespace rotini::remesh {

/// A cell, a triangle on a sheet, or a segment on a curve.
struct Simplex {
  [[nodiscard]] bool has(LocalIndex vertex) const {
    return static_cast<bool>(
        static_cast<int>(vertices[0] == vertex) | static_cast<int>(vertices[1] == vertex) |
        static_cast<int>(vertices[2] == vertex) | static_cast<int>(vertices[3] == vertex));
  }
  [[nodiscard]] Simplex with(LocalIndex vertex, LocalIndex in_place_of) const {
    Simplex result = *this;
    for (LocalIndex& own : result.vertices) own = own == in_place_of ? vertex : own;
    return result;
  }
  [[nodiscard]] std::span<const LocalIndex> corners() const {
    return std::span(vertices).first(vertices[3] != none ? 4 : vertices[2] != none ? 3 : 2);
  }
  [[nodiscard]] bool is_removed() const { return vertices[0] == none; }

  std::array<LocalIndex, 4> vertices{none, none, none, none};
  int tag = 0;  ///< the zone of a cell, and otherwise the feature, which it is oriented like
  /// The quality of a cell. For the others, a bound on the angle by which it is tilted against its
  /// feature.
  float rating = 0;
};

/// Simplices of one kind that come and go, with the list of those round each vertex.
class SimplexSet {
 public:
  [[nodiscard]] LocalIndex size() const { return count(items_); }  ///< with the removed ones
  [[nodiscard]] const Simplex& operator[](LocalIndex item) const { return items_[item]; }
  void set_rating(LocalIndex item, float rating) { items_[item].rating = rating; }

  [[nodiscard]] std::span<const LocalIndex> round(LocalIndex vertex) const {
    return vertex < count(round_) ? std::span(round_[vertex]) : std::span<const LocalIndex>();
  }
  /// Appends those that have both vertices.
  void find_at_edge(LocalIndex a, LocalIndex b, std::vector<LocalIndex>& found) const {
    for (const LocalIndex item : round(a)) {
      if (items_[item].has(b)) found.push_back(item);
    }
  }
  /// The first one that has all these vertices, or none.
  [[nodiscard]] LocalIndex find(std::span<const LocalIndex> vertices, LocalIndex but = none) const {
    for (const LocalIndex item : round(vertices[0])) {
      const auto is_in = [&](LocalIndex vertex) { return items_[item].has(vertex); };
      if (item != but && std::ranges::all_of(vertices.subspan(1), is_in)) return item;
    }
    return none;
  }
  [[nodiscard]] bool has_edge(LocalIndex a, LocalIndex b) const {
    return find(std::array{a, b}) != none;
  }

  void add(const Simplex& simplex);
  void remove(LocalIndex item);
  /// Gives each vertex a new number, and orders the simplices by those.
  void renumber(std::span<const LocalIndex> new_vertex);

 private:
  std::vector<Simplex> items_;
  std::vector<std::vector<LocalIndex>> round_;
  std::vector<LocalIndex> free_;
};

}  // namespace rotini::remesh
