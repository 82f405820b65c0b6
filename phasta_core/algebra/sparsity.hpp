#pragma once

#include <span>
#include <vector>

#include "phasta_core/space/space.hpp"

namespace rotini {

/// Which pairs of nodes a matrix couples, and where each element adds its part.
///
/// A rank stores the rows of the nodes that it owns. Its columns are those nodes, then the other
/// ranks' nodes that its rows reach. What its elements add to the row of a ghost, or to the column
/// of a rotated periodic copy, waits in an outbox behind the entries until it is sent to the owner.
class Sparsity {
 public:
  /// The two local nodes of an outbox entry.
  struct Coupling {
    LocalIndex row;
    LocalIndex column;
    auto operator<=>(const Coupling&) const = default;
  };

  /// Collective. The space must outlive this.
  explicit Sparsity(const Space& space);

  [[nodiscard]] const Space& space() const { return *space_; }
  [[nodiscard]] LocalIndex rows() const { return graph_.rows(); }
  [[nodiscard]] LocalIndex columns() const { return rows() + count(ghost_columns_); }
  [[nodiscard]] LocalIndex entries() const { return count(graph_.targets); }

  /// The columns of each row, in rising order.
  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] LocalIndex diagonal(LocalIndex row) const { return diagonals_[row]; }
  [[nodiscard]] GlobalIndex global_column(LocalIndex column) const;

  /// `MatrixTarget::entries` for one of the space's element blocks, or face blocks.
  [[nodiscard]] const LocalIndex* block_entries(int block) const {
    return block_entries_[block].data();
  }
  [[nodiscard]] const LocalIndex* face_entries(int face_block) const {
    return face_entries_[face_block].data();
  }

  /// Fills the rows of `table` behind the owned ones, for the other columns. Collective.
  template <typename T>
  void fetch_columns(std::span<T> table, int width) const {
    column_exchange_.fetch(table.data(), table.data() + flat(rows(), width), width);
  }

  [[nodiscard]] std::span<const Coupling> outbox() const { return outbox_; }
  /// Carries outboxes to inboxes.
  [[nodiscard]] const GhostExchange& post() const { return post_; }
  /// The entry that each item of the inbox is added to.
  [[nodiscard]] std::span<const LocalIndex> inbox_entries() const { return inbox_entries_; }

 private:
  [[nodiscard]] std::vector<LocalIndex> entries_of(const ElementBlock& block) const;
  [[nodiscard]] bool goes_to_outbox(const Coupling& coupling) const;
  [[nodiscard]] LocalIndex column_of(const RemoteIndex& node) const;
  [[nodiscard]] LocalIndex entry_at(LocalIndex row, LocalIndex column) const;

  const Space* space_;
  Graph graph_;
  std::vector<LocalIndex> diagonals_;
  std::vector<GlobalIndex> first_row_of_rank_;
  std::vector<RemoteIndex> ghost_columns_;
  GhostExchange column_exchange_;
  std::vector<Coupling> outbox_;
  GhostExchange post_;
  std::vector<LocalIndex> inbox_entries_;
  std::vector<std::vector<LocalIndex>> block_entries_;
  std::vector<std::vector<LocalIndex>> face_entries_;
};

}  // namespace rotini
