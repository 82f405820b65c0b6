#pragma once

#include "element_kernels/high_order/grid_batch.hpp"
#include "element_kernels/planes/plane_cells.hpp"

namespace rotini::kernel {

/// One sample of a field at the points of a grid, for a batch of elements; and then its terms.
template <std::size_t Width>
class PlaneField {
 public:
  using Real = simd::Full<double>;
  using Point = PlanePoint<Real, Width>;
  using Row = Vector<Real, Width>;

  /// The arguments must outlive this.
  PlaneField(const GaussGrid& grid, int nshl, const GridMap<2>& map,
             const GridDerivatives<double>& derivatives, GridBasis<double>& basis)
      : map_(&map),
        derivatives_(&derivatives),
        basis_(&basis),
        local_(nshl),
        values_(grid.size()),
        slopes_(grid.size()),
        flux_(grid.size()) {
    for (std::vector<Row>& part : others_) part.resize(grid.size());
  }

  /// The rows at the nodes, which `set_values` reads and the two integrals write.
  [[nodiscard]] std::vector<Row>& local() { return local_; }

  void set_values() {
    basis_->interpolate(local_[0].data(), values_.data(), Width);
    values_.differentiate(*derivatives_);
  }

  /// From the gradients at all points, which is exact for a polynomial on any straight cell.
  [[gnu::flatten]] void set_own_laplacian() {
    for (int q = 0; q < count(flux_); ++q) {
      const auto gradient = values_.gradient(q, (*map_)[q].inverse);
      slopes_[q] = vector_of<2 * Width>([&](int k) { return gradient[k / 2][k % 2]; });
    }
    slopes_.differentiate(*derivatives_);
    for (int q = 0; q < count(flux_); ++q) {
      const Tensor<Real, 2>& inverse = (*map_)[q].inverse;
      other(Point::laplacian)[q] = vector_of<Width>([&](int c) {
        return sum_of<4>([&](int n) {
          return slopes_.slope(n / 2, q)[(2 * c) + (n % 2)] * inverse[n / 2][n % 2];
        });
      });
    }
  }

  /// The batch names the row of each node's first sample.
  void load(const ElementBlock& batch, const SampledTables& tables, int sample) {
    const std::size_t offset = flat(sample, Width);
    gather_rows(batch, 0, tables.values + offset, Width, local_[0].data());
    set_values();
    for (int part = Point::by_z;
         const double* table : {tables.by_z, tables.by_z_twice, tables.laplacian, tables.inertia}) {
      std::vector<Row>& rows = other(part++);
      if (table == nullptr) {
        std::ranges::fill(rows, Row{});
        continue;
      }
      gather_rows(batch, 0, table + offset, Width, local_[0].data());
      basis_->interpolate(local_[0].data(), rows[0].data(), Width);
    }
    if (tables.laplacian == nullptr) set_own_laplacian();
  }

  [[nodiscard]] Point operator[](int q) {
    const auto gradient = values_.gradient(q, (*map_)[q].inverse);
    return {{values_[q], vector_of<Width>([&](int c) { return gradient[c][0]; }),
             vector_of<Width>([&](int c) { return gradient[c][1]; }), others_[0][q], others_[1][q],
             others_[2][q], others_[3][q]}};
  }

  /// Takes the place of the point's field.
  void set_terms(int q, const PlaneTerms<Real, Width>& terms, const Real& weight) {
    values_.set_terms(q, terms[0], vector_of<Width>([&](int c) {
                        return Vector<Real, 2>{terms[1][c], terms[2][c]};
                      }),
                      (*map_)[q].inverse, weight);
    flux_[q] = weight * terms[3];
  }

  /// What multiplies the test functions, and what multiplies their derivatives by z.
  const Real* integrate_source() {
    values_.integrate(*derivatives_, *basis_, local_[0].data());
    return local_[0].data();
  }
  const Real* integrate_flux() {
    basis_->integrate(flux_[0].data(), local_[0].data(), Width);
    return local_[0].data();
  }

 private:
  std::vector<Row>& other(int part) { return others_[part - Point::by_z]; }

  const GridMap<2>* map_;
  const GridDerivatives<double>* derivatives_;
  GridBasis<double>* basis_;
  std::vector<Row> local_;
  GridField<double, 2, Width> values_;
  GridField<double, 2, 2 * Width> slopes_;
  std::array<std::vector<Row>, Point::parts - Point::by_z> others_;
  std::vector<Row> flux_;
};

}  // namespace rotini::kernel
