#include "phasta_core/basis/line_function.hpp"

#include <array>
#include <utility>

#include "phasta_core/basis/quadrature.hpp"

namespace rotini {
namespace {

double power(double x, int exponent) {
  double result = 1;
  for (int i = 0; i < exponent; ++i) result *= x;
  return result;
}

}  // namespace

double jacobi(int n, int alpha, int beta, double x) {
  if (n == 0) return 1;
  double before = 1;
  double value = (alpha - beta + (alpha + beta + 2) * x) / 2;
  for (int k = 1; k < n; ++k) {
    const double m = (2.0 * k) + alpha + beta;
    const double next = ((m + 1) * (m * (m + 2) * x + alpha * alpha - beta * beta) * value) -
                        (2.0 * (k + alpha) * (k + beta) * (m + 2) * before);
    before = std::exchange(value, next / (2.0 * (k + 1) * (k + alpha + beta + 1) * m));
  }
  return value;
}

LineFunction::Sample lagrange(const std::vector<double>& nodes, int index, double eta) {
  LineFunction::Sample product{1, 0};
  for (int other = 0; other < count(nodes); ++other) {
    if (other == index) continue;
    const double gap = nodes[index] - nodes[other];
    product = {product.value * (eta - nodes[other]) / gap,
               (product.slope * (eta - nodes[other]) + product.value) / gap};
  }
  return product;
}

const std::vector<double>& lobatto_points(int order) {
  static const auto all = [] {
    std::array<std::vector<double>, max_expansion_order + 1> points{{{0.0}}};
    for (int each = 1; each < count(points); ++each) {
      for (const auto& [point, weight] : gauss_lobatto(each + 1)) points[each].push_back(point[0]);
    }
    return points;
  }();
  return all.at(order);
}

LineFunction::Sample LineFunction::operator()(const LinePoint& point) const {
  const double eta = point.high - point.low;
  if (lobatto_order > 0) return lagrange(lobatto_points(lobatto_order), degree, eta);

  const double ends = power(point.low, low) * power(point.high, high);
  const double ends_slope = (high * power(point.low, low) * power(point.high, high - 1) -
                             low * power(point.low, low - 1) * power(point.high, high)) /
                            2;
  if (degree == 0) return {ends, ends_slope};
  const double value = jacobi(degree, alpha, beta, eta);
  const double slope =
      (degree + alpha + beta + 1) * jacobi(degree - 1, alpha + 1, beta + 1, eta) / 2;
  return {ends * value, (ends_slope * value) + (ends * slope)};
}

}  // namespace rotini
