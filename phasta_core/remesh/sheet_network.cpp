#include "phasta_core/remesh/sheet_network.hpp"

#include <algorithm>
#include <map>

#include "phasta_core/space/graph.hpp"
#include "phasta_core/support/disjoint_sets.hpp"

namespace rotini::remesh {
namespace {

/// The edge from corner k to k + 1 of a facet is numbered 3 · facet + k, and so is that corner.
class SheetTracer {
 public:
  SheetTracer(std::span<NetworkFacet> facets, Smoothness smoothness)
      : facets_(facets), smoothness_(smoothness), twins_(3 * facets.size(), none) {
    for (int edge = 0; edge < count(twins_); ++edge) {
      at_edge_[std::minmax(vertex(edge), vertex(after(edge)))].push_back(edge);
      const int k = edge % 3;
      normals_.push_back(piece(edge).at(k == 2 ? 0 : 0.5, k == 0 ? 0 : 0.5).direction);
    }
    pair_edges();
    part_plane_regions();
  }

  SheetNetwork trace() {
    SheetNetwork result;
    DisjointSets sheets(count(facets_));
    std::vector<const std::vector<int>*> edges_of_segment;
    for (const auto& [ends, edges] : at_edge_) {
      const int edge = edges[0];
      if (edges.size() == 2 && twins_[edge] != none &&
          facets_[edge / 3].label == facets_[twins_[edge] / 3].label) {
        sheets.join(edge / 3, twins_[edge] / 3);
        continue;
      }
      const CubicPiece along = piece(edge).edge(edge % 3);
      result.segments.push_back(
          {{ends.first, ends.second}, 0, runs_upward(edge) ? along : along.reversed()});
      edges_of_segment.push_back(&edges);
    }
    const DisjointSets::Groups groups = sheets.groups();
    result.sheets = groups.size;
    result.sheet_of_facet = groups.of_item;
    result.ridges = trace_curves(result.segments, smoothness_);

    const DisjointSets::Groups fan = fans();
    std::vector<Vec3> normals = fan_normals(fan, result.ridges.corners);
    sort_unique(result.ridges.corners);
    if (smoothness_.is_given) return result;
    is_on_ridge_.resize(twins_.size());
    for (int k = 0; const NetworkSegment& segment : result.segments) {
      for (const int edge : *edges_of_segment[k++]) {
        is_on_ridge_[edge] = true;
        for (const int end : {0, 1})
          piece(edge).on_edge(edge % 3, end) =
              segment.piece.on_edge(0, runs_upward(edge) ? end : 1 - end);
      }
    }
    bend_facets(fan, normals);
    mend_open_fans(fan, normals);
    bend_facets(fan, normals);
    for (NetworkFacet& facet : facets_) facet.piece.fill_centre();
    return result;
  }

 private:
  static int after(int corner) { return corner % 3 == 2 ? corner - 2 : corner + 1; }
  [[nodiscard]] const GlobalIndex& vertex(int corner) const {
    return facets_[corner / 3].vertices[corner % 3];
  }
  [[nodiscard]] CubicPiece& piece(int corner) const { return facets_[corner / 3].piece; }
  [[nodiscard]] const Vec3& point(int corner) const { return piece(corner).controls[corner % 3]; }
  [[nodiscard]] bool runs_upward(int edge) const { return vertex(edge) < vertex(after(edge)); }
  /// Facets with different labels meet at a sharp edge, unless they lie in one plane.
  [[nodiscard]] bool may_continue(int edge, int other) const {
    return runs_upward(other) != runs_upward(edge) &&
           (facets_[edge / 3].label == facets_[other / 3].label ||
            norm(normals_[edge] - normals_[other]) < Smoothness::flat_below);
  }
  [[nodiscard]] bool is_level(int edge) const {
    return twins_[edge] != none &&
           norm(normals_[edge] - normals_[twins_[edge]]) < Smoothness::flat_below;
  }

  /// Pairs the facets at each edge that continue each other best.
  void pair_edges() {
    for (const auto& [ends, edges] : at_edge_) {
      const auto best_for = [&, &edges = edges](int edge) {
        return std::ranges::max(edges, {}, [&](int other) {
          return may_continue(edge, other) ? dot(normals_[edge], normals_[other]) : -2;
        });
      };
      for (const int edge : edges) {
        const int other = best_for(edge);
        if (may_continue(edge, other) && best_for(other) == edge &&
            smoothness_.joins(normals_[edge], normals_[other]))
          twins_[edge] = other;
      }
    }
  }

  /// The corners round each vertex, in the fans that its sharp edges leave.
  [[nodiscard]] DisjointSets::Groups fans() const {
    DisjointSets sets(count(twins_));
    for (int edge = 0; edge < count(twins_); ++edge) {
      if (twins_[edge] != none) sets.join(edge, after(twins_[edge]));
    }
    return sets.groups();
  }

