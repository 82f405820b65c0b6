#include "solvers/flow/buoyancy.hpp"

#include <algorithm>
#include "phasta_core/space/field.hpp"

namespace rotini {

Buoyancy::Buoyancy(const Space& space, const ProblemSettings& settings)
    : space_(&space), scalars_(settings.scalars), directions_(scalars_.size()) {
  set_time(settings.time.start);
}

bool Buoyancy::acts() const {
  return std::ranges::any_of(
      scalars_, [](const ScalarSettings& each) { return !each.buoyancy.components.empty(); });
}

void Buoyancy::set_time(double time) {
  time_.move_to(time, [&] {
    for (int k = 0; k < count(directions_); ++k) {
      const VectorFormula& formula = scalars_[k].buoyancy;
      if (formula.components.empty() || !time_.is_stale(time, formula.depends_on_time())) continue;
      directions_[k].resize(flat(space_->rows(), 3));
      evaluate_at_rows(*space_, at_time(formula, time), space_->rows(), {directions_[k], 3, 0, 3});
    }
  });
}

void Buoyancy::find(double time, std::span<const double> scalars, int width,
                    std::vector<double>& force) {
  set_time(time);
  force.assign(flat(space_->rows(), width), 0);
  for (int k = 0; k < count(directions_); ++k) {
    for (LocalIndex row = 0; row < count(directions_[k]) / 3; ++row) {
      const double excess = scalars[flat(k, space_->rows(), row)] - scalars_[k].reference;
      add_vector(excess * load_vector(directions_[k], row, 3, 3), force, row, width,
                 space_->directions());
    }
  }
}

}  // namespace rotini
