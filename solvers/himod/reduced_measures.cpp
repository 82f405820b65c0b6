#include "solvers/himod/reduced_measures.hpp"

#include <algorithm>
#include <numeric>

namespace rotini {
namespace {

double sum_of_products(const SmallMatrix& a, const SmallMatrix& b) {
  if (a.is_zero() || b.is_zero()) return 0;
  return std::transform_reduce(a.values().begin(), a.values().end(), b.values().begin(), 0.0);
}

double mean_square(const SectionGrid& grid, SmallMatrix table) {
  for (double& value : table.values()) value *= value;
  return sum_of_products(table, grid.weights());
}

/// Calls `visit` with the shape, the volume and the row of each section of a rule.
template <typename Visitor>
void for_each_section(const ChannelAxis& axis, std::span<const double> state, int points,
                      const Visitor& visit) {
  const std::vector<ChannelAxis::Point> rule = axis.gauss_rule(points);
  for (int cell = 0; cell < axis.cells(); ++cell) {
    for (const ChannelAxis::Point& point : rule) {
      const SectionShape shape = axis.section(cell, point);
      visit(shape, point.weight * shape.area(), axis.combine(state, cell, point.values));
    }
  }
}

/// For each wall with a value or a Robin term: its share of one, less the modes' part of that.
std::array<PartTables, 4> wall_tests(const SectionGrid& grid) {
  const SectionSpace& space = grid.space();
  const std::vector<Crossing>& crossings = space.basis.crossings;
  // Keeps the shares smooth enough for the rule in the corners.
  const double offset = 0.03 * std::sqrt(crossings.front().width * crossings.back().width);
  std::array<PartTables, 4> tests;
  for (int wall = 0; wall < space.walls(); ++wall) {
    if (space.biot(wall) == 0) continue;
    PartTables& test = tests[wall];
    test[own_value] = test[along_eta] = test[along_zeta] = grid.zeros();
    for (int k = 0; k < count(grid.weights().values()); ++k) {
      const std::array place{grid.line(0)[k % count(grid.line(0))].z,
                             grid.line(1)[k / count(grid.line(0))].z};
      // A wall's nearness, and its two derivatives.
      Vec3 own;
      Vec3 all;
      for (int other = 0; other < space.walls(); ++other) {
        const double width = crossings[other / 2].width;
        const double distance = offset + (width * std::abs(place[other / 2] - (other % 2)));
        Vec3 nearness(space.biot(other) > 0 ? 1 / (distance * distance) : 0, 0, 0);
        nearness[1 + (other / 2)] = (other % 2 == 0 ? -2 : 2) * width * nearness[0] / distance;
        all += nearness;
        if (other == wall) own = nearness;
      }
      const double share = test[own_value].values()[k] = own[0] / all[0];
      for (int d = 0; d < 2; ++d)
        test[along_eta + d].values()[k] = (own[1 + d] - (share * all[1 + d])) / all[0];
    }
    const SmallMatrix amplitudes = grid.amplitudes_of(test[own_value]);
    test[own_value].add(-1, grid.values(amplitudes.values(), Across::value));
    test[along_eta].add(-1, grid.values(amplitudes.values(), Across::by_eta));
    test[along_zeta].add(-1, grid.values(amplitudes.values(), Across::by_zeta));
  }
  return tests;
}

class FluxSums {
 public:
  FluxSums(ReducedScalar& scalar, const Stage& stage)
      : scalar_(&scalar), stage_(stage), tests_(wall_tests(scalar.grid())) {}

  void add_site(int site) {
    const ChannelAxis& axis = scalar_->axis();
    const SectionGrid& grid = scalar_->grid();
    const int cell = site / count(axis.rule());
    const ChannelAxis::Point& point = axis.rule()[site % count(axis.rule())];
    const std::array rows{axis.combine(stage_.state, cell, point.values),
                          axis.combine(stage_.state, cell, point.slopes),
                          axis.combine(stage_.rate, cell, point.values)};
    const SectionField field{rows[0], rows[1], rows[2]};
    const SectionForm form(grid, scalar_->samples().at_site(site, stage_.time));
    const PartTables parts = form.parts_of(field);
    PartTables integrands = form.integrands(field, parts);
    if (integrands[own_value].is_zero()) integrands[own_value] = grid.zeros();
    for (int wall = 0; wall < grid.space().walls(); ++wall) {
      for (int k = 0; const double flux : form.wall_fluxes(wall, parts)) {
        const auto [i, j] = grid.on_wall(wall, k++);
        fluxes_[wall] += point.weight * flux;
        if (grid.space().biot(wall) == Crossing::held) integrands[own_value](i, j) -= flux;
      }
    }
    for (int wall = 0; wall < grid.space().walls(); ++wall) {
      double source = 0;
      for (const int part : {own_value, along_eta, along_zeta})
        source += sum_of_products(integrands[part], tests_[wall][part]);
      const double flux = sum_of_products(integrands[along_axis], tests_[wall][own_value]);
      for (int a = 0; a <= axis.order(); ++a) {
        fluxes_[owner((cell * axis.order()) + a, wall)] +=
            point.weight * ((point.values[a] * source) + (point.slopes[a] * flux));
      }
    }
  }

