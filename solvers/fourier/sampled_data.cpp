#include "solvers/fourier/sampled_data.hpp"

namespace rotini {

SampledData::SampledData(const PlaneDomain& domain, Function function,
                         const std::vector<Formula>& formulas)
    : domain_(&domain),
      function_(std::move(function)),
      is_constant_(std::ranges::all_of(formulas, &Formula::is_constant)),
      varies_in_time_(std::ranges::any_of(formulas, &Formula::depends_on_time)),
      values_(is_constant_ ? 0 : domain.blocks().size()) {}

void SampledData::evaluate(int b, double time) {
  const HighOrderBlock& block = domain_->blocks()[b];
  const std::span<const Sample> samples = domain_->transform->samples();
  const int points = block.points_a_cell();
  const std::vector<MappedPoint> mapped = domain_->true_cells()->grid_points(block);
  values_[b].resize(flat(count(samples) * points, block.stride()));
  for (int s = 0; s < count(samples); ++s) {
    for (int k = 0; samples[s].end == 0 && k < count(mapped); ++k) {
      const Vec3& x = mapped[k].position;
      values_[b][flat((s * points) + (k % points), block.stride(), k / points)] =
          function_({x[0], x[1], samples[s].z}, time);
    }
  }
}

void SampledData::set_time(double time) {
  if (!time_.is_stale(time, varies_in_time_)) return;
  time_.move_to(time, [&] {
    domain_->space.comm().agree([&] {
      if (is_constant_) constant_ = function_(domain_->some_point, time);
      for (int b = 0; b < count(values_); ++b) evaluate(b, time);
    });
  });
}

PointValues SampledData::mean_of(int block) {
  if (is_constant_) return of(block);
  const std::span<const Sample> samples = domain_->transform->samples();
  mean_.assign(values_[block].size() / samples.size(), 0);
  for (std::size_t k = 0; k < values_[block].size(); ++k) {
    mean_[k % mean_.size()] +=
        samples[k / mean_.size()].weight / domain_->planes.length() * values_[block][k];
  }
  return {mean_.data()};
}

}  // namespace rotini
