#include "phasta_core/algebra/aggregates.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace rotini {
namespace {

constexpr LocalIndex none = Aggregates::none;

/// How far a node's neighbours are, in the direction of the nearest and in all others. Lengths are
/// squared.
class Spacing {
 public:
  Spacing(LocalIndex node, std::span<const LocalIndex> neighbours,
          std::span<const Vec3> positions) {
    for (const LocalIndex other : neighbours) {
      const Vec3 edge = positions[other] - positions[node];
      if (const double length = dot(edge, edge); length > 0 && length < shortest_) {
        shortest_ = length;
        shortest_edge_ = edge;
      }
    }
    for (const LocalIndex other : neighbours) {
      const Vec3 edge = positions[other] - positions[node];
      if (!is_along(edge)) across_ = std::min(across_, dot(edge, edge));
    }
  }

  /// An edge is short unless the mesh is much finer in another direction. Grading along its own
  /// direction does no harm.
  [[nodiscard]] bool is_short(const Vec3& edge) const {
    constexpr double most_ratio = 1.6;
    return dot(edge, edge) <= most_ratio * most_ratio * (is_along(edge) ? across_ : shortest_);
  }

 private:
  /// Whether an edge is nearly parallel to the shortest, either way.
  [[nodiscard]] bool is_along(const Vec3& edge) const {
    constexpr double least_cosine = 0.8;
    return std::pow(dot(edge, shortest_edge_) / least_cosine, 2) >= dot(edge, edge) * shortest_;
  }

  Vec3 shortest_edge_;
  double shortest_ = HUGE_VAL;
  double across_ = HUGE_VAL;  ///< the shortest that is not along that
};

/// For each owned node, the number of its pair on this rank. A node that finds no free partner
/// joins a neighbour's pair, if their edge is short, and otherwise stays alone.
std::vector<LocalIndex> match(const RowPattern& pattern, std::span<const Vec3> positions,
                              Edges edges) {
  // Among edges that are this much alike the first wins, which keeps a regular mesh's pairs
  // regular.
  constexpr double tie = 1.1;
  const Graph& graph = pattern.graph();
  std::vector<Spacing> spacings;
  spacings.reserve(pattern.rows());
  for (LocalIndex node = 0; node < pattern.rows(); ++node)
    spacings.emplace_back(node, graph[node], positions);
  struct Candidate {
    LocalIndex node = none;
    double squared_distance = HUGE_VAL;
  };
  std::vector<LocalIndex> pairs(pattern.rows(), none);
  LocalIndex next_pair = 0;
  for (LocalIndex node = 0; node < pattern.rows(); ++node) {
    if (pairs[node] != none || count(graph[node]) == 1) continue;
    Candidate partner;
    Candidate host;
    for (const LocalIndex other : graph[node]) {
      if (other == node || other >= pattern.rows()) continue;
      Candidate& best = pairs[other] == none ? partner : host;
      const Vec3 edge = positions[other] - positions[node];
      if (tie * dot(edge, edge) < best.squared_distance &&
          (edges == Edges::all ||
           (spacings[node].is_short(edge) && spacings[other].is_short(edge))))
        best = {other, dot(edge, edge)};
    }
    pairs[node] = partner.node == none && host.node != none ? pairs[host.node] : next_pair++;
    if (partner.node != none) pairs[partner.node] = pairs[node];
  }
  return pairs;
}

Graph members_of(std::span<const LocalIndex> aggregates) {
  Graph of_nodes;
  LocalIndex number = 0;
  for (const LocalIndex aggregate : aggregates) {
    if (aggregate != none) of_nodes.targets.push_back(aggregate);
    of_nodes.end_row();
    number = std::max(number, aggregate + 1);
  }
  return transposed(of_nodes, number);
}

/// Collective.
std::vector<Vec3> centres_of(const Aggregates& aggregates, std::span<const Vec3> positions) {
  const RowPattern& pattern = aggregates.pattern;
  std::vector<double> table(flat(pattern.columns(), 3));
  for (LocalIndex row = 0; row < pattern.rows(); ++row) {
    for (const LocalIndex member : aggregates.members[row])
      add_vector(positions[member] / count(aggregates.members[row]), table, row, 3, 3);
  }
  pattern.fetch_columns(std::span(table), 3);
  std::vector<Vec3> centres(pattern.columns());
  for (LocalIndex column = 0; column < pattern.columns(); ++column)
    centres[column] = load_vector(table, column, 3, 3);
  return centres;
}

/// Collective.
Aggregates pair_up(const RowPattern& fine, std::vector<Vec3>& positions, Edges edges) {
  std::vector<LocalIndex> of_column = match(fine, positions, edges);
  Graph members = members_of(of_column);
  of_column.resize(fine.columns());
  fine.fetch_columns(std::span(of_column), 1);
  const auto remote = [&](LocalIndex column) {
    return RemoteIndex{fine.node_of(column).rank, of_column[column]};
  };
  std::vector<RemoteIndex> ghosts;
  for (LocalIndex column = fine.rows(); column < fine.columns(); ++column) {
    if (of_column[column] != none) ghosts.push_back(remote(column));
  }
  RowPattern coarse(fine.comm(), members.rows(), std::move(ghosts));
  for (LocalIndex column = fine.rows(); column < fine.columns(); ++column) {
    if (of_column[column] != none) of_column[column] = coarse.column_of(remote(column));
  }

  Graph graph;
  std::vector<LocalIndex> last_seen_from(coarse.columns(), none);
  for (LocalIndex row = 0; row < members.rows(); ++row) {
    for (const LocalIndex member : members[row]) {
      for (const LocalIndex column : fine.graph()[member]) {
        const LocalIndex target = of_column[column];
        if (target != none && std::exchange(last_seen_from[target], row) != row)
          graph.targets.push_back(target);
      }
    }
    sort_unique(graph.targets, graph.starts.back());
    graph.end_row();
  }
  graph.targets.shrink_to_fit();
  coarse.set_graph(std::move(graph));
  Aggregates pairs{std::move(coarse), std::move(of_column), std::move(members)};
  positions = centres_of(pairs, positions);
  return pairs;
}

}  // namespace

Aggregates aggregate_nearest(const RowPattern& pattern, std::vector<Vec3>& positions, int pairings,
                             Edges edges) {
  Aggregates result = pair_up(pattern, positions, edges);
  for (int pairing = 1; pairing < pairings; ++pairing) {
    Aggregates next = pair_up(result.pattern, positions, edges);
    for (LocalIndex& column : result.of_column) {
      if (column != none) column = next.of_column[column];
    }
    result.pattern = std::move(next.pattern);
  }
  result.members = members_of(std::span(result.of_column).first(pattern.rows()));
  return result;
}

}  // namespace rotini
