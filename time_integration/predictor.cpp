#include "time_integration/predictor.hpp"

#include <algorithm>

#include "phasta_core/algebra/dense.hpp"
#include "phasta_core/support/index.hpp"

namespace rotini {
namespace {

constexpr int most_terms = 4;
/// Holds the c back where the d are parallel to within the root of this.
constexpr double ridge = 1e-12;
/// A guess that is this many times the last change follows a jolt, and not a trend.
constexpr double most_growth = 3;

}  // namespace

void Predictor::record(std::span<const double> before, std::span<const double> after, double step) {
  factors_.reset();
  std::vector<float> change;
  if (count(changes_) > most_terms) {
    change = std::move(changes_.back());
    changes_.pop_back();
  }
  change.resize(after.size());
  for (std::size_t i = 0; i < change.size(); ++i)
    change[i] = static_cast<float>((after[i] - before[i]) * (1 / step));
  changes_.push_front(std::move(change));
}

std::vector<double> Predictor::fit() const {
  const int terms = count(changes_) - 1;
  if (terms < 1) return {};
  const std::vector<std::span<const float>> changes(changes_.begin(), changes_.end());
  const std::vector<double> products = system_->inner_products(changes);
  const auto product = [&](int i, int j) { return products[flat(i, terms + 1, j)]; };

  std::vector<double> normal;
  std::vector<double> factors;
  for (int i = 1; i <= terms; ++i) {
    for (int j = 1; j <= terms; ++j) normal.push_back(product(i, j));
    normal[flat(i - 1, terms, i - 1)] += ridge * std::max(product(i, i), product(0, 0));
    factors.push_back(product(i, 0));
  }
  if (!solve_positive_definite(normal, factors)) return {};

  double squared_guess = 0;
  for (int i = 0; i < terms; ++i) {
    for (int j = 0; j < terms; ++j) squared_guess += factors[i] * factors[j] * product(i, j);
  }
  if (!(squared_guess <= most_growth * most_growth * product(0, 0))) return {};
  return factors;
}

bool Predictor::guess(double step, std::span<double> change, std::size_t first) {
  const std::vector<double>& factors = factors_ ? *factors_ : factors_.emplace(fit());
  if (factors.empty()) return false;
  std::ranges::fill(change, 0);
  for (int j = 0; j < count(factors); ++j) {
    const double factor = step * factors[j];
    const std::vector<float>& earlier = changes_[j];
    for (std::size_t i = first; i < change.size(); ++i) change[i] += factor * earlier[i];
  }
  return true;
}

}  // namespace rotini
