#pragma once

#include <numbers>
#include <vector>

#include "phasta_core/remesh/simplex_set.hpp"

namespace rotini::remesh {

/// The lengths between which an edge counts as a unit edge.
inline constexpr double shortest_unit = 1 / std::numbers::sqrt2;
inline constexpr double longest_unit = std::numbers::sqrt2;

/// Where a vertex is, and the sizes that are wanted there.
struct Site {
  Vec3 position;
  Metric metric;
  Metric log_metric;
};

struct VertexStatus {
  LocalIndex origin = none;  ///< its place in the mesh that it came from
  int changed_at = 0;        ///< the `clock` when a cell round it last changed
  bool is_locked = false;    ///< cells that are not in this mesh have it too
  bool is_corner = false;
};

/// Simplices to be taken out of the three sets of a `SimplexMesh`, and those to fill their place.
struct Cavity {
  void clear() {
    for (std::vector<LocalIndex>& list : removed) list.clear();
    for (std::vector<Simplex>& list : added) list.clear();
  }

  std::array<std::vector<LocalIndex>, 3> removed;
  std::array<std::vector<Simplex>, 3> added;
};

/// The triangles or tetrahedra that one rank may change, in a form that is quick to change.
class SimplexMesh {
 public:
  /// Its three sets. A 2D mesh has no faces, and its boundary is made of segments.
  enum Kind : std::uint8_t { cell, face, segment };

  /// The surface must outlive this.
  SimplexMesh(int dimension, const SourceSurface& surface)
      : dimension_(dimension), surface_(&surface) {}

  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] const SourceSurface& surface() const { return *surface_; }
  [[nodiscard]] SimplexSet& set(int kind) { return sets_[kind]; }
  [[nodiscard]] const SimplexSet& set(int kind) const { return sets_[kind]; }
  [[nodiscard]] const SimplexSet& cells() const { return sets_[cell]; }

  [[nodiscard]] LocalIndex vertices() const { return count(sites_); }  ///< with the removed ones
  [[nodiscard]] Site& site(LocalIndex vertex) { return sites_[vertex]; }
  [[nodiscard]] const Site& site(LocalIndex vertex) const { return sites_[vertex]; }
  [[nodiscard]] const Vec3& position(LocalIndex vertex) const { return sites_[vertex].position; }
  [[nodiscard]] VertexStatus& status(LocalIndex vertex) { return statuses_[vertex]; }
  [[nodiscard]] const VertexStatus& status(LocalIndex vertex) const { return statuses_[vertex]; }
  LocalIndex add_vertex(const Site& where, const VertexStatus& how = {});
  /// Takes back the last `add_vertex`.
  void drop_last_vertex();

  /// Whether a vertex may be moved or removed.
  [[nodiscard]] bool is_free(LocalIndex vertex) const {
    return !status(vertex).is_locked && !status(vertex).is_corner && !cells().round(vertex).empty();
  }
  /// The smallest kind of simplex that the vertex has, and must stay on.
  [[nodiscard]] Kind kind_of(LocalIndex vertex) const {
    return !sets_[segment].round(vertex).empty() ? segment
           : !sets_[face].round(vertex).empty()  ? face
                                                 : cell;
  }
  /// Keeps an edge between two locked vertices as it is.
  void lock_edge(LocalIndex a, LocalIndex b);
  [[nodiscard]] bool are_locked(LocalIndex a, LocalIndex b) const {
    return status(a).is_locked && status(b).is_locked;
  }
  [[nodiscard]] bool is_edge_locked(LocalIndex a, LocalIndex b) const;

  /// The other vertices of the simplices of one kind round a vertex. Valid until the next call.
  std::span<const LocalIndex> neighbours(LocalIndex vertex, Kind kind = cell);

  /// In the metric.
  [[nodiscard]] double length(LocalIndex a, LocalIndex b) const {
    return edge_length(position(b) - position(a), site(a).metric, site(b).metric);
  }
  /// The cube of a cell's mean ratio in the metric. It is 1 for a regular simplex of any size, 0
  /// for a flat one, and negative for one that is inside out.
  [[nodiscard]] float quality(const Simplex& simplex) const;
  /// The least rating of some cells.
  [[nodiscard]] float worst_of(std::span<const LocalIndex> some) const;

  /// The site at a share of the way from a to b.
  [[nodiscard]] Site site_between(LocalIndex a, LocalIndex b, double share) const;
  /// The normal of a face, or the direction of a segment, of unit length.
  [[nodiscard]] Vec3 direction(const Simplex& simplex) const;
  /// Takes a point near a face or a segment to the feature of that.
  [[nodiscard]] Vec3 onto_feature(const Simplex& near, const Vec3& point) const;
  /// The angle between a face or a segment and its feature.
  [[nodiscard]] float tilt(const Simplex& simplex) const;
  /// Rates a face or a segment that stems from one with its present rating and this direction.
  /// Returns whether it follows its feature closely, or no worse than `worst_tilt`.
  [[nodiscard]] bool rate_on_feature(Simplex& simplex, const Vec3& direction_before,
                                     float worst_tilt) const;

  /// Adds to a cavity a copy of one of its simplices, with one vertex replaced. Returns false if
  /// the copy is a cell with less than `least_quality`, or leaves its feature.
  bool add_copy(int kind, LocalIndex item, LocalIndex vertex, LocalIndex in_place_of,
                float least_quality, Cavity& cavity) const;
  void apply(const Cavity& cavity);

  /// Starts a new tick of the clock, and returns it.
  int tick() { return ++clock_; }
  void touch(LocalIndex vertex) { statuses_[vertex].changed_at = clock_; }

  /// Drops the removed vertices, and puts those that are near each other close in memory.
  void compact();

 private:
  int dimension_;
  const SourceSurface* surface_;
  std::vector<Site> sites_;
  std::vector<VertexStatus> statuses_;
  std::array<SimplexSet, 3> sets_;
  std::vector<std::vector<LocalIndex>> locked_edges_;  ///< by origin, to the other end's origin
  int clock_ = 0;
  std::vector<LocalIndex> neighbours_;
  std::vector<unsigned> seen_in_call_;  ///< of `neighbours`, for each vertex
  unsigned calls_ = 0;
};

}  // namespace rotini::remesh
