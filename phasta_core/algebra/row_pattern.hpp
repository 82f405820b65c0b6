#pragma once

#include <span>
#include <vector>

#include "phasta_core/parallel/ghost_exchange.hpp"
#include "phasta_core/space/graph.hpp"

namespace rotini {

/// Where the entries of a distributed square matrix lie.
///
/// A rank stores the rows of the nodes that it owns. Its columns are those nodes, then the other
/// ranks' nodes that its rows reach.
class RowPattern {
 public:
  /// Some consecutive entries of one row.
  struct Run {
    LocalIndex row;
    LocalIndex first;
    LocalIndex last;  ///< one beyond
  };

  /// Has no entries until `set_graph`. `ghost_columns` may repeat nodes, or name this rank's own.
  /// Collective.
  RowPattern(const Communicator& comm, LocalIndex rows, std::vector<RemoteIndex> ghost_columns);
  /// The columns of each row rise, and include the diagonal.
  void set_graph(Graph graph);

  [[nodiscard]] const Communicator& comm() const { return comm_; }
  [[nodiscard]] LocalIndex rows() const { return rows_; }
  [[nodiscard]] GlobalIndex global_rows() const { return first_row_of_rank_.back(); }
  [[nodiscard]] LocalIndex columns() const { return rows() + count(ghost_columns_); }
  [[nodiscard]] LocalIndex entries() const { return count(graph_.targets); }

  /// The columns of each row, in rising order.
  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] LocalIndex diagonal(LocalIndex row) const { return diagonals_[row]; }
  /// One beyond the row's last entry in an owned column.
  [[nodiscard]] LocalIndex own_end(LocalIndex row) const { return own_ends_[row]; }
  [[nodiscard]] LocalIndex entry_at(LocalIndex row, LocalIndex column) const;
  [[nodiscard]] GlobalIndex global_column(LocalIndex column) const;
  [[nodiscard]] RemoteIndex node_of(LocalIndex column) const {
    return column < rows() ? RemoteIndex{comm_.rank(), column} : ghost_columns_[column - rows()];
  }
  /// For a node that has no column, the place that it would take.
  [[nodiscard]] LocalIndex column_of(const RemoteIndex& node) const;

  /// Fills the rows of `table` behind the owned ones, for the other columns. Collective.
  template <typename T>
  void fetch_columns(std::span<T> table, int width) const {
    column_exchange_.fetch(table.data(), table.data() + flat(rows(), width), width);
  }

  /// Calls `own` with each row's entries in owned columns while the other columns of `table` are
  /// fetched, and then `other` with the rest of each row that has any. Collective.
  template <typename T, typename Own, typename Other>
  void for_rows(std::span<T> table, int width, const Own& own, const Other& other) const {
    const auto all_own = [&] {
      // Copies, which the compiler need not read again after each store.
      const Own visit = own;
      const std::span starts(graph_.starts);
      const std::span ends(own_ends_);
      for (LocalIndex row = 0; row < count(ends); ++row) visit({row, starts[row], ends[row]});
    };
    for_outer_runs(table, width, all_own, other);
  }

  /// The same with one call of `meanwhile` for all the owned columns.
  template <typename T, typename Other>
  void for_outer_runs(std::span<T> table, int width, const std::function<void()>& meanwhile,
                      const Other& other) const {
    column_exchange_.fetch(table.data(), table.data() + flat(rows(), width), width, meanwhile);
    for (const LocalIndex row : outer_rows_) other({row, own_ends_[row], graph_.starts[row + 1]});
  }

 private:
  Communicator comm_;
  LocalIndex rows_;
  Graph graph_;
  std::vector<LocalIndex> diagonals_;
  std::vector<LocalIndex> own_ends_;
  std::vector<LocalIndex> outer_rows_;          ///< those that reach other ranks
  std::vector<GlobalIndex> first_row_of_rank_;  ///< and then the number of all rows
  std::vector<RemoteIndex> ghost_columns_;
  GhostExchange column_exchange_;
};

}  // namespace rotini
