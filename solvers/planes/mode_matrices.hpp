#pragma once

#include "solvers/planes/plane_domain.hpp"

namespace rotini {

/// The 2D matrices of all modes at once, as one polynomial in s = i k.
///
/// Each rank assembles its own cells. Mode m is solved whole on rank m modulo their number, so each
/// rank that has a mode then gets the sum. There the nodes are numbered rank after rank.
class ModeMatrices {
 public:
  /// For at most so many modes. Collective. The domain must outlive this.
  ModeMatrices(const PlaneDomain& domain, int width, int modes);

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] const Space& space() const { return *space_; }

  /// Begins an assembly.
  void set_zero() { own_.assign(flat(count(neighbours_.targets), entry_size()), 0); }
  [[nodiscard]] PolynomialTarget target(int block) { return {own_.data(), entries_[block].data()}; }
  /// By columns, between two of this rank's nodes.
  [[nodiscard]] MatrixValue* block(LocalIndex row, LocalIndex column, int power) {
    return &own_[flat(neighbours_.edge(row, column), entry_size(), power * width_ * width_)];
  }
  /// The size of the assembled diagonal of one power, as a nodal table. Collective.
  [[nodiscard]] std::vector<double> diagonal(int power);

  /// Ends an assembly. Collective.
  void gather();
  /// The entries of the gathered sum. Empty on a rank without modes.
  [[nodiscard]] const Graph& graph() const { return whole_graph_; }
  [[nodiscard]] const MatrixValue* whole_block(LocalIndex edge, int power) const {
    return &whole_[flat(edge, entry_size(), power * width_ * width_)];
  }
  /// Frees the sum.
  void release() { whole_ = std::vector<MatrixValue>(); }

  /// The number of each rank's first node, and then that of all nodes.
  [[nodiscard]] std::span<const LocalIndex> first_nodes() const { return first_nodes_; }

  /// What all ranks have, end to end, on those that have modes. Collective.
  template <Sendable T>
  [[nodiscard]] std::vector<T> collect(std::vector<T> own) const {
    if (space_->comm().size() == 1) return own;
    PerRank<T> outgoing(space_->comm().size());
    std::fill_n(outgoing.begin(), std::min(modes_, count(outgoing)), own);
    return joined(space_->comm().exchange(outgoing));
  }

 private:
  [[nodiscard]] int entry_size() const { return mode_powers * width_ * width_; }

  const Space* space_;
  int width_;
  int modes_;
  Graph neighbours_;
  std::vector<std::vector<LocalIndex>> entries_;  ///< of each block
  std::vector<MatrixValue> own_;
  std::vector<LocalIndex> first_nodes_{0};
  Graph whole_graph_;
  std::vector<LocalIndex> whole_edges_;  ///< of all ranks' edges
  std::vector<MatrixValue> whole_;
};

}  // namespace rotini
