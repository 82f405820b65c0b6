#include "phasta_core/algebra/edge_stencil.hpp"

#include <algorithm>

#include "phasta_core/space/boundary_geometry.hpp"

namespace rotini {
namespace {

/// The rule at the corners, unless one of those is all but flat.
const Tabulation& rule_for(Shape shape, const CellPoints& points) {
  std::ranges::minmax_result<double> sizes{HUGE_VAL, 0};
  for (const VertexModes& modes : lumped_table(shape).modes) {
    const double size = std::abs(determinant(map_point(shape, points, modes).jacobian));
    sizes = {std::min(sizes.min, size), std::max(sizes.max, size)};
  }
  return sizes.min > 0.02 * sizes.max ? lumped_table(shape) : cell_table(shape);
}

}  // namespace

EdgeStencil::EdgeStencil(const Sparsity& sparsity)
    : sparsity_(&sparsity), volumes_(sparsity.space().zeros(1)), spacings_(sparsity.rows()) {
  const Space& space = sparsity.space();
  std::vector<Sums> sums(sparsity.entries() + sparsity.outbox().size());
  for (int b = 0; const ElementBlock& block : space.fluid_blocks()) {
    const LocalIndex* const entries = sparsity.block_entries(b++);
    for (int element = 0; element < block.npro; ++element) add_cell(block, element, entries, sums);
  }
  space.sum_to_owners(volumes_, 1, Quantity::scalar);
  deliver(sums);
  const Graph& graph = sparsity.graph();
  for (LocalIndex node = 0; node < graph.rows(); ++node) {
    // Rounding leaves a trace of a coupling where a brick has none.
    const double least =
        1e-12 * volumes_[node] / std::pow(sums[sparsity.diagonal(node)].spacing, 2);
    for (LocalIndex entry = graph.starts[node]; entry < graph.starts[node + 1]; ++entry) {
      const auto& [conductance, area, spacing] = sums[entry];
      if (entry == sparsity.diagonal(node)) {
        spacings_[node] = spacing;
      } else if (std::abs(conductance) > least || norm(area) > least * spacing) {
        edges_.push_back({entry, graph.targets[entry], conductance, area});
      }
    }
    starts_.push_back(std::ssize(edges_));
  }
  edges_.shrink_to_fit();
}

void EdgeStencil::add_cell(const ElementBlock& block, int element, const LocalIndex* entries,
                           std::span<Sums> sums) {
  const Space& space = sparsity_->space();
  const CellPoints points = points_of(space, block, element);
  Vec3 centre;
  for (int a = 0; a < block.nshl; ++a) centre += points[a] / block.nshl;
  double spacing = 0;
  for (const std::vector<int>& edge : reference_cell(block.shape).edges)
    spacing = std::max(spacing, norm(points[edge[1]] - points[edge[0]]));
  const Tabulation& rule = rule_for(block.shape, points);
  for (int q = 0; q < count(rule.weights); ++q) {
    const VertexModes& modes = rule.modes[q];
    const Mat3 jacobian = map_point(block.shape, points, modes).jacobian;
    const double weight =
        rule.weights[q] * std::abs(determinant(jacobian)) * space.measure_at(centre);
    const Mat3 to_gradient = transposed(inverse(jacobian));
    std::array<Vec3, max_cell_vertices> gradients;
    for (int a = 0; a < block.nshl; ++a) gradients[a] = to_gradient * modes.gradient[a];
    for (int a = 0; a < block.nshl; ++a) {
      volumes_[block.ien(element, a)] += weight * modes.value[a];
      for (int b = 0; b < block.nshl; ++b) {
        Sums& pair = sums[entries[flat((a * block.nshl) + b, block.stride(), element)]];
        pair.conductance -= weight * dot(gradients[a], gradients[b]);
        pair.area += (weight * modes.value[a]) * gradients[b];
        pair.spacing = std::max(pair.spacing, spacing);
      }
    }
  }
}

void EdgeStencil::deliver(std::span<Sums> sums) {
  struct Letter {
    Sums sums;
    Mat3 rotation;  ///< from the column's frame to the row's
  };
  const Space& space = sparsity_->space();
  const auto rotation_of = [&](LocalIndex node) {
    return space.rotation_of(node) != nullptr ? *space.rotation_of(node) : Mat3::identity();
  };
  std::vector<Letter> outbox;
  for (const auto& [row, column] : sparsity_->outbox()) {
    const Mat3 to_owner = transposed(rotation_of(row));
    Letter& letter = outbox.emplace_back(
        Letter{sums[sparsity_->entries() + outbox.size()], to_owner * rotation_of(column)});
    letter.sums.area = to_owner * letter.sums.area;
  }
  std::vector<Letter> inbox(sparsity_->inbox_entries().size());
  sparsity_->post().fetch(reinterpret_cast<const double*>(outbox.data()),
                          reinterpret_cast<double*>(inbox.data()), sizeof(Letter) / sizeof(double));
  const Graph& graph = sparsity_->graph();
  for (int k = 0; const auto& [part, rotation] : inbox) {
    const LocalIndex entry = sparsity_->inbox_entries()[k++];
    sums[entry] = {sums[entry].conductance + part.conductance, sums[entry].area + part.area,
                   std::max(sums[entry].spacing, part.spacing)};
    if (norm(rotation - Mat3::identity()) < 1e-12) continue;
    const auto node = std::ranges::upper_bound(graph.starts, entry) - graph.starts.begin() - 1;
    turned_.push_back({static_cast<LocalIndex>(node), graph.targets[entry], part.area,
                       rotation - Mat3::identity()});
  }
  std::ranges::stable_sort(turned_, {}, &TurnedEdge::node);
}

Mat3 EdgeStencil::gradient(LocalIndex node, std::span<const Vec3> vectors) const {
  Mat3 sum;
  for (const Edge& edge : edges(node))
    sum = sum + outer(vectors[edge.column] - vectors[node], edge.area);
  for (const TurnedEdge& edge : std::ranges::equal_range(turned_, node, {}, &TurnedEdge::node))
    sum = sum + outer(edge.change * vectors[edge.column], edge.area);
  return (1 / volumes_[node]) * sum;
}

}  // namespace rotini
