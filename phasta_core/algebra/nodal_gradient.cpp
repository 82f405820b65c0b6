#include "phasta_core/algebra/nodal_gradient.hpp"

#include <algorithm>

#include "phasta_core/algebra/block_arithmetic.hpp"
#include "phasta_core/support/single.hpp"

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

/// So many components of a⊗b + b⊗a, from `First` on.
template <int First, int Size, typename Pack>
[[gnu::always_inline]] inline auto symmetric_product(const Pack& a, const Pack& b) {
  const auto rows = [](const Pack& v) { return simd::shuffle<Size, axis_of<First, true>>(v, v); };
  const auto columns = [](const Pack& v) {
    return simd::shuffle<Size, axis_of<First, false>>(v, v);
  };
  return (rows(a) * columns(b)) + (columns(a) * rows(b));
}

using NodeVector = block::Column<double>;

/// Reads rows that have one value behind the vector.
template <int D>
struct OfVectors {
  static NodeVector row_of(const double* field, LocalIndex node) {
    return block::load<D + 1>(field + flat(node, D + 1));
  }
};

template <int D>
struct DoubleSums : OfVectors<D> {
  struct Term {
    std::array<NodeVector, D - 1> parts;  ///< four components in each
    void operator+=(const Term& other) {
      for (int k = 0; k < D - 1; ++k) parts[k] += other.parts[k];
    }
  };
  static Term product(const NodeVector& a, const NodeVector& b) {
    Term term{{symmetric_product<0, 4>(a, b)}};
    if constexpr (D == 3) term.parts[1] = symmetric_product<4, 4>(a, b);
    return term;
  }
  void add(const Term& term, LocalIndex node) const {
    constexpr int head = std::min(symmetric_size(D), 4);
    double* const sum = moments + flat(node, symmetric_size(D));
    block::store<head>(block::load<head>(sum) + term.parts[0], sum);
    if constexpr (D == 3) {
      simd::store(simd::load<simd::Pack<double, 2>>(sum + head) + simd::half<0>(term.parts[1]),
                  sum + head);
    }
  }
  double* moments;
};

template <int D>
struct SingleSums : OfVectors<D> {
  using Term = simd::Pack<float, NodalGradient::single_width>;
  static Term product(const NodeVector& a, const NodeVector& b) {
    return symmetric_product<0, simd::lanes<Term>>(simd::convert<float>(a),
                                                   simd::convert<float>(b));
  }
  void add(const Term& term, LocalIndex node) const {
    float* const sum = moments + flat(node, simd::lanes<Term>);
    simd::store(simd::load<Term>(sum) + term, sum);
  }
  float* moments;
};

struct ScalarSums {
  using Term = NodeVector;
  static NodeVector row_of(const double* field, LocalIndex node) {
    return simd::broadcast<NodeVector>(field[node]);
  }
  static Term product(const NodeVector& a, const NodeVector& b) { return a * b; }
  void add(const Term& term, LocalIndex node) const { moments[node] += term; }
  NodeVector* moments;
};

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
  weights_.reserve(flat((sparsity.entries() - sparsity.rows()) / 2, dimension, 2));
  for (LocalIndex row = 0; row < graph.rows(); ++row) {
    for (LocalIndex entry = sparsity.diagonal(row) + 1; entry < sparsity.own_end(row); ++entry) {
      const LocalIndex column = graph.targets[entry];
      const Vec3 forth = weight(entry);
      const Vec3 surplus = forth + weight(next_below[column]++);
      for (int i = 0; i < dimension; ++i) weights_.push_back(forth[i]);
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

template <int D, typename Sums>
[[gnu::flatten]] void NodalGradient::add_moments(const double* field, const Sums& sums) const {
  const auto row_of = [=](LocalIndex node) { return Sums::row_of(field, node); };
  // Copies, which the compiler need not read again after each store.
  const Sums target = sums;
  const LocalIndex* const columns = sparsity_->graph().targets.data();
  const double* weight = weights_.data();
  for (LocalIndex row = 0; row < sparsity_->rows(); ++row) {
    const NodeVector own = row_of(row);
    typename Sums::Term sum{};
    for (LocalIndex entry = sparsity_->diagonal(row) + 1, last = sparsity_->own_end(row);
         entry < last; ++entry, weight += D) {
      block::read_ahead(weight);
      const auto term = Sums::product(simd::load<NodeVector>(weight), row_of(columns[entry]) - own);
      sum += term;
      target.add(term, columns[entry]);
    }
    target.add(sum, row);
  }
  for (const auto& [node, other, values] : exceptions_) {
    target.add(Sums::product(simd::load<NodeVector>(values.data()), row_of(other) - row_of(node)),
               node);
  }
}

void NodalGradient::symmetric_moments(std::span<const double> field,
                                      std::span<double> moments) const {
  std::ranges::fill(moments, 0);
  block::with_size(sparsity_->space().dimension() + 1, [&](auto size) {
    add_moments<size - 1>(field.data(), DoubleSums<size - 1>{{}, moments.data()});
  });
}

void NodalGradient::symmetric_moments(std::span<const double> field,
                                      std::span<float> moments) const {
  const FlushToZero flushes;
  std::ranges::fill(moments, 0);
  block::with_size(sparsity_->space().dimension() + 1, [&](auto size) {
    add_moments<size - 1>(field.data(), SingleSums<size - 1>{{}, moments.data()});
  });
}

void NodalGradient::scalar_moments(std::span<const double> field, std::span<double> moments) const {
  std::vector<NodeVector> sums(sparsity_->space().nodes());
  block::with_size(sparsity_->space().dimension() + 1, [&](auto size) {
    add_moments<size - 1>(field.data(), ScalarSums{sums.data()});
    for (LocalIndex node = 0; node < count(sums); ++node)
      block::store<size - 1>(sums[node], &moments[flat(node, size - 1)]);
  });
}

}  // namespace rotini
