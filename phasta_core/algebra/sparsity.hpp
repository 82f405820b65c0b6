#pragma once

#include <cstdint>
#include <span>
#include <utility>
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

  /// Some consecutive entries of one row.
  struct Run {
    LocalIndex row;
    LocalIndex first;
    LocalIndex last;  ///< one beyond
  };

  /// Collective. The space must outlive this.
  explicit Sparsity(const Space& space) : Sparsity(space, space.blocks(), space.face_blocks()) {}
  /// For other elements on the space's nodes, which must outlive this too.
  Sparsity(const Space& space, std::span<const ElementBlock> blocks,
           std::span<const FaceBlock> face_blocks);

  [[nodiscard]] const Space& space() const { return *space_; }
  [[nodiscard]] LocalIndex rows() const { return graph_.rows(); }
  [[nodiscard]] LocalIndex columns() const { return rows() + count(ghost_columns_); }
  [[nodiscard]] LocalIndex entries() const { return count(graph_.targets); }

  /// The columns of each row, in rising order.
  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] LocalIndex diagonal(LocalIndex row) const { return diagonals_[row]; }
  /// One beyond the row's last entry in an owned column.
  [[nodiscard]] LocalIndex own_end(LocalIndex row) const { return own_ends_[row]; }
  [[nodiscard]] GlobalIndex global_column(LocalIndex column) const;
  [[nodiscard]] RemoteIndex node_of(LocalIndex column) const {
    return column < rows() ? space_->owner_of(column) : ghost_columns_[column - rows()];
  }
  /// For a node that has no column, the place that it would take.
  [[nodiscard]] LocalIndex column_of(const RemoteIndex& node) const;

  /// `MatrixTarget::entries` for one of the element blocks, or face blocks. Valid until the
  /// next call of either.
  [[nodiscard]] const LocalIndex* block_entries(int block) const {
    return entries_of(blocks_[block], block_places_[block]);
  }
  [[nodiscard]] const LocalIndex* face_entries(int face_block) const {
    return entries_of(face_blocks_[face_block], face_places_[face_block]);
  }

  /// Fills the rows of `table` behind the owned ones, for the other columns. Collective.
  template <typename T>
  void fetch_columns(std::span<T> table, int width) const {
    column_exchange_.fetch(table.data(), table.data() + flat(rows(), width), width);
  }

  /// Calls `own` with each row's entries in owned columns while the other columns of `table` are
  /// fetched, and then `other` with the rest of each row that has any. Collective.
  template <typename T, typename Own, typename Other>
  void for_rows(std::span<T> table, int width, const Own& own, const Other& other) const {
    column_exchange_.fetch(table.data(), table.data() + flat(rows(), width), width, [&] {
      // Copies, which the compiler need not read again after each store.
      const Own visit = own;
      const std::span starts(graph_.starts);
      const std::span ends(own_ends_);
      for (LocalIndex row = 0; row < count(ends); ++row) visit({row, starts[row], ends[row]});
    });
    for (const LocalIndex row : outer_rows_) other({row, own_ends_[row], graph_.starts[row + 1]});
  }

  [[nodiscard]] std::span<const Coupling> outbox() const { return outbox_; }
  /// Carries outboxes to inboxes.
  [[nodiscard]] const GhostExchange& post() const { return post_; }
  /// The entry that each item of the inbox is added to.
  [[nodiscard]] std::span<const LocalIndex> inbox_entries() const { return inbox_entries_; }

 private:
  /// A block's entries, in a quarter of the memory.
  struct Places {
    std::vector<std::uint8_t> in_row;
    /// The position and the entry of each that is in the outbox, or too far along its row.
    std::vector<std::pair<int, LocalIndex>> others;
  };

  [[nodiscard]] LocalIndex entry_of(const Coupling& coupling) const;
  template <typename Block>
  [[nodiscard]] std::vector<Places> places_of(std::span<const Block> blocks) const;
  [[nodiscard]] const LocalIndex* entries_of(const ElementBlock& block, const Places& places) const;
  [[nodiscard]] bool goes_to_outbox(const Coupling& coupling) const;
  [[nodiscard]] LocalIndex entry_at(LocalIndex row, LocalIndex column) const;

  const Space* space_;
  std::span<const ElementBlock> blocks_;
  std::span<const FaceBlock> face_blocks_;
  Graph graph_;
  std::vector<LocalIndex> diagonals_;
  std::vector<LocalIndex> own_ends_;
  std::vector<LocalIndex> outer_rows_;  ///< those that reach other ranks
  std::vector<GlobalIndex> first_row_of_rank_;
  std::vector<RemoteIndex> ghost_columns_;
  GhostExchange column_exchange_;
  std::vector<Coupling> outbox_;
  GhostExchange post_;
  std::vector<LocalIndex> inbox_entries_;
  std::vector<Places> block_places_;
  std::vector<Places> face_places_;
  mutable std::vector<LocalIndex> current_entries_;
};

}  // namespace rotini