  void add_end(int end, const SmallMatrix& reaction) {
    const SectionGrid& grid = scalar_->grid();
    if (scalar_->problem().holds_end(end)) {
      fluxes_[first_end + end] +=
          sum_of_products(reaction, grid.project(grid.weights(), Across::value));
      return;
    }
    const auto values = scalar_->row(stage_.state, scalar_->axis().end_node(end));
    const SectionForm form(grid, scalar_->samples().at_end(end, stage_.time));
    const SmallMatrix terms =
        form.integrands({values, values}, form.parts_of({values, values}))[own_value];
    fluxes_[first_end + end] -= std::reduce(terms.values().begin(), terms.values().end());
    for (int wall = 0; wall < grid.space().walls(); ++wall)
      fluxes_[wall] += sum_of_products(terms, tests_[wall][own_value]);
  }

  [[nodiscard]] const std::array<double, 6>& fluxes() const { return fluxes_; }

 private:
  [[nodiscard]] int owner(int node, int wall) const {
    for (int end = 0; end < 2; ++end) {
      if (node == scalar_->axis().end_node(end) && scalar_->problem().holds_end(end))
        return first_end + end;
    }
    return wall;
  }

  ReducedScalar* scalar_;
  Stage stage_;
  std::array<PartTables, 4> tests_;
  std::array<double, 6> fluxes_{};
};

}  // namespace

double volume_of(const ChannelAxis& axis) {
  double volume = 0;
  for_each_section(axis, {}, axis.order() + 1,
                   [&](const SectionShape&, double size, const auto&) { volume += size; });
  return volume;
}

double mean_of(const ReducedScalar& scalar, std::span<const double> state) {
  std::vector<double> sums(scalar.space().width());
  for_each_section(scalar.axis(), state, scalar.axis().order() + 2,
                   [&](const SectionShape&, double volume, const std::vector<double>& row) {
                     for (int k = 0; k < count(row); ++k) sums[k] += volume * row[k];
                   });
  return sum_of_products(scalar.grid().values(sums, Across::value), scalar.grid().weights()) /
         volume_of(scalar.axis());
}

double norm_of(const ReducedScalar& scalar, std::span<const double> state) {
  double square = 0;
  for_each_section(scalar.axis(), state, scalar.axis().order() + 1,
                   [&](const SectionShape&, double volume, const std::vector<double>& row) {
                     square += volume *
                               mean_square(scalar.grid(), scalar.grid().values(row, Across::value));
                   });
  return std::sqrt(square);
}

double error_of(const ReducedScalar& scalar, std::span<const double> state, const Formula& exact,
                double time) {
  const SectionGrid& grid = scalar.grid();
  double error = 0;
  double size = 0;
  for_each_section(scalar.axis(), state, scalar.axis().order() + 2,
                   [&](const SectionShape& shape, double volume, const std::vector<double>& row) {
                     SmallMatrix table =
                         table_of(grid, shape, [&](const Vec3& x) { return exact(x, time); });
                     size += volume * mean_square(grid, table);
                     table.add(-1, grid.values(row, Across::value));
                     error += volume * mean_square(grid, std::move(table));
                   });
  return std::sqrt(size > 0 ? error / size : error);
}

double value_at(const ReducedScalar& scalar, std::span<const double> state, const Vec3& position) {
  const auto [cell, point] = scalar.axis().locate(position[0]);
  const SectionShape shape = scalar.axis().section(cell, point);
  std::array<SectionGrid::Line, 2> lines;
  for (int d = 0; d < 2; ++d)
    lines[d] = {{std::clamp((position[d + 1] - shape.low[d]) / shape.width[d], 0.0, 1.0)}};
  return SectionGrid(scalar.space(), lines)
      .values(scalar.axis().combine(state, cell, point.values), Across::value)(0, 0);
}

std::array<double, 6> fluxes_of(ReducedScalar& scalar, const Stage& stage) {
  const std::vector<SmallMatrix> residual = scalar.residual(stage);
  FluxSums sums(scalar, stage);
  for (int site = 0; site < scalar.axis().sites(); ++site) sums.add_site(site);
  for (int end = 0; end < 2; ++end) sums.add_end(end, residual[scalar.axis().end_node(end)]);
  return sums.fluxes();
}

}  // namespace rotini
