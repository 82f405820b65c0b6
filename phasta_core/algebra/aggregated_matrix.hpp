#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "phasta_core/algebra/aggregates.hpp"
#include "phasta_core/algebra/nodal_operator.hpp"

namespace rotini {

/// The matrix Pᵀ A P on the aggregates of A's nodes, where P copies an aggregate's unknowns to its
/// members. P leaves out those that a constraint holds, whose equations have no other node in them.
/// It stays where it was made.
class AggregatedMatrix {
 public:
  /// What the view points to must outlive this.
  AggregatedMatrix(const NodalOperator& fine, Aggregates aggregates);
  AggregatedMatrix(const AggregatedMatrix&) = delete;
  AggregatedMatrix& operator=(const AggregatedMatrix&) = delete;

  [[nodiscard]] const NodalOperator& view() const { return coarse_; }

  /// From A's present values. Collective.
  void update();

  /// coarse = Pᵀ fine, and fine = P coarse, on the owned nodes.
  void restrict_to(std::span<const MatrixValue> fine, std::span<MatrixValue> coarse) const;
  void prolong(std::span<const MatrixValue> coarse, std::span<MatrixValue> fine) const;

 private:
  void find_free_unknowns();
  template <int B>
  void sum_rows();
  /// Calls `visit` with the place of each free unknown, and that of its aggregate's.
  template <typename Visitor>
  void for_free_unknowns(const Visitor& visit) const;

  NodalOperator fine_;
  Aggregates aggregates_;
  BlockValues values_;
  std::vector<LocalIndex> anchors_;
  NodalOperator coarse_;
  std::vector<std::uint16_t> free_;  ///< for each of A's columns, bit i is set if unknown i is free
};

}  // namespace rotini
