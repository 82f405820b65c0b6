#pragma once

#include <array>
#include <functional>

#include "element_kernels/himod/small_matrix.hpp"

namespace rotini {

/// The factors of a block-banded matrix from a line of cells, each with two nodes or three. Time
/// and memory are linear in the cells. Pivoting stays within a block, which suits a matrix whose
/// symmetric part is positive.
class BlockChain {
 public:
  /// A cell's blocks, as [row][column] with the nodes in their order along the line.
  using Cell = std::array<std::array<SmallMatrix, 3>, 3>;

  struct Description {
    int cells = 1;
    int order = 1;
    bool are_alike = false;  ///< then only the first cell is asked for, and stored
    std::function<Cell(int cell)> cell;
    std::array<SmallMatrix, 2> at_ends;  ///< added to the diagonal there
    std::array<bool, 2> is_held{};       ///< such an end has no equations, and stays zero
  };

  explicit BlockChain(const Description& matrix);

  /// In place, with a column for each node.
  void solve(std::vector<SmallMatrix>& loads) const;

 private:
  /// A cell between its two ends, without its middle.
  struct Link {
    Link(Cell cell, int order);

    std::array<std::array<SmallMatrix, 2>, 2> blocks;
    SmallFactors middle;
    std::array<SmallMatrix, 2> from_middle;  ///< A_em
    std::array<SmallMatrix, 2> to_middle;    ///< A_mm⁻¹ A_me
  };

  [[nodiscard]] const Link& link(int cell) const { return links_[links_.size() > 1 ? cell : 0]; }
  [[nodiscard]] bool is_held(int vertex) const {
    return (vertex == 0 && is_held_[0]) || (vertex == cells_ && is_held_[1]);
  }

  int cells_;
  int order_;
  std::array<bool, 2> is_held_;
  std::vector<Link> links_;
  std::vector<SmallFactors> pivots_;  ///< of each vertex's Schur complement
};

}  // namespace rotini