  /// Two plane regions that meet at any angle have a ridge between them. A region is plane if its
  /// facets lie in one plane all round some vertex, which the strips of an extruded curve do not.
  void part_plane_regions() {
    const DisjointSets::Groups fan = fans();
    std::vector<bool> is_level_fan(fan.size, true);
    DisjointSets sets(count(facets_));
    for (int edge = 0; edge < count(twins_); ++edge) {
      if (is_level(edge)) {
        sets.join(edge / 3, twins_[edge] / 3);
      } else {
        is_level_fan[fan.of_item[edge]] = false;
      }
    }
    const DisjointSets::Groups regions = sets.groups();
    std::vector<bool> has_fan(regions.size);
    for (int corner = 0; corner < count(twins_); ++corner) {
      if (is_level_fan[fan.of_item[corner]]) has_fan[regions.of_item[corner / 3]] = true;
    }
    for (const int region : regions.of_item) is_plane_.push_back(has_fan[region]);
    for (int edge = 0; edge < count(twins_); ++edge) {
      if (twins_[edge] != none && is_plane_[edge / 3] && is_plane_[twins_[edge] / 3] &&
          !is_level(edge))
        twins_[edge] = none;
    }
  }

  /// The normal of each fan, with Max's weights (J. Graphics Tools 4, 1999), which are exact on
  /// a sphere. It is zero at the tip of a cone, which is added to `tips`.
  [[nodiscard]] std::vector<Vec3> fan_normals(const DisjointSets::Groups& fan,
                                              std::vector<GlobalIndex>& tips) const {
    std::vector<Vec3> of_fan(fan.size);
    for (int corner = 0; corner < count(twins_); ++corner) {
      const Vec3 first = point(after(corner)) - point(corner);
      const Vec3 second = point(after(after(corner))) - point(corner);
      of_fan[fan.of_item[corner]] +=
          cross(first, second) / (dot(first, first) * dot(second, second));
    }
    for (int corner = 0; corner < count(twins_); ++corner) {
      if (is_plane_[corner / 3]) of_fan[fan.of_item[corner]] = normals_[corner];
    }
    for (Vec3& normal : of_fan) normal = normalized(normal);
    for (int corner = 0; corner < count(twins_); ++corner) {
      Vec3& normal = of_fan[fan.of_item[corner]];
      if (Smoothness().joins(normal, normals_[corner])) continue;
      normal = {};
      tips.push_back(vertex(corner));
    }
    return of_fan;
  }

  /// A fan that ends at a ridge sees one side only, as on a plane of symmetry. This turns its
  /// normal to be square to the ridges, and to the edges that come from whole fans, taken as
  /// circular arcs.
  void mend_open_fans(const DisjointSets::Groups& fan, std::vector<Vec3>& normals) const {
    std::vector<bool> is_open(fan.size);
    for (int edge = 0; edge < count(twins_); ++edge) {
      if (twins_[edge] == none) is_open[fan.of_item[edge]] = true;
    }
    std::vector<Mat3> tangents(fan.size);  // Σ t tᵀ
    for (int edge = 0; edge < count(twins_); ++edge) {
      for (const int end : {0, 1}) {
        const auto [own, other] =
            end == 0 ? std::pair(edge, after(edge)) : std::pair(after(edge), edge);
        if (twins_[edge] != none && is_open[fan.of_item[other]]) continue;
        Vec3 tangent = normalized(piece(edge).on_edge(edge % 3, end) - point(own));
        if (twins_[edge] != none) {
          const Vec3 chord = normalized(point(other) - point(own));
          const Vec3 far = normalized(piece(edge).on_edge(edge % 3, 1 - end) - point(other));
          tangent = far - 2 * dot(far, chord) * chord;
        }
        tangents[fan.of_item[own]] = tangents[fan.of_item[own]] + outer(tangent, tangent);
      }
    }
    for (int corner = 0; corner < count(twins_); ++corner) {
      if (is_plane_[corner / 3]) is_open[fan.of_item[corner]] = false;
    }
    for (int k = 0; k < fan.size; ++k) {
      constexpr double weight_of_old = 0.03;
      if (is_open[k] && normals[k] != Vec3())
        normals[k] =
            normalized(inverse(tangents[k] + weight_of_old * Mat3::identity()) * normals[k]);
    }
  }

  /// Each edge leaves its ends in their tangent planes.
  void bend_facets(const DisjointSets::Groups& fan, const std::vector<Vec3>& normals) {
    for (int edge = 0; edge < count(twins_); ++edge) {
      if (is_on_ridge_[edge] || is_plane_[edge / 3] || is_plane_[twins_[edge] / 3]) continue;
      for (const int end : {0, 1}) {
        const Vec3 chord = (end == 0 ? 1 : -1) * (point(after(edge)) - point(edge));
        const Vec3& normal = normals[fan.of_item[end == 0 ? edge : after(edge)]];
        piece(edge).bend_edge(edge % 3, end, normalized(chord - dot(chord, normal) * normal));
      }
    }
  }

  std::span<NetworkFacet> facets_;
  Smoothness smoothness_;
  std::map<std::pair<GlobalIndex, GlobalIndex>, std::vector<int>> at_edge_;
  std::vector<Vec3> normals_;      ///< of each facet, in the middle of each edge
  std::vector<int> twins_;         ///< the edge of the facet that continues each one smoothly
  std::vector<bool> is_plane_;     ///< of each facet
  std::vector<bool> is_on_ridge_;  ///< of each edge
};

}  // namespace

SheetNetwork trace_sheets(std::span<NetworkFacet> facets, Smoothness smoothness) {
  return SheetTracer(facets, smoothness).trace();
}

}  // namespace rotini::remesh
