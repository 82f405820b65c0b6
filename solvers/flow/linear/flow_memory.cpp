#include "solvers/flow/linear/flow_memory.hpp"

#include "element_kernels/bubbles/bubble_kernels.hpp"

#include "solvers/flow/linear/linearized_flow.hpp"

namespace rotini {
namespace {

constexpr double index_bytes = sizeof(LocalIndex);

/// The tangent, its factors and its borders, for each pair of nodes.
double entry_bytes(double width, double stored_bytes) {
  return 2 * (index_bytes + stored_bytes * width * (width + 1));
}

/// About how many pairs of nodes share a cell, or only an edge, from Euler's formula.
double coupled_pairs(const Space& space, bool along_edges) {
  constexpr std::array of_cell{2, 6, 2, 24, 9, 5};  // by shape
  constexpr std::array of_edges{2, 2, 2, 4, 3, 3};
  double pairs = 3.0 * space.nodes();
  for (const ElementBlock& block : space.fluid_blocks())
    pairs += block.npro * (along_edges ? of_edges : of_cell)[static_cast<int>(block.shape)];
  return pairs;
}

double order_one_matrices(const FlowDomain& domain, bool is_steady, bool along_edges) {
  const Space& space = domain.space;
  const double width = domain.width();
  const double entries = coupled_pairs(space, along_edges);
  double places = 0;
  for (const ElementBlock& block : space.blocks()) places += block.npro * block.nshl * block.nshl;
  constexpr double gradient_and_multigrid = 65;
  // The coarse levels of a steady solve take about as much as the borders and the multigrid here.
  const double stored_bytes =
      !is_steady && domain.has_round_cells() ? sizeof(ShortValue) : sizeof(MatrixValue);
  return places + (entries * (entry_bytes(width, stored_bytes) + gradient_and_multigrid));
}

double condensed_matrices(const HighOrderSpace& space, double width) {
  double bytes = 0;
  double largest = 0;
  for (const HighOrderBlock& block : space.fluid_blocks()) {
    const double all = block.nshl;
    const double kept = block.element->boundary_size();
    // Neighbours share about a fifth of an element's entries. Finding them takes three indices.
    bytes += block.npro * kept * kept *
             (0.8 * entry_bytes(width, sizeof(MatrixValue)) + 3 * index_bytes);
    bytes += block.npro * (all - kept) * (all + kept) * width * width * sizeof(MatrixValue);
    largest = std::max(largest, all * width);
  }
  return bytes + (largest * largest * (sizeof(simd::Full<MatrixValue>) + 3 * sizeof(double)));
}

/// The exact matrix, the preconditioner's with its factors, and what condensation keeps.
double bubble_matrices(const HighOrderSpace& space, int dimension) {
  const double width = dimension + 1;
  const double kept = bubble_kernels(dimension, space.space().lattice().order()).kept_nodes;
  const double shared =
      space.space().lattice().order() == 1 ? 1 / (2.5 * (dimension - 1) * (dimension - 1)) : 0.7;
  const double entry =
      entry_bytes(width, sizeof(MatrixValue)) + (sizeof(MatrixValue) * width * width);
  double bytes = 0;
  for (const HighOrderBlock& block : space.blocks())
    bytes += block.npro * (((shared * kept * kept + 1) * entry) +
                           (2 * kept * width * dimension * sizeof(MatrixValue)));
  return bytes;
}

/// The blocks, and the state and the force at their quadrature points.
double high_order_cells(const HighOrderSpace& space, int dimension) {
  const double point_bytes =
      (sizeof(MatrixValue) * (2.0 * dimension * (dimension + 1) + 5)) + (8.0 * dimension);
  double bytes = 0;
  for (const HighOrderBlock& block : space.blocks()) {
    bytes += block.stride() * (block.points_a_cell() * point_bytes + 20.0 * block.nshl);
  }
  return bytes;
}

/// The subscales' values at both ends of a step, and two more copies while a checkpoint is written.
double subscale_bytes(const FlowDomain& domain) {
  double points = 0;
  if (domain.high_order) {
    for (const HighOrderBlock& block : domain.high_order->blocks())
      points += block.stride() * block.points_a_cell();
  } else {
    for (const ElementBlock& block : domain.space.blocks())
      points += block.stride() * symmetric_rule_size(block.shape);
  }
  return 4.0 * sizeof(double) * domain.dimension() * points;
}

}  // namespace

double flow_memory(const FlowDomain& domain, const FlowSettings& settings) {
  const Space& space = domain.space;
  const double width = domain.width();
  const bool is_steady = settings.time.scheme == Scheme::steady;
  // The solver's own vectors, and the part of the Krylov space that is likely to be used.
  const double vectors = is_steady && domain.dimension() == 2 ? 110 : 80;
  double bytes = 8 * width * vectors * space.nodes();
  for (const ElementBlock& block : space.blocks()) {
    // The mesh and its text for the output, and the connectivity.
    bytes += block.npro * (double{sizeof(Cell)} + (3 * index_bytes * block.nshl));
  }
  if (!is_steady && settings.discretization.has_subscales()) bytes += subscale_bytes(domain);
  if (domain.bubbles) return bytes + bubble_matrices(*domain.bubbles, domain.dimension());
  if (!domain.high_order) return bytes + order_one_matrices(domain, is_steady, false);
  return bytes + high_order_cells(*domain.high_order, domain.dimension()) +
         (chosen_form(domain, settings) == TangentForm::assembled
              ? condensed_matrices(*domain.high_order, width)
              : order_one_matrices(domain, is_steady, factors_along_edges(domain, settings)));
}

}  // namespace rotini
