#include "element_kernels/himod/section_grid.hpp"

#include <algorithm>

#include "phasta_core/basis/quadrature.hpp"

namespace rotini {
namespace {

/// Chebyshev's keep the slope at the ends small where the data jump.
constexpr int points_along_a_wall = 33;

SectionGrid::Line rule_for(int modes) {
  const int panels = (modes + 15) / 16;
  const Quadrature rule = gauss_jacobi(std::max(24, (2 * (modes + panels - 1) / panels) + 14), 0);
  SectionGrid::Line line{{0, 0}};
  for (int panel = 0; panel < panels; ++panel) {
    for (const auto& [point, weight] : rule)
      line.push_back({(panel + ((1 + point[0]) / 2)) / panels, weight / (2 * panels)});
  }
  line.push_back({1, 0});
  return line;
}

/// Takes the table apart into products of a column and a row, by elimination with full pivoting.
std::array<std::vector<std::vector<double>>, 2> separate(SmallMatrix table) {
  std::array<std::vector<std::vector<double>>, 2> parts;
  double negligible = 0;
  while (count(parts[0]) < std::min(table.rows(), table.columns())) {
    const std::span<const double> values = table.values();
    double largest = 0;
    for (const double value : values) largest = std::max(largest, std::abs(value));
    if (largest <= negligible) break;
    negligible = std::max(negligible, 1e-14 * largest);
    const auto at = static_cast<int>(
        std::ranges::find(values, largest, [](double value) { return std::abs(value); }) -
        values.begin());
    const auto first = values.begin() + (at - (at % table.rows()));
    const std::vector<double>& column = parts[0].emplace_back(first, first + table.rows());
    std::vector<double>& row = parts[1].emplace_back(table.columns());
    for (int j = 0; j < table.columns(); ++j) {
      row[j] = table(at % table.rows(), j) / column[at % table.rows()];
      for (int i = 0; i < table.rows(); ++i) table(i, j) -= column[i] * row[j];
    }
  }
  return parts;
}

}  // namespace

SectionSpace::SectionSpace(EducatedBasis its_basis, bool has_wall_data)
    : basis(std::move(its_basis)),
      lifts(has_wall_data),
      wall_points(crossings() == 2 ? PlaneSettings{Spectrum::chebyshev, 1, points_along_a_wall}
                                   : PlaneSettings{}),
      wall_slopes(wall_points.derivative()) {}

SectionGrid::SectionGrid(const SectionSpace& space, std::array<Line, 2> lines)
    : space_(&space), lines_(std::move(lines)) {
  if (space.crossings() == 1) lines_[1] = {{0, 1}};
  weights_ = zeros();
  for (int j = 0; j < weights_.columns(); ++j) {
    for (int i = 0; i < weights_.rows(); ++i)
      weights_(i, j) = lines_[0][i].weight * lines_[1][j].weight;
  }
  for (int d = 0; d < 2; ++d) {
    const Line& line = lines_[d];
    const auto tabulate = [&](int functions, const auto& sample) {
      Factors result;
      result.tables.fill({count(line), functions});
      for (int k = 0; k < functions; ++k) {
        for (int i = 0; i < count(line); ++i) {
          const LineFunction::Sample at = sample(k, i);
          result.tables[0](i, k) = at.value;
          result.tables[1](i, k) = at.slope;
        }
      }
      result.transposes = {result.tables[0].transposed(), result.tables[1].transposed()};
      return result;
    };
    if (d == space.crossings()) {
      modes_[d] = interpolants_[d] =
          tabulate(1, [](int, int) { return LineFunction::Sample{1, 0}; });
      continue;
    }
    const Crossing& crossing = space.basis.crossings[d];
    const std::vector<double>& wavenumbers = space.basis.wavenumbers[d];
    modes_[d] = tabulate(count(wavenumbers),
                         [&](int k, int i) { return crossing.mode(wavenumbers[k], line[i].z); });
    if (!space.lifts) continue;
    wall_functions_[d] =
        tabulate(2, [&](int k, int i) { return crossing.wall_function(k, line[i].z); });
    const PlaneMap values = space.wall_points.to_points(line);
    const PlaneMap slopes = space.wall_points.to_points(line, 1);
    interpolants_[d] = tabulate(values.inputs, [&](int k, int i) {
      return LineFunction::Sample{values(k, i), slopes(k, i)};
    });
  }
}

SectionGrid SectionGrid::for_integrals(const SectionSpace& space) {
  std::array<Line, 2> lines;
  for (int d = 0; d < space.crossings(); ++d)
    lines[d] = rule_for(count(space.basis.wavenumbers[d]));
  return {space, std::move(lines)};
}

std::array<int, 2> SectionGrid::on_wall(int wall, int k) const {
  std::array place{k, k};
  place[wall / 2] = wall % 2 * (count(lines_[wall / 2]) - 1);
  return place;
}

SmallMatrix SectionGrid::values(std::span<const double> row, Across part) const {
  const int by_eta = slope(part, 0);
  const int by_zeta = slope(part, 1);
  SmallMatrix amplitudes(modes_[0].tables[0].columns(), modes_[1].tables[0].columns());
  for (int k = 0; const auto& [p, q] : space_->basis.numbers) amplitudes(p, q) = row[k++];
  SmallMatrix table = modes_[0].tables[by_eta] * amplitudes * modes_[1].transposes[by_zeta];
  for (int d = 0; count(row) > space_->modes() && d < space_->crossings(); ++d) {
    SmallMatrix data(space_->wall_points.size(), 2);
    std::copy_n(&row[space_->first_of_wall(2 * d)], data.values().size(), data.values().begin());
    const SmallMatrix along_walls = interpolants_[1 - d].tables[slope(part, 1 - d)] * data;
    if (d == 0) table.add_product(1, wall_functions_[0].tables[by_eta], along_walls.transposed());
    if (d == 1) table.add_product(1, along_walls, wall_functions_[1].transposes[by_zeta]);
  }
  return table;
}

SmallMatrix SectionGrid::project(const SmallMatrix& table, Across part) const {
  if (table.is_zero()) return {};
  const SmallMatrix sums =
      modes_[0].transposes[slope(part, 0)] * (table * modes_[1].tables[slope(part, 1)]);
  SmallMatrix column(space_->modes(), 1);
  for (int k = 0; const auto& [p, q] : space_->basis.numbers) column(k++, 0) = sums(p, q);
  return column;
}

SmallMatrix SectionGrid::amplitudes_of(SmallMatrix table) const {
  for (int k = 0; double& value : table.values()) value *= weights_.values()[k++];
  return project(table, Across::value);
}

SmallMatrix SectionGrid::matrix(SmallMatrix table, Across test, Across trial) const {
  const auto parts = separate(std::move(table));
  if (parts[0].empty()) return {};
  // The 1D matrices of each product, as [test, trial][product].
  std::array<SmallMatrix, 2> lines;
  std::array<int, 2> sizes{};
  for (int d = 0; d < 2; ++d) {
    sizes[d] = modes_[d].tables[0].columns();
    lines[d] = {sizes[d] * sizes[d], count(parts[d])};
    for (int r = 0; r < count(parts[d]); ++r) {
      const SmallMatrix sums =
          modes_[d].transposes[slope(test, d)] *
          (SmallMatrix::diagonal(parts[d][r]) * modes_[d].tables[slope(trial, d)]);
      std::ranges::copy(sums.values(), &lines[d](0, r));
    }
  }
  const SmallMatrix all = lines[0] * lines[1].transposed();
  const std::vector<std::array<int, 2>>& numbers = space_->basis.numbers;
  SmallMatrix result(count(numbers), count(numbers));
  for (int j = 0; j < count(numbers); ++j) {
    const double* const first =
        &all.values()[flat(numbers[j][1] * sizes[1], all.rows(), numbers[j][0] * sizes[0])];
    for (int i = 0; i < count(numbers); ++i)
      result(i, j) = first[flat(numbers[i][1], all.rows(), numbers[i][0])];
  }
  return result;
}

}  // namespace rotini
