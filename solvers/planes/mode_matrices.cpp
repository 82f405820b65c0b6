#include "solvers/planes/mode_matrices.hpp"

namespace rotini {

ModeMatrices::ModeMatrices(const PlaneDomain& domain, int width, int modes)
    : space_(&domain.space), width_(width), modes_(modes), neighbours_(domain.space.neighbours()) {
  for (const HighOrderBlock& cells : domain.blocks()) {
    std::vector<LocalIndex>& entries =
        entries_.emplace_back(flat(cells.nshl * cells.nshl, cells.stride()));
    for (int pair = 0; pair < cells.nshl * cells.nshl; ++pair) {
      for (int element = 0; element < cells.npro; ++element) {
        entries[flat(pair, cells.stride(), element)] = neighbours_.edge(
            cells.ien(element, pair % cells.nshl), cells.ien(element, pair / cells.nshl));
      }
    }
  }

  for (const LocalIndex owned : space_->comm().all_gather(space_->owned_nodes()))
    first_nodes_.push_back(first_nodes_.back() + owned);
  const auto number_of = [&](LocalIndex node) {
    const RemoteIndex owner = space_->owner_of(node);
    return first_nodes_[owner.rank] + owner.index;
  };
  std::vector<std::array<LocalIndex, 2>> edges;
  for (LocalIndex node = 0; node < space_->nodes(); ++node) {
    for (const LocalIndex other : neighbours_[node])
      edges.push_back({number_of(node), number_of(other)});
  }
  edges = collect(std::move(edges));
  if (edges.empty()) return;
  std::vector<std::array<LocalIndex, 2>> distinct = edges;
  std::ranges::sort(distinct);
  distinct.erase(std::ranges::unique(distinct).begin(), distinct.end());
  for (const auto& [row, column] : distinct) {
    if (row > whole_graph_.rows()) whole_graph_.end_row();
    whole_graph_.targets.push_back(column);
  }
  whole_graph_.end_row();
  for (const auto& [row, column] : edges) whole_edges_.push_back(whole_graph_.edge(row, column));
}

std::vector<double> ModeMatrices::diagonal(int power) {
  std::vector<double> table = space_->zeros(width_);
  for (LocalIndex node = 0; node < space_->nodes(); ++node) {
    const MatrixValue* const own = block(node, node, power);
    for (int c = 0; c < width_; ++c) table[flat(node, width_, c)] = own[flat(c, width_, c)];
  }
  space_->sum_everywhere(table, width_, Quantity::scalar);
  for (double& value : table) value = std::abs(value);
  return table;
}

void ModeMatrices::gather() {
  const std::vector<MatrixValue> parts = collect(std::exchange(own_, {}));
  whole_.assign(flat(count(whole_graph_.targets), entry_size()), 0);
  for (LocalIndex edge = 0; edge < count(whole_edges_); ++edge) {
    for (int k = 0; k < entry_size(); ++k)
      whole_[flat(whole_edges_[edge], entry_size(), k)] += parts[flat(edge, entry_size(), k)];
  }
}

}  // namespace rotini
