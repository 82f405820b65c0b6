#include "phasta_core/space/graph.hpp"

#include <petscmat.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "phasta_core/parallel/petsc.hpp"

namespace rotini {

Graph transposed(const Graph& graph, LocalIndex columns) {
  Graph result{std::vector<LocalIndex>(columns + 1), std::vector<LocalIndex>(graph.targets.size())};
  for (const LocalIndex target : graph.targets) ++result.starts[target + 1];
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  std::vector<LocalIndex> next = result.starts;
  for (LocalIndex row = 0; row < graph.rows(); ++row) {
    for (const LocalIndex target : graph[row]) result.targets[next[target]++] = row;
  }
  return result;
}

Graph node_graph(const Graph& cell_nodes, LocalIndex nodes) {
  const Graph node_cells = transposed(cell_nodes, nodes);
  Graph graph;
  std::vector<LocalIndex> last_seen_from(nodes, -1);
  std::vector<LocalIndex> row(nodes + 1);
  for (LocalIndex node = 0; node < nodes; ++node) {
    row[0] = last_seen_from[node] = node;
    int length = 1;
    for (const LocalIndex cell : node_cells[node]) {
      for (const LocalIndex other : cell_nodes[cell]) {
        row[length] = other;  // without a branch, which could not be predicted
        length += std::exchange(last_seen_from[other], node) != node ? 1 : 0;
      }
    }
    graph.targets.insert(graph.targets.end(), row.begin(), row.begin() + length);
    graph.end_row();
  }
  // It is symmetric, so this only sorts its rows.
  return transposed(graph, nodes);
}

std::vector<LocalIndex> locality_order(const Graph& neighbours) {
  const LocalIndex nodes = neighbours.rows();
  if (nodes == 0) return {};
  std::vector<PetscInt> starts(neighbours.starts.begin(), neighbours.starts.end());
  std::vector<PetscInt> targets(neighbours.targets.begin(), neighbours.targets.end());
  std::vector<PetscScalar> values(targets.size());
  PetscHandle<Mat> pattern;
  check_petsc(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, nodes, nodes, starts.data(),
                                        targets.data(), values.data(), pattern.reset()));
  check_petsc(MatSetOption(pattern, MAT_USE_INODES, PETSC_FALSE));
  PetscHandle<IS> rows;
  PetscHandle<IS> columns;
  check_petsc(MatGetOrdering(pattern, MATORDERINGRCM, rows.reset(), columns.reset()));
  const PetscInt* indices = nullptr;
  check_petsc(ISGetIndices(rows, &indices));
  std::vector<LocalIndex> order(indices, indices + nodes);
  check_petsc(ISRestoreIndices(rows, &indices));
  return order;
}

}  // namespace rotini
