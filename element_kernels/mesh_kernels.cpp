#include "element_kernels/mesh_kernels.hpp"

#include "element_kernels/cell_rule.hpp"
#include "phasta_core/space/high_order_block.hpp"

namespace rotini {
namespace {

using kernel::InverseMap;
using Real = simd::Full<double>;
constexpr int lanes = simd::lanes<Real>;

/// The rows of one batch, as [a][d].
using Rows = std::array<Real, flat(max_cell_vertices, 3)>;

/// Row k is ∂x/∂ξ_k.
template <std::size_t D>
kernel::Tensor<Real, D> tangents_of(const Rows& x, int nshl, const VertexModes& modes) {
  return kernel::tensor_of<D>([&](int k, int i) {
    Real sum{};
    for (int a = 1; a < nshl; ++a) sum += modes.gradient[a][k] * (x[flat(a, D, i)] - x[i]);
    return sum;
  });
}

Rows rows_of(const ElementBlock& block, int first, const double* table) {
  Rows rows;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  gather_rows(block, first, table, dimension_of(block.shape), rows.data());
  return rows;
}

template <std::size_t D>
void fill_stiffness(const ElementBlock& block, const Rows& x, std::span<Real> entries) {
  const Tabulation& table = cell_table(block.shape);
  Real volume{};
  for (int q = 0; q < count(table.weights); ++q) {
    const InverseMap<Real, D> map(tangents_of<D>(x, block.nshl, table.modes[q]));
    const auto gradients = kernel::basis_gradients<max_cell_vertices>(map.rows, table.modes[q]);
    const Real weight = table.weights[q] * map.determinant;
    volume += weight;
    for (int pair = 0; pair < count(entries); ++pair)
      entries[pair] += weight * dot(gradients[pair / block.nshl], gradients[pair % block.nshl]);
  }
  for (Real& entry : entries) entry /= volume;
}

template <std::size_t D>
Real quality_at(const Rows& before, const Rows& now, int nshl, const VertexModes& modes) {
  const InverseMap<Real, D> first(tangents_of<D>(before, nshl, modes));
  const kernel::Tensor<Real, D> tangents = tangents_of<D>(now, nshl, modes);
  const auto stretch = kernel::vector_of<D>([&](int i) {
    return kernel::sum_of<D>([&](int k) { return tangents[k][i] * first.rows[k]; });
  });
  const Real mean_square = squared_norm(stretch) * (1.0 / D);
  const Real quality = InverseMap<Real, D>(stretch).determinant /
                       (D == 2 ? mean_square : mean_square * simd::sqrt(mean_square));
  return first.determinant > 0 ? quality : 1.0 - Real{};  // a corner may be straight from the start
}

}  // namespace

std::vector<double> mesh_stiffness(const ElementBlock& block, const double* coordinates) {
  const int pairs = block.nshl * block.nshl;
  std::vector<double> all(flat(pairs, block.stride()));
  for (int first = 0; first < block.npro; first += lanes) {
    std::vector<Real> entries(pairs);
    (dimension_of(block.shape) == 2
         ? fill_stiffness<2>
         : fill_stiffness<3>)(block, rows_of(block, first, coordinates), entries);
    for (int pair = 0; pair < pairs; ++pair)
      simd::store(entries[pair], &all[flat(pair, block.stride(), first)]);
  }
  return all;
}

void find_distortion(const ElementBlock& block, const double* first_coordinates,
                     const double* coordinates, Distortion& worst) {
  const std::vector<VertexModes>& corners = lumped_table(block.shape).modes;
  for (int first = 0; first < block.npro; first += lanes) {
    const Rows before = rows_of(block, first, first_coordinates);
    const Rows now = rows_of(block, first, coordinates);
    for (int q = 0; q < (is_simplex(block.shape) ? 1 : count(corners)); ++q) {
      const Real quality =
          (dimension_of(block.shape) == 2 ? quality_at<2> : quality_at<3>)(before, now, block.nshl,
                                                                           corners[q]);
      for (int lane = 0; lane < lanes; ++lane) {
        if (quality[lane] < worst.quality)
          worst = {quality[lane], block.ien(first + lane, q % block.nshl)};
      }
    }
  }
}

}  // namespace rotini
