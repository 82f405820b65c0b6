#include "solvers/flow/buoyancy.hpp"

#include <algorithm>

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
  for (int k = 0; k < count(directions_); ++k) {
    const VectorFormula& formula = scalars_[k].buoyancy;
    if (formula.components.empty() || (time_ && (time == *time_ || !formula.depends_on_time())))
      continue;
    directions_[k].resize(space_->rows());
    space_->comm().agree([&] {
      for (LocalIndex row = 0; row < space_->rows(); ++row)
        directions_[k][row] = formula(space_->row_position(row), time);
    });
  }
  time_ = time;
}

void Buoyancy::find(double time, std::span<const double> scalars, int width,
                    std::vector<double>& force) {
  set_time(time);
  force.assign(flat(space_->rows(), width), 0);
  for (int k = 0; k < count(directions_); ++k) {
    for (LocalIndex row = 0; row < count(directions_[k]); ++row) {
      const double excess = scalars[flat(k, space_->rows(), row)] - scalars_[k].reference;
      for (int i = 0; i < space_->directions(); ++i)
        force[flat(row, width, i)] += excess * directions_[k][row][i];
    }
  }
}

}  // namespace rotini
