#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "phasta_core/algebra/row_pattern.hpp"

namespace rotini {

/// Groups of neighbouring nodes, each of one rank, which are the nodes of a coarser level.
struct Aggregates {
  /// Stands for the aggregate of a node that has no neighbours.
  static constexpr LocalIndex none = -1;

  RowPattern pattern;                 ///< of the coarser level
  std::vector<LocalIndex> of_column;  ///< for each column of the finer level, the coarser one
  Graph members;                      ///< of each owned aggregate
};

/// Which edges may join two nodes.
enum class Edges : std::uint8_t { short_ones, all };

/// Pairs each node with its nearest neighbour, then the pairs in the same way, so many times in
/// all. Flat cells are thus joined across their thickness until they are round (semi-coarsening).
/// Replaces the `positions` of the columns by those of the aggregates. Collective.
Aggregates aggregate_nearest(const RowPattern& pattern, std::vector<Vec3>& positions, int pairings,
                             Edges edges = Edges::short_ones);

}  // namespace rotini
