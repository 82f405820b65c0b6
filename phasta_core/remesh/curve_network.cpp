#include "phasta_core/remesh/curve_network.hpp"

#include <algorithm>
#include <map>

namespace rotini::remesh {
namespace {

/// Its ends are numbered 2 · segment + (0 or 1).
class CurveTracer {
 public:
  CurveTracer(std::span<NetworkSegment> segments, Smoothness smoothness)
      : segments_(segments), smoothness_(smoothness), partners_(2 * segments.size(), none) {
    for (int end = 0; end < count(partners_); ++end) {
      at_vertex_[segments[end / 2].ends[end % 2]].push_back(end);
      leaving_.push_back((end % 2 == 0 ? 1 : -1) *
                         segments[end / 2].piece.at(end % 2, 0).direction);
    }
    pair_ends();
    part_straight_runs();
  }

  void bend() {
    for (int end = 0; end < count(partners_); ++end) {
      if (is_straight_[end / 2]) continue;
      CubicPiece& piece = segments_[end / 2].piece;
      if (partners_[end] != none) {
        piece.bend_edge(0, end % 2, tangent_at(end));
      } else if (partners_[end ^ 1] != none) {  // the arc goes on as it comes from the other end
        const Vec3 other = tangent_at(end ^ 1);
        piece.bend_edge(0, end % 2, other - 2 * dot(other, leaving_[end]) * leaving_[end]);
      }
    }
  }

  [[nodiscard]] CurveNetwork network() const {
    CurveNetwork result{.places = std::vector<OnFeature>(segments_.size())};
    for (const auto& [vertex, ends] : at_vertex_) {
      if (next_after(ends[0]) == none) result.corners.push_back(vertex);
    }
    for (int seed = 0; seed < count(segments_); ++seed) {
      if (result.places[seed].feature != none) continue;
      result.places[seed] = {result.curves};
      for (const int way : {0, 1}) {
        int end = next_after((2 * seed) + way);
        for (; end != none && result.places[end / 2].feature == none; end = next_after(end ^ 1))
          result.places[end / 2] = {result.curves, end % 2 == way};
      }
      ++result.curves;
    }
    return result;
  }

 private:
  /// Pairs the ends at each vertex that continue each other best.
  void pair_ends() {
    for (const auto& [vertex, ends] : at_vertex_) {
      const auto best_for = [&, &ends = ends](int end) {
        return std::ranges::min(ends, {},
                                [&](int other) { return dot(leaving_[end], leaving_[other]); });
      };
      for (const int end : ends) {
        const int other = best_for(end);
        const bool may_join = segments_[end / 2].label == segments_[other / 2].label ||
                              norm(leaving_[end] + leaving_[other]) < Smoothness::flat_below;
        if (may_join && best_for(other) == end &&
            smoothness_.joins(leaving_[end], -1 * leaving_[other]))
          partners_[end] = other;
      }
    }
  }

  /// Two straight runs that meet at any angle have a corner between them.
  void part_straight_runs() {
    const auto goes_straight_on = [&](int end) {
      return partners_[end] != none &&
             norm(leaving_[end] + leaving_[partners_[end]]) < Smoothness::flat_below;
    };
    for (int end = 0; end < count(partners_); end += 2) {
      is_straight_.push_back(smoothness_.is_given
                                 ? norm(leaving_[end] + leaving_[end + 1]) < Smoothness::flat_below
                                 : goes_straight_on(end) || goes_straight_on(end + 1));
    }
    for (int end = 0; end < count(partners_); ++end) {
      if (partners_[end] != none && is_straight_[end / 2] && is_straight_[partners_[end] / 2] &&
          !goes_straight_on(end))
        partners_[end] = none;
    }
  }

  /// The tangent of the circle through the vertex and its two neighbours, pointing into the
  /// segment.
  [[nodiscard]] Vec3 tangent_at(int end) const {
    const int other = partners_[end];
    if (is_straight_[other / 2]) return -1 * leaving_[other];
    const auto length = [&](int each) {
      const CubicPiece& piece = segments_[each / 2].piece;
      return norm(piece.controls[1] - piece.controls[0]);
    };
    return normalized(length(other) * leaving_[end] - length(end) * leaving_[other]);
  }

  /// The end with which the same curve goes on, or none at a corner.
  [[nodiscard]] int next_after(int end) const {
    const NetworkSegment& own = segments_[end / 2];
    const int other = partners_[end];
    if (other == none || at_vertex_.at(own.ends[end % 2]).size() != 2) return none;
    return segments_[other / 2].label == own.label ? other : none;
  }

  std::span<NetworkSegment> segments_;
  Smoothness smoothness_;
  std::map<GlobalIndex, std::vector<int>> at_vertex_;
  std::vector<Vec3> leaving_;  ///< the unit vector from each end into its segment
  std::vector<int> partners_;  ///< the end that continues each one smoothly
  std::vector<bool> is_straight_;
};

}  // namespace

CurveNetwork trace_curves(std::span<NetworkSegment> segments, Smoothness smoothness) {
  CurveTracer tracer(segments, smoothness);
  if (!smoothness.is_given) tracer.bend();
  return tracer.network();
}

}  // namespace rotini::remesh
