#include "solvers/flow/reported_flow.hpp"

#include <numeric>

#include "phasta_core/space/error_norm.hpp"

namespace rotini {

FieldView ReportedFlow::pressure() const {
  const FieldView relative{values_, width(), width() - 1, 1};
  if (datum_ == 0) return relative;
  absolute_pressure_.resize(values_.size() / width());
  for (LocalIndex row = 0; row < count(absolute_pressure_); ++row)
    absolute_pressure_[row] = relative.row(row)[0] + datum_;
  return {absolute_pressure_};
}

void ReportedFlow::set_pressure(double time) {
  const std::vector<double> pressure = pressures_.at(time);
  double mean = 0;
  if (settings_->zero_mean_pressure && pressures_.has_begun()) {
    mean =
        space_->comm().sum(std::reduce(pressure.begin(), pressure.begin() + space_->owned_rows())) /
        static_cast<double>(space_->global_nodes() * space_->rows_a_node());
  }
  for (LocalIndex row = 0; row < count(pressure); ++row)
    values_[flat(row, width(), width() - 1)] = pressure[row] - mean;
}

std::vector<NamedValue> ReportedFlow::errors(const Marcher& marcher, bool is_enclosed) const {
  std::vector<NamedValue> errors;
  if (const auto& exact = settings_->exact.velocity) {
    errors.push_back({"velocity", relative_error(*space_, velocity(),
                                                 at_time(*exact, marcher.time()), Mean::keep)});
  }
  if (const auto& exact = settings_->exact.pressure) {
    errors.push_back(
        {"pressure", relative_error(*space_, pressure(), at_time(*exact, pressure_time(marcher)),
                                    is_enclosed ? Mean::remove : Mean::keep)});
  }
  return errors;
}

}  // namespace rotini
