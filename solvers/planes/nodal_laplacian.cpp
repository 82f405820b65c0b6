#include "solvers/planes/nodal_laplacian.hpp"

namespace rotini {

NodalLaplacian::NodalLaplacian(const PlaneDomain& domain)
    : space_(&domain.space),
      neighbours_(domain.space.neighbours()),
      weights_(neighbours_.targets.size()) {
  std::vector<double> areas = space_->zeros(1);
  for (int b = 0; b < count(domain.blocks()); ++b) {
    const FaceQuadrature rule = domain.cell_rule(b);
    for (int point = 0; point < count(rule.points); ++point) {
      for (const int test : rule.table->nodes) {
        const LocalIndex node = rule.node(point, test);
        const double area = rule.value(point, test) * rule.points[point].area[2];
        areas[node] += area;
        for (const int trial : rule.table->nodes) {
          auto& weight = weights_[neighbours_.edge(node, rule.node(point, trial))];
          for (int i = 0; i < 2; ++i) weight[i] += area * rule.gradient(point, trial)[i];
        }
      }
    }
  }
  space_->sum_everywhere(areas, 1, Quantity::scalar);
  for (LocalIndex node = 0; node < space_->nodes(); ++node) {
    for (LocalIndex edge = neighbours_.starts[node]; edge < neighbours_.starts[node + 1]; ++edge) {
      for (double& weight : weights_[edge]) weight /= areas[node];
    }
  }
}

std::span<const double> NodalLaplacian::operator()(std::span<const double> table, int width) {
  const auto for_each_edge = [&](const auto& visit) {
    for (LocalIndex node = 0; node < space_->nodes(); ++node) {
      for (LocalIndex edge = neighbours_.starts[node]; edge < neighbours_.starts[node + 1]; ++edge)
        visit(node, neighbours_.targets[edge], weights_[edge][0], weights_[edge][1]);
    }
  };
  gradient_.assign(2 * table.size(), 0);
  for_each_edge([&](LocalIndex node, LocalIndex other, double by_x, double by_y) {
    double* const sums = &gradient_[flat(node, 2 * width)];
    const double* const values = &table[flat(other, width)];
    for (int c = 0; c < width; ++c) sums[c] += by_x * values[c];
    for (int c = 0; c < width; ++c) sums[width + c] += by_y * values[c];
  });
  space_->sum_everywhere(gradient_, 2 * width, Quantity::scalar);
  laplacian_.assign(table.size(), 0);
  for_each_edge([&](LocalIndex node, LocalIndex other, double by_x, double by_y) {
    double* const sums = &laplacian_[flat(node, width)];
    const double* const slopes = &gradient_[flat(other, 2 * width)];
    for (int c = 0; c < width; ++c) sums[c] += (by_x * slopes[c]) + (by_y * slopes[width + c]);
  });
  space_->sum_everywhere(laplacian_, width, Quantity::scalar);
  return laplacian_;
}

}  // namespace rotini
