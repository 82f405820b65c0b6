#include "solvers/himod/channel_problem.hpp"

#include <algorithm>

#include "solvers/scalar/scalar_checks.hpp"

namespace rotini {
namespace {

/// Where a section is sampled for its means, in each direction.
constexpr std::array<double, 5> stations{0.1, 0.3, 0.5, 0.7, 0.9};

}  // namespace

Vec3 wall_position(const SectionShape& shape, int wall, double along) {
  return wall < 2 ? shape.position(wall % 2, along) : shape.position(along, wall % 2);
}

ChannelProblem::ChannelProblem(const ChannelAxis& axis, const ProblemSettings& settings,
                               const ScalarSettings& scalar,
                               std::array<ScalarCondition, 6> conditions)
    : axis_(&axis),
      settings_(&settings),
      scalar_(&scalar),
      conditions_(std::move(conditions)),
      crossings_(axis.dimension() - 1) {
  if (settings.time.scheme == Scheme::steady)
    check_steady_level(scalar, {conditions_.begin(), conditions_.end()}, true);
  find_typical_values();
  for (int wall = 0; wall < 2 * count(crossings_); ++wall)
    crossings_[wall / 2].biot[wall % 2] = mean_biot(wall);
}

double ChannelProblem::diffusivity(const Vec3& position, double time) const {
  return diffusivity_at(*scalar_, position, axis_->dimension(), time);
}

void ChannelProblem::find_typical_values() {
  const bool is_solid = axis_->dimension() == 3;
  const double share = 1.0 / (axis_->sites() * count(stations));
  for (int d = 0; d < count(crossings_); ++d) {
    crossings_[d].width = 0;
    for (int node = 0; node < axis_->nodes(); ++node)
      crossings_[d].width += axis_->section(node).width[d] / axis_->nodes();
  }
  for (int site = 0; site < axis_->sites(); ++site) {
    for (int k = 0; k < count(stations); ++k) {
      const Vec3 x = axis_->section_of_site(site).position(
          stations[k], is_solid ? stations[((2 * k) + 1) % count(stations)] : 0);
      mean_diffusivity_ += share * diffusivity(x, 0);
      other_rates_ += share * (std::abs(scalar_->reaction(x, 0)) +
                               (std::abs(scalar_->velocity(x, 0)[0]) / axis_->length()));
    }
  }
  constexpr double typical_steps = 100;
  if (settings_->time.scheme != Scheme::steady)
    other_rates_ += 1 / (typical_steps * settings_->time.step);
}

double ChannelProblem::mean_biot(int wall) const {
  if (conditions_[wall].value) return Crossing::held;
  double transfer = 0;
  double conduction = 0;
  std::array<std::optional<Vec3>, 2> examples;  // without a Robin term, and with one
  for (int site = 0; site < axis_->sites(); ++site) {
    const SectionShape shape = axis_->section_of_site(site);
    for (const double along : stations) {
      // Off the middle, where a formula may touch zero.
      const Vec3 x = wall_position(shape, wall, axis_->dimension() == 3 ? along + 0.013 : 0);
      const double robin = conditions_[wall].robin(x, 0);
      transfer += robin * shape.width[wall / 2];
      conduction += diffusivity(x, 0);
      if (site % count(axis_->rule()) != 1 || axis_->order() == 1) examples[robin != 0 ? 1 : 0] = x;
    }
  }
  const std::optional<Vec3> without = examples[0];
  const std::optional<Vec3> with = examples[1];
  if (without && with) {
    throw input_error(
        scalar_->origin,
        "the kind of condition changes along '{}': 'robin' is zero at {}, and not at "
        "{}. The modes of \"himod\" need one kind on each wall. Use method = \"vms\".",
        channel_sides[wall], format_point(*without, axis_->dimension()),
        format_point(*with, axis_->dimension()));
  }
  constexpr double as_good_as_held = 1e15;
  return conduction > 0 ? std::clamp(transfer / conduction, 0.0, as_good_as_held) : 0;
}

SectionSpace ChannelProblem::space(int modes) const {
  const auto has_data = [](const ScalarCondition& each) {
    return each.value.value_or(each.flux) != Formula();
  };
  return {EducatedBasis(crossings_, modes),
          std::ranges::any_of(std::span(conditions_).first(first_end), has_data)};
}

bool ChannelProblem::operator_depends_on(int coordinate) const {
  const auto depends = [&](const Formula& each) { return each.depends_on(coordinate); };
  const std::span<const ScalarCondition> sides =
      std::span(conditions_).first(coordinate == 0 ? first_end : conditions_.size());
  return (coordinate == 0 && !axis_->is_straight()) || depends(scalar_->diffusivity) ||
         depends(scalar_->reaction) || std::ranges::any_of(scalar_->velocity.components, depends) ||
         std::ranges::any_of(sides, depends, &ScalarCondition::robin);
}

bool ChannelProblem::data_depend_on_time() const {
  return operator_depends_on(3) || scalar_->source.depends_on_time() ||
         std::ranges::any_of(conditions_, [](const ScalarCondition& each) {
           return each.value.value_or(each.flux).depends_on_time();
         });
}

}  // namespace rotini
