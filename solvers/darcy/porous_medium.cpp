#include "solvers/darcy/porous_medium.hpp"

#include <fmt/format.h>
#include "phasta_core/space/field.hpp"

namespace rotini {
namespace {

/// Judged with a unit diagonal, so that no size overflows.
bool is_positive_definite(Mat3 matrix) {
  const Vec3 diagonal(matrix[0][0], matrix[1][1], matrix[2][2]);
  const bool is_in_range =
      std::ranges::min(diagonal) > 1e-100 && std::ranges::max(diagonal) < 1e100;
  if (!is_in_range) return false;
  for (int k = 0; k < 9; ++k) matrix[k / 3][k % 3] /= std::sqrt(diagonal[k / 3] * diagonal[k % 3]);
  return std::abs(matrix[0][1]) < 1 && determinant(matrix) > 1e-13;
}

}  // namespace

PorousMedium::PorousMedium(const Communicator& comm, const Grid& grid,
                           const MobilitySettings& mobility)
    : comm_(comm),
      grid_(grid),
      slab_(slab_of(grid.cells(), comm.rank(), comm.size())),
      components_(mobility.table ? count(*mobility.table) : count(mobility.formulas)) {
  if (components_ > grid.dimension) components_ = count(tensor_places);
  table_.reserve(flat(cells(), components_));
  comm.agree([&] {
    for (LocalIndex cell = 0; cell < cells(); ++cell) add_cell(mobility, cell);
  });
}

void PorousMedium::add_cell(const MobilitySettings& settings, LocalIndex cell) {
  const Vec3 x = grid_.position(place(cell));
  const int dimension = grid_.dimension;
  std::array<double, 9> given{};
  if (settings.table) {
    Grid::Place size = grid_.size;
    Grid::Place own = place(cell);
    for (int d = 0; d < dimension; ++d) {
      size[d] >>= settings.refinements;
      own[d] >>= settings.refinements;
    }
    for (int c = 0; c < components_; ++c)
      given[c] = (*settings.table)[c][Grid::number_in(size, own)];
  }
  for (int c = 0; c < count(settings.formulas); ++c) given[c] = settings.formulas[c](x, 0);

  bool is_symmetric = true;
  for (int c = 0; c < components_; ++c) {
    const auto [i, j] = tensor_places[c];
    const auto entry = [&](int row, int column) {
      return std::max(row, column) < dimension ? given[flat(row, dimension, column)] : 0;
    };
    table_.push_back(is_diagonal() ? given[c] : entry(i, j));
    is_symmetric =
        is_symmetric && (is_diagonal() || std::abs(entry(i, j) - entry(j, i)) <=
                                              1e-10 * std::abs(entry(i, i) + entry(j, j)));
  }
  if (is_symmetric && is_positive_definite(mobility(cell))) return;
  const Grid::Place at = place(cell);
  const Grid::Place counted{at[0] + 1, at[1] + 1, at[2] + 1};
  throw input_error(
      settings.origin,
      "the mobility is not {} at {}, in cell ({}), where it is [{:.6g}]. Correct it; a barrier "
      "needs a small positive one.",
      is_symmetric ? "positive definite" : "symmetric", format_point(x, dimension),
      fmt::join(std::span(counted).first(dimension), ", "),
      fmt::join(std::span(given).first(is_diagonal() ? components_ : dimension * dimension), ", "));
}

std::optional<LocalIndex> PorousMedium::cell_at(const Grid::Place& place) const {
  const GlobalIndex cell = grid_.number(place) - slab_.first;
  return cell >= 0 && cell < cells() ? std::optional(static_cast<LocalIndex>(cell)) : std::nullopt;
}

Mat3 PorousMedium::mobility(LocalIndex cell) const {
  const double* const row = &table_[flat(cell, components_)];
  Mat3 result = Mat3::identity();
  for (int d = 0; d < grid_.dimension; ++d) result[d][d] = row[components_ > 1 ? d : 0];
  for (int c = 3; c < components_; ++c) {
    const auto [i, j] = tensor_places[c];
    result[i][j] = result[j][i] = row[c];
  }
  return result;
}

Mat3 PorousMedium::resistance(LocalIndex cell) const {
  Mat3 result = mobility(cell);
  if (!is_diagonal()) return inverse(result);
  for (int d = 0; d < 3; ++d) result[d][d] = 1 / result[d][d];
  return result;
}

}  // namespace rotini
