#include "element_kernels/himod/educated_basis.hpp"

#include <numbers>
#include <queue>

namespace rotini {

double Crossing::wavenumber(int n) const {
  const auto is_below = [&](double k) {
    return k - (n * std::numbers::pi) < std::atan2(biot[0], k) + std::atan2(biot[1], k);
  };
  double low = n * std::numbers::pi;
  double high = low + std::numbers::pi;
  if (!is_below(low)) return low;
  while (true) {
    const double k = (low + high) / 2;
    if (k <= low || k >= high) return high;
    (is_below(k) ? low : high) = k;
  }
}

LineFunction::Sample Crossing::mode(double wavenumber, double s) const {
  const double k = wavenumber;
  if (k == 0) return {1, 0};
  const double phase = std::atan2(biot[0], k);
  const double square =
      0.5 + ((std::sin(2 * phase) + std::sin(2 * std::atan2(biot[1], k))) / (4 * k));
  const double size = 1 / std::sqrt(square);
  const bool is_held = (s == 0 && biot[0] == held) || (s == 1 && biot[1] == held);
  return {is_held ? 0 : size * std::cos((k * s) - phase), -size * k * std::sin((k * s) - phase)};
}

double Crossing::condition(int wall, const LineFunction::Sample& f) const {
  const double of_slope = 1 / (1 + biot[wall]);
  return (of_slope * (wall == 0 ? -f.slope : f.slope)) + ((1 - of_slope) * f.value);
}

LineFunction::Sample Crossing::wall_function(int wall, double s) const {
  // No straight line has a flux through only one wall, and with a small β it would be huge.
  const bool is_straight = biot[0] + biot[1] > 0.1;
  const auto pair = [&](double at) -> std::array<LineFunction::Sample, 2> {
    if (is_straight) return {{{1 - at, -1}, {at, 1}}};
    return {{{at - 0.5, 1}, {(at * (at - 1)) + (1.0 / 6), (2 * at) - 1}}};
  };
  const auto entry = [&](int end, int k) { return condition(end, pair(end)[k]); };
  const int other = 1 - wall;
  const double size = (entry(wall, 0) * entry(other, 1)) - (entry(wall, 1) * entry(other, 0));
  const auto [first, second] = pair(s);
  return {((entry(other, 1) * first.value) - (entry(other, 0) * second.value)) / size,
          ((entry(other, 1) * first.slope) - (entry(other, 0) * second.slope)) / size};
}

EducatedBasis::EducatedBasis(std::vector<Crossing> its_crossings, int size)
    : crossings(std::move(its_crossings)) {
  using Candidate = std::pair<double, std::array<int, 2>>;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> candidates;
  const auto offer = [&](std::array<int, 2> pair) {
    double eigenvalue = 0;
    for (int d = 0; d < count(crossings); ++d)
      eigenvalue += std::pow(crossings[d].wavenumber(pair[d]) / crossings[d].width, 2);
    candidates.emplace(eigenvalue, pair);
  };
  // Each pair is offered once, by one that comes before it.
  offer({0, 0});
  while (count(numbers) < size) {
    const auto [eigenvalue, pair] = candidates.top();
    candidates.pop();
    numbers.push_back(pair);
    eigenvalues.push_back(eigenvalue);
    for (int d = 0; d < count(crossings); ++d) {
      if (pair[d] == count(wavenumbers[d]))
        wavenumbers[d].push_back(crossings[d].wavenumber(pair[d]));
    }
    if (pair[1] == 0) offer({pair[0] + 1, 0});
    if (count(crossings) == 2) offer({pair[0], pair[1] + 1});
  }
}

}  // namespace rotini
