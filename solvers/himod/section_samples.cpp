#include "solvers/himod/section_samples.hpp"

namespace rotini {

SmallMatrix table_of(const SectionGrid& grid, const SectionShape& shape,
                     const std::function<double(const Vec3&)>& function) {
  SmallMatrix table = grid.zeros();
  for (int j = 0; j < table.columns(); ++j) {
    for (int i = 0; i < table.rows(); ++i) {
      if (grid.weights()(i, j) > 0)
        table(i, j) = function(shape.position(grid.line(0)[i].z, grid.line(1)[j].z));
    }
  }
  return table;
}

SectionSamples::SectionSamples(const ChannelProblem& problem, const SectionGrid& grid)
    : problem_(&problem),
      grid_(&grid),
      diffusivity_{&problem.scalar().diffusivity},
      reaction_{&problem.scalar().reaction},
      source_{&problem.scalar().source} {
  for (const Formula& component : problem.scalar().velocity.components)
    velocity_.push_back({&component});
  for (int side = 0; side < count(robin_); ++side) {
    robin_[side] = {&problem.condition(side).robin, side < first_end ? side : -1};
    flux_[side] = {&problem.condition(side).flux, side < first_end ? side : -1};
  }
}

std::vector<double> SectionSamples::evaluate(const Datum& datum, const SectionShape& shape,
                                             double time) const {
  const Formula& formula = *datum.formula;
  const auto at = [&](const Vec3& x) {
    return &datum == &diffusivity_ ? problem_->diffusivity(x, time) : formula(x, time);
  };
  if (!formula.depends_on(1) && !formula.depends_on(2)) {
    const double value = at(shape.position(0, 0));
    return value == 0 ? std::vector<double>() : std::vector{value};
  }
  std::vector<double> values;
  if (datum.wall >= 0) {
    for (const auto& [along, weight] : grid_->along(datum.wall))
      values.push_back(weight > 0 ? at(wall_position(shape, datum.wall, along)) : 0);
    return values;
  }
  for (const auto& [zeta, zeta_weight] : grid_->line(1)) {
    // Only the diffusivity is needed on the walls, where the others may be infinite.
    for (const auto& [eta, eta_weight] : grid_->line(0)) {
      const bool is_needed = eta_weight * zeta_weight > 0 || &datum == &diffusivity_;
      values.push_back(is_needed ? at(shape.position(eta, zeta)) : 0);
    }
  }
  return values;
}

Sampled SectionSamples::sample(Datum& datum, int site, const SectionShape& shape,
                               double time) const {
  const Formula& formula = *datum.formula;
  const bool varies = formula.depends_on(0) || (!problem_->axis().is_straight() &&
                                                (formula.depends_on(1) || formula.depends_on(2)));
  const int place = varies ? site : 0;
  if (place >= count(datum.entries)) datum.entries.resize(place + 1);
  Datum::Entry& entry = datum.entries[place];
  const double when = formula.depends_on_time() ? time : 0;
  if (entry.time != when) entry = {when, evaluate(datum, shape, time)};
  return {entry.values};
}

SectionData SectionSamples::at_site(int site, double time) {
  SectionData data{.shape = problem_->axis().section_of_site(site), .capacity = 1};
  const auto of = [&](Datum& datum) { return sample(datum, site, data.shape, time); };
  data.diffusivity = of(diffusivity_);
  data.reaction = of(reaction_);
  data.source = of(source_);
  for (int i = 0; i < count(velocity_); ++i) data.velocity[i] = of(velocity_[i]);
  for (int wall = 0; wall < grid_->space().walls(); ++wall) {
    data.robin[wall] = of(robin_[wall]);
    data.flux[wall] = of(flux_[wall]);
  }
  return data;
}

SectionData SectionSamples::at_end(int end, double time) {
  SectionData data{.shape = problem_->axis().section(problem_->axis().end_node(end))};
  data.reaction = sample(robin_[first_end + end], 0, data.shape, time);
  data.source = sample(flux_[first_end + end], 0, data.shape, time);
  return data;
}

}  // namespace rotini
