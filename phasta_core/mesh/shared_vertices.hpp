#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// The vertices that this rank's part of a mesh has in common with other ranks' parts. Unlike a
/// `Space`, it knows nothing of periodicity, and the numbers of the vertices may have gaps.
class SharedVertices {
 public:
  /// Collective.
  SharedVertices(const Communicator& comm, const Mesh& mesh);

  [[nodiscard]] const Communicator& comm() const { return comm_; }
  /// In rising order.
  [[nodiscard]] std::span<const LocalIndex> vertices() const { return with_rank_[comm_.rank()]; }
  /// The lowest rank that has the vertex.
  [[nodiscard]] int owner_of(LocalIndex vertex) const { return owners_[vertex]; }

  /// Folds the ranks' rows of each shared vertex with `join(so_far, next)`, in the order of the
  /// ranks, so that all get the same bits. The table is [vertex][width]. Collective.
  template <Sendable T, typename Join>
  void combine(std::vector<T>& table, const Join& join, int width = 1) const {
    if (width < 1) return;
    PerRank<T> outgoing(comm_.size());
    for (int rank = 0; rank < comm_.size(); ++rank) {
      for (const LocalIndex vertex : with_rank_[rank])
        std::copy_n(&table[flat(vertex, width)], width, std::back_inserter(outgoing[rank]));
    }
    for (int rank = 0; const std::vector<T>& rows : comm_.exchange(outgoing)) {
      for (int k = 0; k < count(rows); ++k) {
        const LocalIndex vertex = with_rank_[rank][k / width];
        T& value = table[flat(vertex, width, k % width)];
        value = owners_[vertex] == rank ? rows[k] : join(value, rows[k]);
      }
      ++rank;
    }
  }

  template <Sendable T>
  void sum(std::vector<T>& table, int width = 1) const {
    combine(table, [](const T& a, const T& b) -> T { return a + b; }, width);
  }
  template <Sendable T>
  void copy_from_owners(std::vector<T>& table, int width = 1) const {
    combine(table, [](const T& first, const T&) { return first; }, width);
  }

 private:
  Communicator comm_;
  PerRank<LocalIndex> with_rank_;  ///< in the order of their numbers; for this rank, all of them
  std::vector<int> owners_;
};

}  // namespace rotini
