#include "phasta_core/algebra/single_gmres.hpp"

#include <algorithm>
#include <cmath>

#include "phasta_core/algebra/weighted_krylov.hpp"
#include "phasta_core/support/single.hpp"

namespace rotini {
namespace {

/// Values that stay in the fastest cache while all the vectors pass by.
constexpr std::size_t values_at_once = 1024;

float short_dot(const float* a, const float* b, std::size_t size) {
  using Floats = simd::Full<float>;
  constexpr std::size_t lanes = simd::lanes<Floats>;
  std::array<Floats, 4> sums{};
  std::size_t i = 0;
  for (; i + (sums.size() * lanes) <= size; i += sums.size() * lanes) {
    for (std::size_t k = 0; k < sums.size(); ++k)
      sums[k] += simd::load<Floats>(a + i + (k * lanes)) * simd::load<Floats>(b + i + (k * lanes));
  }
  float sum = simd::sum((sums[0] + sums[1]) + (sums[2] + sums[3]), lanes);
  for (; i < size; ++i) sum += a[i] * b[i];
  return sum;
}

/// The least-squares problem of GMRES, kept triangular by Givens rotations.
class Hessenberg {
 public:
  /// With its entry below the diagonal.
  void add_column(std::vector<double> column) {
    for (std::size_t k = 0; const auto& [cosine, sine] : rotations_) {
      const double upper = (cosine * column[k]) + (sine * column[k + 1]);
      column[k + 1] = (cosine * column[k + 1]) - (sine * column[k]);
      column[k++] = upper;
    }
    const std::size_t last = rotations_.size();
    const double length = std::hypot(column[last], column[last + 1]);
    const auto [cosine, sine] =
        rotations_.emplace_back(column[last] / length, column[last + 1] / length);
    column[last] = length;
    load_.push_back(-sine * load_[last]);
    load_[last] *= cosine;
    columns_.push_back(std::move(column));
  }

  /// The share of the first residual that is left.
  [[nodiscard]] double rest() const { return std::abs(load_.back()); }

  [[nodiscard]] std::vector<double> solution() const {
    std::vector<double> factors(load_.begin(), load_.end() - 1);
    for (int k = count(factors) - 1; k >= 0; --k) {
      factors[k] /= columns_[k][k];
      for (int i = 0; i < k; ++i) factors[i] -= columns_[k][i] * factors[k];
    }
    return factors;
  }

 private:
  std::vector<std::vector<double>> columns_;
  std::vector<std::pair<double, double>> rotations_;
  std::vector<double> load_{1.0};
};

}  // namespace

SingleGmres::Vector& SingleGmres::at(std::vector<Vector>& basis, int k) {
  if (k == count(basis)) basis.emplace_back(weights_.size());
  return basis[k];
}

std::vector<double> SingleGmres::products(int k) const {
  std::vector<double> sums(k + 1);
  std::array<float, values_at_once> weighted{};
  for (std::size_t first = 0; first < weights_.size(); first += values_at_once) {
    const std::size_t size = std::min(values_at_once, weights_.size() - first);
    for (std::size_t i = 0; i < size; ++i)
      weighted[i] = weights_[first + i] * (weights_[first + i] * residuals_[k][first + i]);
    for (int j = 0; j <= k; ++j) sums[j] += short_dot(weighted.data(), &residuals_[j][first], size);
  }
  comm_.sum_in_place(sums);
  return sums;
}

void SingleGmres::subtract(int k, std::span<const double> factors, double scale) {
  for (std::size_t first = 0; first < weights_.size(); first += values_at_once) {
    const std::size_t size = std::min(values_at_once, weights_.size() - first);
    float* const own = &residuals_[k][first];
    for (int j = 0; j < count(factors); ++j) {
      const auto factor = static_cast<float>(factors[j]);
      const float* const earlier = &residuals_[j][first];
      for (std::size_t i = 0; i < size; ++i) own[i] -= factor * earlier[i];
    }
    for (std::size_t i = 0; i < size; ++i) own[i] *= static_cast<float>(scale);
  }
}

bool SingleGmres::cycle(const System& system, double scale, std::span<double> correction,
                        const LinearGoal& goal, LinearOutcome& outcome) {
  const double at_start = outcome.reduction;
  Hessenberg problem;
  bool is_over = false;
  for (int k = 0; k < settings_.restart && !is_over; ++k) {
    system.preconditioner(residuals_[k], at(directions_, k));
    system.product(directions_[k], at(residuals_, k + 1));

    // Pythagoras gives the length of the rest, unless that is lost in rounding.
    std::vector<double> column = products(k + 1);
    std::span<const double> factors = std::span(column).first(k + 1);
    double square = column.back();
    for (const double factor : factors) square -= factor * factor;
    if (square < 1e-3 * column.back()) {
      subtract(k + 1, std::exchange(factors, {}), 1);
      square = products(k + 1).back();
    }
    column.back() = std::sqrt(square);
    problem.add_column(column);

    outcome.reduction = at_start * problem.rest();
    ++outcome.iterations;
    if (settings_.observer != nullptr && settings_.observer->wants_to_stop &&
        settings_.observer->wants_to_stop(outcome.reduction))
      throw Interrupted();
    if (!std::isfinite(outcome.reduction)) return outcome.has_stalled = true;
    is_over = outcome.reduction <= goal.tolerance && !goal.needs_more(outcome);
    outcome.has_stalled = !is_over && goal.is_out_of_patience(outcome);
    is_over = is_over || outcome.has_stalled || outcome.iterations == goal.most_iterations ||
              outcome.iterations == settings_.max_iterations;
    if (!is_over) subtract(k + 1, factors, 1 / column.back());
  }

  const std::vector<double> factors = problem.solution();
  for (std::size_t first = 0; first < weights_.size(); first += values_at_once) {
    const std::size_t last = std::min(first + values_at_once, weights_.size());
    for (int j = 0; j < count(factors); ++j) {
      const double factor = scale * factors[j];
      for (std::size_t i = first; i < last; ++i) correction[i] += factor * directions_[j][i];
    }
  }
  return is_over;
}

LinearOutcome SingleGmres::solve(const System& system, std::span<const double> residual,
                                 std::span<double> correction, const LinearGoal& goal) {
  const FlushToZero flushes;
  const std::size_t size = system.weights.size();
  weights_.assign(system.weights.begin(), system.weights.end());
  std::fill_n(correction.begin(), size, 0);
  const double first = weighted_norm(comm_, residual, system.weights);
  if (first == 0) return {0, 0};
  if (!std::isfinite(first)) return {0, first, true};
  const auto load = [&, scale = -1 / first](std::size_t i) {
    return static_cast<float>(scale * residual[i]);
  };
  float* const start = at(residuals_, 0).data();
  for (std::size_t i = 0; i < size; ++i) start[i] = load(i);

  LinearOutcome outcome;
  while (!cycle(system, first * outcome.reduction, correction, goal, outcome)) {
    for (std::size_t i = 0; i < size; ++i)
      directions_[0][i] = static_cast<float>(correction[i] / first);
    system.product(directions_[0], residuals_[0]);
    for (std::size_t i = 0; i < size; ++i) start[i] = load(i) - start[i];
    outcome.reduction = std::sqrt(products(0)[0]);
    subtract(0, {}, 1 / outcome.reduction);
  }
  return outcome;
}

}  // namespace rotini
