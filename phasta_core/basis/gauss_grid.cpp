#include "phasta_core/basis/gauss_grid.hpp"

#include <algorithm>
#include <numeric>

namespace rotini {
namespace {

int power(int base, int exponent) { return exponent == 0 ? 1 : base * power(base, exponent - 1); }

using Product = std::array<LineFunction, 3>;

/// Sums over the factors along `axis`, in each run of sorted products that share their earlier
/// ones. Leaves one product of each run.
template <typename T>
Sweep<T> sweep_along(const GaussGrid& grid, int axis, std::vector<Product>& products) {
  const int points = count(grid.line);
  const auto share_earlier = [&](const Product& a, const Product& b) {
    return std::equal(a.begin(), a.begin() + axis, b.begin());
  };
  std::vector<std::vector<double>> matrices;
  for (int a = 0; a < count(products); ++a) {
    if (a == 0 || !share_earlier(products[a], products[a - 1])) matrices.emplace_back();
    for (const double eta : grid.line)
      matrices.back().push_back(products[a][axis](LinePoint::at(eta)).value);
  }
  products.erase(std::ranges::unique(products, share_earlier).begin(), products.end());

  Sweep<T> sweep(power(points, dimension_of(grid.shape) - 1 - axis));
  for (auto first = matrices.begin(); first != matrices.end();) {
    const auto last =
        std::find_if(first, matrices.end(), [&](const auto& each) { return each != *first; });
    sweep.add(points, *first, static_cast<int>(last - first));
    first = last;
  }
  return sweep;
}

}  // namespace

GaussGrid::GaussGrid(Shape its_shape, int points_a_line) : shape(its_shape) {
  const int dimension = dimension_of(shape);
  const Quadrature rule = gauss_jacobi(points_a_line, 0);
  for (const QuadraturePoint& each : rule) line.push_back(each.point[0]);
  for (int q = 0; q < power(points_a_line, dimension); ++q) {
    Vec3 eta;
    double weight = 1;
    for (int k = 0; k < dimension; ++k) {
      const QuadraturePoint& along =
          rule[q / power(points_a_line, dimension - 1 - k) % points_a_line];
      eta[k] = along.point[0];
      weight *= along.weight;
    }
    const Vec3 position = uncollapse(shape, eta);
    Mat3 columns = Mat3::identity();
    for (int k = 0; k < dimension; ++k) {  // ξ is linear in each η_k
      columns[k] = uncollapse(shape, eta + Mat3::identity()[k]) - position;
    }
    points.push_back({position, weight, transposed(columns)});
  }
}

template <typename T>
GridDerivatives<T>::GridDerivatives(const GaussGrid& grid) {
  const int points = count(grid.line);
  std::vector<double> matrix;
  for (int i = 0; i < points; ++i) {
    for (const double eta : grid.line) matrix.push_back(lagrange(grid.line, i, eta).slope);
  }
  const int dimension = dimension_of(grid.shape);
  for (int k = 0; k < dimension; ++k) {
    forward_.emplace_back(power(points, dimension - 1 - k)).add(points, matrix, power(points, k));
    backward_.push_back(forward_.back().transposed());
  }
}

template <typename T>
GridBasis<T>::GridBasis(const GaussGrid& grid, const Expansion& expansion,
                        const SparseMap<double>* to_coefficients) {
  std::vector<int> order(expansion.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int a) { return expansion.modes()[a].factors; });
  std::vector<Product> products;
  for (const int a : order) {
    products.push_back(expansion.modes()[a].factors);
    if (to_coefficients == nullptr) {
      to_products_.add(a, 1);
    } else {
      for (const auto& [column, value] : (*to_coefficients)[a])
        to_products_.add(column, static_cast<T>(value));
    }
    to_products_.end_row();
  }
  from_products_ = to_products_.transposed(expansion.size());

  int longest = expansion.size();
  for (int axis = dimension_of(grid.shape) - 1; axis >= 0; --axis) {
    forward_.push_back(sweep_along<T>(grid, axis, products));
    backward_.insert(backward_.begin(), forward_.back().transposed());
    longest = std::max(longest, count(products) * power(count(grid.line), count(forward_)));
  }
  for (std::vector<Real>& each : work_) each.resize(flat(longest, 4));
}

template <typename T>
GridBasis<T> GridBasis<T>::of_nodes(const GaussGrid& grid, const ReferenceElement& element) {
  if (has_nodal_expansion(grid.shape))
    return {grid, Expansion(grid.shape, Family::nodal, element.order())};
  return {grid, element.modes(), &element.to_coefficients()};
}

template <typename T>
void GridBasis<T>::interpolate(const Real* coefficients, Real* values, int components) {
  multiply(to_products_, coefficients, work_[0].data(), components);
  for (int k = 0; k < count(forward_); ++k) {
    Real* const out = k + 1 == count(forward_) ? values : work_[(k + 1) % 2].data();
    forward_[k].apply(work_[k % 2].data(), out, components);
  }
}

template <typename T>
void GridBasis<T>::integrate(const Real* values, Real* sums, int components) {
  for (int k = 0; k < count(backward_); ++k) {
    backward_[k].apply(values, work_[k % 2].data(), components);
    values = work_[k % 2].data();
  }
  multiply(from_products_, values, sums, components);
}

template class GridDerivatives<float>;
template class GridDerivatives<double>;
template class GridBasis<float>;
template class GridBasis<double>;

}  // namespace rotini
