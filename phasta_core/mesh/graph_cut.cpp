#include "phasta_core/mesh/graph_cut.hpp"

#include <metis.h>

#include <algorithm>
#include <numeric>

namespace rotini {
namespace {

struct MetisGraph {
  MetisGraph(LocalIndex items, std::span<const CutLink> links) : starts(items + 1) {
    for (const CutLink& link : links) {
      ++starts[link.first + 1];
      ++starts[link.second + 1];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    neighbours.resize(starts.back());
    costs.resize(starts.back());
    // METIS adds the costs up in its own integers.
    const idx_t most = std::max<idx_t>(1, IDX_MAX / 8 / items);
    std::vector<idx_t> next = starts;
    for (const auto& [a, b, cost] : links) {
      costs[next[a]] = costs[next[b]] = std::min<idx_t>(cost, most);
      neighbours[next[a]++] = b;
      neighbours[next[b]++] = a;
    }
  }

  std::vector<idx_t> starts;
  std::vector<idx_t> neighbours;
  std::vector<idx_t> costs;
};

/// What METIS is to share evenly, and how evenly.
struct MetisWeights {
  explicit MetisWeights(std::span<const Workload> items) {
    double fluid = 0;
    double solid = 0;
    for (const Workload& item : items) {
      fluid += item.fluid;
      solid += item.solid;
    }
    // A solid has only scalars. Where it is a small share of the work, it need not be cut finely.
    const bool has_both = fluid > 0 && solid > 0;
    if (has_both) imbalances = {1.02F, static_cast<real_t>(1.05 + (0.1 * fluid / solid))};
    for (const Workload& item : items) {
      weights.push_back(has_both ? item.fluid : item.fluid + item.solid);
      if (has_both) weights.push_back(item.solid);
    }
  }

  std::vector<real_t> imbalances{1.01F};  ///< the most work of a part over the mean, by kind
  std::vector<idx_t> weights;             ///< [item][kind]
};

}  // namespace

int cost_of_cut(const Vec3& edge, const Vec3& between_centres) {
  constexpr double flat_above = 4;
  constexpr double very_flat_above = 50;  // from here on by its root, so that the sums stay small
  constexpr double most = 1e4;
  const double ratio = std::sqrt(dot(edge, edge) / dot(between_centres, between_centres));
  const double cost = std::min(ratio - flat_above, std::sqrt(very_flat_above * ratio));
  return static_cast<int>(std::clamp(cost, 1.0, most));
}

std::vector<int> cut_graph(std::span<const Workload> items, std::vector<CutLink> links, int parts) {
  std::vector<idx_t> part_of_item(items.size());
  idx_t size = count(items);
  if (parts > 1 && size < 8 * parts) {
    // METIS fails on graphs with so few vertices a part.
    for (idx_t item = 0; item < size; ++item)
      part_of_item[item] = static_cast<idx_t>(GlobalIndex{item} * parts / size);
  } else if (parts > 1) {
    MetisGraph graph(count(items), links);
    links = std::vector<CutLink>();
    MetisWeights work(items);
    std::array<idx_t, METIS_NOPTIONS> options{};
    METIS_SetDefaultOptions(options.data());
    options[METIS_OPTION_SEED] = 1;
    options[METIS_OPTION_UFACTOR] = 10;  // 1% imbalance
    idx_t constraints = count(work.imbalances);
    idx_t part_count = parts;
    idx_t cut = 0;
    const int status =
        METIS_PartGraphKway(&size, &constraints, graph.starts.data(), graph.neighbours.data(),
                            work.weights.data(), nullptr, graph.costs.data(), &part_count, nullptr,
                            constraints > 1 ? work.imbalances.data() : nullptr, options.data(),
                            &cut, part_of_item.data());
    require(status == METIS_OK, "METIS could not partition the mesh");
  }
  return {part_of_item.begin(), part_of_item.end()};
}

}  // namespace rotini
