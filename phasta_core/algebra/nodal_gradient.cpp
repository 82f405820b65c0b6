#include "phasta_core/algebra/nodal_gradient.hpp"

#include <algorithm>

#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {
namespace {

/// The ghost that stands for each column behind the owned ones, or −1 if no element here has it.
std::vector<LocalIndex> ghosts_of_columns(const Sparsity& sparsity) {
  const Space& space = sparsity.space();
  std::vector<LocalIndex> ghosts(sparsity.columns() - sparsity.rows(), -1);
  for (LocalIndex ghost = space.owned_nodes(); ghost < space.nodes(); ++ghost) {
    const LocalIndex column = sparsity.column_of(space.owner_of(ghost));
    if (column >= sparsity.rows() && space.rotation_of(ghost) == nullptr) {
      ghosts[column - sparsity.rows()] = ghost;
    }
  }
  return ghosts;
}

template <int First, bool Row>
constexpr int axis_of(int lane) {
  const int component = std::min(First + lane, symmetric_size(3) - 1);
  return Row ? symmetric_row(component) : symmetric_column(component);
}

/// Four components of a⊗b + b⊗a, from `First` on.
template <int First, typename Pack>
[[gnu::always_inline]] inline Pack symmetric_product(const Pack& a, const Pack& b) {
  const auto rows = [](const Pack& v) { return simd::shuffle<4, axis_of<First, true>>(v, v); };
  const auto columns = [](const Pack& v) { return simd::shuffle<4, axis_of<First, false>>(v, v); };
  return (rows(a) * columns(b)) + (columns(a) * rows(b));
}

}  // namespace

NodalGradient::NodalGradient(const Sparsity& sparsity, std::span<const double> weights)
    : sparsity_(&sparsity) {
  const int dimension = sparsity.space().dimension();
  const auto weight = [&](LocalIndex entry) {
    return load_vector(weights, entry, dimension, dimension);
  };
  const auto add_exception = [&](LocalIndex node, LocalIndex other, const Vec3& value) {
    exceptions_.push_back({node, other, {value[0], value[1], value[2], 0}});
  };
  const Graph& graph = sparsity.graph();
  const std::vector<LocalIndex> ghosts = ghosts_of_columns(sparsity);
  // The owned entries are symmetric, so each row's lower ones are met in their order.
  std::vector<LocalIndex> next_below = graph.starts;
  weights_.reserve(flat(sparsity.entries() / 2, dimension));
  for (LocalIndex row = 0; row < graph.rows(); ++row) {
    for (LocalIndex entry = sparsity.diagonal(row) + 1; entry < sparsity.own_end(row); ++entry) {
      const LocalIndex column = graph.targets[entry];
      const Vec3 forth = weight(entry);
      const Vec3 surplus = forth + weight(next_below[column]++);
      weights_.insert(weights_.end(), forth.begin(), forth.begin() + dimension);
      constexpr double round_off = 1e-13;
      if (dot(surplus, surplus) > round_off * round_off * dot(forth, forth)) {
        add_exception(column, row, surplus);
      }
    }
    for (LocalIndex entry = sparsity.own_end(row); entry < graph.starts[row + 1]; ++entry) {
      const LocalIndex ghost = ghosts[graph.targets[entry] - graph.rows()];
      if (ghost >= 0) add_exception(row, ghost, weight(entry));
    }
  }
  LocalIndex entry = sparsity.entries();
  for (const auto& [row, column] : sparsity.outbox()) {
    add_exception(row, column, weight(entry++));
  }
  exceptions_.shrink_to_fit();
  weights_.resize(weights_.size() + 2);  // each is read as four
}

template <int D>
void NodalGradient::symmetric_moments_in(const double* field, double* moments) const {
  constexpr int width = symmetric_size(D);
  using Pack = block::Column<double>;
  using Tensor = std::array<Pack, D - 1>;  // four components in each
  const auto product = [&](const double* weights, LocalIndex node, LocalIndex other) {
    const Pack weight = simd::load<Pack>(weights);
    const Pack change = block::load<D + 1>(field + flat(other, D + 1)) -
                        block::load<D + 1>(field + flat(node, D + 1));
    Tensor term{symmetric_product<0>(weight, change)};
    if constexpr (D == 3) term[1] = symmetric_product<4>(weight, change);
    return term;
  };
  const auto add = [&](const Tensor& term, LocalIndex node) {
    constexpr int head = std::min(width, 4);
    double* const sum = moments + flat(node, width);
    block::store<head>(block::load<head>(sum) + term[0], sum);
    if constexpr (D == 3) {
      simd::store(simd::load<simd::Pack<double, 2>>(sum + head) + simd::half<0>(term[1]),
                  sum + head);
    }
  };

  const Graph& graph = sparsity_->graph();
  const double* weight = weights_.data();
  for (LocalIndex row = 0; row < graph.rows(); ++row) {
    Tensor sum{};
    for (LocalIndex entry = sparsity_->diagonal(row) + 1; entry < sparsity_->own_end(row);
         ++entry) {
      block::read_ahead(weight);
      const Tensor term = product(weight, row, graph.targets[entry]);
      for (int k = 0; k < D - 1; ++k) sum[k] += term[k];
      add(term, graph.targets[entry]);
      weight += D;
    }
    add(sum, row);
  }
  for (const Exception& each : exceptions_) {
    add(product(each.weight.data(), each.node, each.other), each.node);
  }
}

void NodalGradient::symmetric_moments(std::span<const double> field,
                                      std::span<double> moments) const {
  std::ranges::fill(moments, 0);
  block::with_size(sparsity_->space().dimension() + 1, [&](auto size) {
    symmetric_moments_in<size - 1>(field.data(), moments.data());
  });
}

}  // namespace rotini
