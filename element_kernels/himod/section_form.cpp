#include "element_kernels/himod/section_form.hpp"

namespace rotini {
namespace {

constexpr std::array<Across, section_parts> across{Across::value, Across::value, Across::by_eta,
                                                   Across::by_zeta};

/// The area that point k of a wall stands for, in a unit of x.
double wall_area(const SectionGrid& grid, const SectionShape& shape, int wall, int k) {
  const int d = wall / 2;
  const double slope = shape.slope(d, wall % 2);
  return grid.along(wall)[k].weight * shape.width[1 - d] * std::sqrt(1 + (slope * slope));
}

/// With the weights. Zero if the samples are.
SmallMatrix weighted(const SectionGrid& grid, const SectionShape& shape, const Sampled& samples) {
  SmallMatrix table;
  if (samples.values.size() == 1) table.add(shape.area() * samples[0], grid.weights());
  if (samples.values.size() <= 1) return table;
  table = grid.weights();
  for (int k = 0; double& value : table.values()) value *= shape.area() * samples.values[k++];
  return table;
}

/// The same, and with those of the walls.
SmallMatrix with_walls(const SectionGrid& grid, const SectionShape& shape, const Sampled& inside,
                       const std::array<Sampled, 4>& on_walls) {
  SmallMatrix table = weighted(grid, shape, inside);
  for (int wall = 0; wall < grid.space().walls(); ++wall) {
    if (on_walls[wall].values.empty()) continue;
    if (table.is_zero()) table = grid.zeros();
    for (int k = 0; k < count(grid.along(wall)); ++k) {
      const auto [i, j] = grid.on_wall(wall, k);
      table(i, j) += on_walls[wall][k] * wall_area(grid, shape, wall, k);
    }
  }
  return table;
}

void add_pointwise(const SmallMatrix& a, const SmallMatrix& b, SmallMatrix& sum) {
  if (a.is_zero() || b.is_zero()) return;
  if (sum.is_zero()) sum = SmallMatrix(a.rows(), a.columns());
  const std::span<double> sums = sum.values();
  for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += a.values()[k] * b.values()[k];
}

}  // namespace

SectionTerms SectionMatrices::operator()(const SectionField& field, int modes) const {
  const SmallMatrix value = SmallMatrix::column(field.value.first(modes));
  const SmallMatrix slope = SmallMatrix::column(field.slope.first(modes));
  SectionTerms terms{of_value.source * value, of_value.flux * value};
  terms.source.add_product(1, of_slope.source, slope);
  terms.flux.add_product(1, of_slope.flux, slope);
  if (!field.rate.empty())
    terms.source.add_product(1, mass, SmallMatrix::column(field.rate.first(modes)));
  return terms;
}

std::size_t SectionMatrices::bytes() const {
  std::size_t sum = sizeof(*this);
  for (const SmallMatrix* each :
       {&of_value.source, &of_value.flux, &of_slope.source, &of_slope.flux, &mass})
    sum += each->values().size_bytes();
  return sum;
}

SmallMatrix loads_of(const SectionGrid& grid, const SectionData& data) {
  return with_walls(grid, data.shape, data.source, data.flux);
}

SectionForm::SectionForm(const SectionGrid& grid, const SectionData& data)
    : grid_(&grid), data_(data) {
  const SectionShape& shape = data.shape;
  const SmallMatrix diffusivity = weighted(grid, shape, data.diffusivity);
  tables_[own_value][own_value] = with_walls(grid, shape, data.reaction, data.robin);
  tables_[own_value][along_axis] = weighted(grid, shape, data.velocity[0]);
  tables_[along_axis][along_axis] = diffusivity;
  // ∂/∂x = ∂/∂x|η,ζ + a_η ∂/∂η + a_ζ ∂/∂ζ, with a = −slope/width, and ∂/∂y = ∂/∂η / width.
  for (int d = 0; d < grid.space().crossings(); ++d) {
    const int part = along_eta + d;
    tables_[part][part].add(1 / (shape.width[d] * shape.width[d]), diffusivity);
    tables_[own_value][part].add(1 / shape.width[d], weighted(grid, shape, data.velocity[d + 1]));
    if (shape.low_slope[d] == 0 && shape.width_slope[d] == 0) continue;
    SmallMatrix shear = grid.zeros();
    for (int j = 0; j < shear.columns(); ++j) {
      for (int i = 0; i < shear.rows(); ++i)
        shear(i, j) = -shape.slope(d, grid.line(d)[d == 0 ? i : j].z) / shape.width[d];
    }
    add_pointwise(shear, tables_[own_value][along_axis], tables_[own_value][part]);
    for (int other = along_axis; other <= part; ++other) {
      add_pointwise(shear, tables_[along_axis][other], tables_[other][part]);
      if (other < part) tables_[part][other] = tables_[other][part];
    }
  }
}

SectionMatrices SectionForm::matrices() const {
  SectionMatrices result;
  for (int test = 0; test < section_parts; ++test) {
    for (int trial = 0; trial < section_parts; ++trial) {
      SectionTerms& terms = trial == along_axis ? result.of_slope : result.of_value;
      (test == along_axis ? terms.flux : terms.source)
          .add(1, grid_->matrix(tables_[test][trial], across[test], across[trial]));
    }
  }
  for (SectionTerms* terms : {&result.of_value, &result.of_slope}) {
    constexpr double round_off = 1e-13;
    terms->source.drop_negligible(round_off);
    terms->flux.drop_negligible(round_off);
  }
  result.mass = SmallMatrix::diagonal(
      std::vector<double>(grid_->space().modes(), data_.capacity * data_.shape.area()));
  return result;
}

PartTables SectionForm::parts_of(const SectionField& field) const {
  PartTables parts;
  for (int part = 0; part < along_eta + grid_->space().crossings(); ++part)
    parts[part] = grid_->values(part == along_axis ? field.slope : field.value, across[part]);
  return parts;
}

PartTables SectionForm::integrands(const SectionField& field, const PartTables& parts) const {
  PartTables result;
  result[own_value].add(-1, loads_of(*grid_, data_));
  if (!field.rate.empty()) {
    add_pointwise(weighted(*grid_, data_.shape, {{&data_.capacity, 1}}),
                  grid_->values(field.rate, Across::value), result[own_value]);
  }
  for (int test = 0; test < section_parts; ++test) {
    for (int trial = 0; trial < section_parts; ++trial)
      add_pointwise(tables_[test][trial], parts[trial], result[test]);
  }
  return result;
}

SectionTerms SectionForm::project(const PartTables& integrands) const {
  SectionTerms terms;
  for (int part = 0; part < section_parts; ++part) {
    (part == along_axis ? terms.flux : terms.source)
        .add(1, grid_->project(integrands[part], across[part]));
  }
  return terms;
}

std::vector<double> SectionForm::wall_fluxes(int wall, const PartTables& parts) const {
  const SectionShape& shape = data_.shape;
  const int d = wall / 2;
  std::vector<double> fluxes(grid_->along(wall).size());
  for (int k = 0; k < count(fluxes); ++k) {
    const auto [i, j] = grid_->on_wall(wall, k);
    if (grid_->space().biot(wall) != Crossing::held) {
      fluxes[k] = (data_.flux[wall][k] - (data_.robin[wall][k] * parts[own_value](i, j))) *
                  wall_area(*grid_, shape, wall, k);
      continue;
    }
    double by_x = parts[along_axis](i, j);
    for (int e = 0; e < grid_->space().crossings(); ++e) {
      by_x -= shape.slope(e, grid_->line(e)[e == 0 ? i : j].z) / shape.width[e] *
              parts[along_eta + e](i, j);
    }
    const double upwards =
        (parts[along_eta + d](i, j) / shape.width[d]) - (shape.slope(d, wall % 2) * by_x);
    fluxes[k] = (wall % 2 == 0 ? -upwards : upwards) * grid_->along(wall)[k].weight *
                shape.width[1 - d] * data_.diffusivity[flat(j, count(grid_->line(0)), i)];
  }
  return fluxes;
}

}  // namespace rotini
