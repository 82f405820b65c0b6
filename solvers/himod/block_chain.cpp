#include "solvers/himod/block_chain.hpp"

namespace rotini {

BlockChain::Link::Link(Cell cell, int order) {
  for (int k = 0; k < 4; ++k) blocks[k / 2][k % 2] = std::move(cell[k / 2 * order][k % 2 * order]);
  if (order == 1) return;
  middle = SmallFactors(std::move(cell[1][1]));
  for (int end = 0; end < 2; ++end) {
    from_middle[end] = std::move(cell[2 * end][1]);
    to_middle[end] = middle.solve(std::move(cell[1][2 * end]));
  }
  for (int k = 0; k < 4; ++k)
    blocks[k / 2][k % 2].add_product(-1, from_middle[k / 2], to_middle[k % 2]);
}

BlockChain::BlockChain(const Description& matrix)
    : cells_(matrix.cells), order_(matrix.order), is_held_(matrix.is_held), pivots_(cells_ + 1) {
  SmallMatrix pivot = matrix.at_ends[0];
  for (int cell = 0; cell < cells_; ++cell) {
    if (cell == 0 || !matrix.are_alike) links_.emplace_back(matrix.cell(cell), order_);
    auto& blocks = links_.back().blocks;
    SmallMatrix next = blocks[1][1];
    if (!is_held(cell)) {
      pivot.add(1, blocks[0][0]);
      pivots_[cell] = SmallFactors(std::move(pivot));
      next.add_product(-1, blocks[1][0], pivots_[cell].solve(blocks[0][1]));
    }
    pivot = std::move(next);
    for (int end = 0; !matrix.are_alike && end < 2; ++end) blocks[end][end] = SmallMatrix();
  }
  pivot.add(1, matrix.at_ends[1]);
  if (!is_held(cells_)) pivots_[cells_] = SmallFactors(std::move(pivot));
}

void BlockChain::solve(std::vector<SmallMatrix>& loads) const {
  const auto at = [&](int vertex) -> SmallMatrix& { return loads[flat(vertex, order_)]; };
  const auto middle = [&](int cell) -> SmallMatrix& { return loads[flat(cell, 2, 1)]; };
  for (int cell = 0; order_ == 2 && cell < cells_; ++cell) {
    middle(cell) = link(cell).middle.solve(std::move(middle(cell)));
    for (int end = 0; end < 2; ++end)
      at(cell + end).add_product(-1, link(cell).from_middle[end], middle(cell));
  }
  for (int vertex = 0; vertex <= cells_; ++vertex) {
    if (vertex > 0) at(vertex).add_product(-1, link(vertex - 1).blocks[1][0], at(vertex - 1));
    at(vertex) = is_held(vertex) ? SmallMatrix() : pivots_[vertex].solve(std::move(at(vertex)));
  }
  for (int cell = cells_ - 1; cell >= 0; --cell) {
    if (!is_held(cell))
      at(cell).add(-1, pivots_[cell].solve(link(cell).blocks[0][1] * at(cell + 1)));
    for (int end = 0; order_ == 2 && end < 2; ++end)
      middle(cell).add_product(-1, link(cell).to_middle[end], at(cell + end));
  }
}

}  // namespace rotini
