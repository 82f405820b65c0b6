#include "solvers/mesh_motion/mesh_extension.hpp"

#include <algorithm>

#include "element_kernels/mesh_kernels.hpp"
#include "phasta_core/algebra/block_arithmetic.hpp"
#include "phasta_core/space/blocking.hpp"

namespace rotini {

template <typename Visitor>
void MeshExtension::for_each_entry(const ElementBlock& block, const Visitor& visit) const {
  const std::vector<double> entries = mesh_stiffness(block, first_coordinates_.data());
  for (int pair = 0; pair < block.nshl * block.nshl; ++pair) {
    for (int element = 0; element < block.npro; ++element) {
      const std::size_t place = flat(pair, block.stride(), element);
      visit(block.ien(element, pair / block.nshl), block.ien(element, pair % block.nshl), place,
            scale_ * entries[place]);
    }
  }
}

MeshExtension::MeshExtension(const Domain& domain)
    : domain_(&domain),
      first_coordinates_(domain.space.coordinates().begin(), domain.space.coordinates().end()),
      diagonal_(domain.space.zeros(1)),
      in_(domain.space.zeros(domain.dimension())),
      out_(in_) {
  const Space& space = domain.space;
  const double cell_volume = domain.volume / static_cast<double>(space.global_nodes());
  scale_ = std::pow(cell_volume, 2.0 / (space.is_axisymmetric() ? 3 : space.dimension()));
  const Graph graph = node_graph(space.blocks(), space.nodes());
  std::vector<double> sums(graph.targets.size());
  for (const ElementBlock& block : space.blocks()) {
    for_each_entry(block, [&](LocalIndex a, LocalIndex b, std::size_t, double value) {
      sums[graph.edge(a, b)] += value;
    });
  }
  for (LocalIndex a = 0; a < space.nodes(); ++a) {
    for (LocalIndex entry = graph.starts[a]; entry < graph.starts[a + 1]; ++entry) {
      if (graph.targets[entry] == a) diagonal_[a] = sums[entry];
      if (graph.targets[entry] > a) springs_.push_back({a, graph.targets[entry], -sums[entry]});
    }
  }
  space.sum_to_owners(diagonal_, 1, Quantity::scalar);
}

void MeshExtension::project(std::span<double> table) const {
  const int d = domain_->dimension();
  for (const auto& [node, projector] : holds_)
    store_vector(projector * load_vector(table, node, d, d), table, node, d, d);
}

void MeshExtension::multiply(std::span<const double> in, std::span<double> out) {
  const Space& space = domain_->space;
  std::copy_n(in.begin(), out.size(), in_.begin());
  space.update_ghosts(in_, space.dimension(), Quantity::vector);
  std::ranges::fill(out_, 0);
  block::with_size(space.dimension() + 1, [&](auto width) {
    constexpr int d = width - 1;
    for (const auto& [a, b, stiffness] : springs_) {
      for (int i = 0; i < d; ++i) {
        const double pull = stiffness * (in_[flat(a, d, i)] - in_[flat(b, d, i)]);
        out_[flat(a, d, i)] += pull;
        out_[flat(b, d, i)] -= pull;
      }
    }
  });
  space.sum_to_owners(out_, space.dimension(), Quantity::vector);
  std::copy_n(out_.begin(), out.size(), out.begin());
  project(out);
}

std::vector<double> MeshExtension::imbalance(std::span<const double> displacement) {
  const int dimension = domain_->dimension();
  std::vector<double> result(flat(domain_->space.owned_nodes(), dimension));
  multiply(displacement, result);
  for (std::size_t k = 0; k < result.size(); ++k) result[k] /= diagonal_[k / dimension];
  return result;
}

std::unique_ptr<Multigrid> MeshExtension::multigrid_holding(bool (*is_held)(const Hold&)) const {
  const Space& space = domain_->space;
  BlockMatrix matrix(domain_->sparsity(), 1, Quantity::scalar);
  for (int b = 0; b < count(space.blocks()); ++b) {
    const MatrixTarget target = matrix.block_target(b);
    for_each_entry(space.blocks()[b], [&](LocalIndex, LocalIndex, std::size_t place, double value) {
      target.values[target.entries[place]] += static_cast<MatrixValue>(value);
    });
  }
  matrix.finish_assembly();
  // Any hold resists the smoothest motion, a translation, about as much as it does the next.
  const double cells_across =
      std::pow(static_cast<double>(space.global_nodes()), 1.0 / space.dimension());
  std::vector<double> row_sums(space.owned_nodes());
  for (const Hold& hold : holds_)
    row_sums[hold.node] = diagonal_[hold.node] * (is_held(hold) ? 1e4 : 0.5 / cells_across);
  return std::make_unique<Multigrid>(matrix, row_sums, "mesh_");
}

void MeshExtension::add_cycle(const Multigrid& multigrid, std::span<const double> load,
                              std::span<double> sum) const {
  const int dimension = domain_->dimension();
  std::vector<double> component(domain_->space.owned_nodes());
  std::vector<double> answer(component.size());
  for (int i = 0; i < dimension; ++i) {
    for (LocalIndex node = 0; node < count(component); ++node)
      component[node] = load[flat(node, dimension, i)];
    multigrid.cycle(component, answer);
    for (LocalIndex node = 0; node < count(component); ++node)
      sum[flat(node, dimension, i)] += answer[node];
  }
  project(sum);
}

void MeshExtension::precondition(std::span<const double> in, std::span<double> out) {
  // Two scalar problems, which know no directions. The first lets the boundary move, and is right
  // for its sliding. The second holds the boundary, and mends the inside.
  const auto diagonal = [&](std::size_t k) { return diagonal_[k / domain_->dimension()]; };
  std::vector<double> rest(in.size());
  const auto find_rest = [&] {
    multiply(out, rest);
    for (std::size_t k = 0; k < in.size(); ++k) rest[k] = (in[k] * diagonal(k)) - rest[k];
  };
  std::ranges::fill(out, 0);
  for (std::size_t k = 0; k < in.size(); ++k) rest[k] = in[k] * diagonal(k);
  add_cycle(*loose_, rest, out);
  find_rest();
  add_cycle(*tight_, rest, out);
  find_rest();  // for the last sweep, which a cycle leaves out
  for (std::size_t k = 0; k < in.size(); ++k) out[k] += 0.7 * rest[k] / diagonal(k);
}

LinearOutcome MeshExtension::extend(std::span<const double> displacement, std::span<double> change,
                                    double tolerance) {
  const Space& space = domain_->space;
  const std::size_t owned = flat(space.owned_nodes(), space.dimension());
  if (krylov_ == nullptr) {
    loose_ = multigrid_holding([](const Hold& hold) { return hold.projector == Mat3{}; });
    tight_ = multigrid_holding([](const Hold&) { return true; });
    krylov_ = std::make_unique<KrylovSolver>(
        space.comm(), static_cast<LocalIndex>(owned),
        KrylovSettings{.restart = 30, .max_iterations = 100, .takes_options = false},
        [this](auto in, auto out) { std::ranges::copy(imbalance(in), out.begin()); },
        [this](auto in, auto out) { precondition(in, out); });
  }
  std::vector<double> table(owned);
  for (std::size_t k = 0; k < owned; ++k) table[k] = displacement[k] + change[k];
  const LinearOutcome outcome = krylov_->solve(imbalance(table), table, {tolerance});
  for (std::size_t k = 0; k < owned; ++k) change[k] -= table[k];
  space.update_ghosts(change, space.dimension(), Quantity::vector);
  return outcome;
}

}  // namespace rotini
