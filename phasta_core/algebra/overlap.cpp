#include "phasta_core/algebra/overlap.hpp"

#include <algorithm>

#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {
namespace {

struct Request {
  LocalIndex row;   ///< at its owner
  LocalIndex copy;  ///< at the rank that asks
};

struct Offer {
  LocalIndex copy = 0;
  RemoteIndex column;
  RemoteIndex entry;
};

/// All entries of the rows of this rank's other columns. Collective.
std::vector<Offer> ask_for_rows(const RowPattern& sparsity) {
  const Communicator& comm = sparsity.comm();
  PerRank<Request> requests(comm.size());
  for (LocalIndex copy = sparsity.rows(); copy < sparsity.columns(); ++copy) {
    const RemoteIndex node = sparsity.node_of(copy);
    requests[node.rank].push_back({node.index, copy});
  }
  const Graph& graph = sparsity.graph();
  PerRank<Offer> offers;
  for (const std::vector<Request>& of_one_rank : comm.exchange(requests)) {
    std::vector<Offer>& answer = offers.emplace_back();
    for (const auto& [row, copy] : of_one_rank) {
      for (LocalIndex entry = graph.starts[row]; entry < graph.starts[row + 1]; ++entry) {
        answer.push_back({copy, sparsity.node_of(graph.targets[entry]), {comm.rank(), entry}});
      }
    }
  }
  return joined(comm.exchange(offers));
}

}  // namespace

template <typename Value>
Overlap<Value>::Overlap(const CompactMatrix<Value>& matrix)
    : matrix_(&matrix), owned_(matrix.sparsity().rows()) {
  const RowPattern& sparsity = matrix.sparsity();
  // The columns are in the order of their ranks, so the offers are in that of the copies.
  const std::vector<Offer> offers = ask_for_rows(sparsity);
  auto offer = offers.begin();
  std::vector<RemoteIndex> sources;
  for (LocalIndex copy = owned_; copy < sparsity.columns(); ++copy) {
    std::vector<std::pair<LocalIndex, RemoteIndex>> row;
    for (; offer != offers.end() && offer->copy == copy; ++offer) {
      const LocalIndex column = sparsity.column_of(offer->column);
      if (column < sparsity.columns() && sparsity.node_of(column) == offer->column) {
        row.emplace_back(column, offer->entry);
      }
    }
    std::ranges::sort(row);
    for (const auto& [column, entry] : row) {
      graph_.targets.push_back(column);
      sources.push_back(entry);
    }
    graph_.end_row();
  }
  values_.resize(flat(count(sources), matrix.block_size() * matrix.block_size(), block::overhang));
  exchange_ = GhostExchange(sparsity.comm(), sparsity.entries(), sources);
}

template <typename Value>
void Overlap<Value>::update() {
  exchange_.fetch(matrix_->block(0), values_.data(), matrix_->block_size() * matrix_->block_size());
}

template class Overlap<ShortValue>;
template class Overlap<MatrixValue>;

}  // namespace rotini
