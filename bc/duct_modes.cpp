#include "bc/duct_modes.hpp"

#include <cmath>
#include <numeric>

#include "phasta_core/algebra/dense.hpp"

namespace rotini {
namespace {

using Values = std::vector<double>;

double dot(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void add(double factor, const Values& term, Values& sum) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * term[i];
}

Values scaled(double factor, Values values) {
  for (double& value : values) value *= factor;
  return values;
}

Values with_unit_flow(const Section& section, const Values& profile) {
  return scaled(1 / dot(section.fluxes, profile), profile);
}

}  // namespace

DuctModes plug_mode(const Section& section) {
  return {{with_unit_flow(section, Values(section.fluxes.size(), 1))}};
}

DuctModes duct_modes(const Section& section, int most) {
  const SparseFactors laplacian(section.laplacian);
  const Values steady = with_unit_flow(section, laplacian.solve(section.fluxes));
  DuctModes modes{{steady}};
  if (most == 0) return modes;
  const auto length = [&](const Values& v) { return std::sqrt(dot(v, section.mass * v)); };

  // Lanczos's method for K⁻¹ M on the vectors without flow. It starts from all that the χ take from
  // φ at a high frequency, so both limits are exact.
  Values next = steady;
  add(-1, with_unit_flow(section, SparseFactors(section.mass).solve(section.fluxes)), next);
  const double first_length = length(next);
  std::vector<Values> basis;
  Values diagonal;
  Values off_diagonal;
  double scale = length(steady);
  while (count(basis) < most) {
    const double size = length(next);
    if (!(size > 1e-7 * scale)) break;
    if (!basis.empty()) off_diagonal.push_back(size);
    const Values load = section.mass * basis.emplace_back(scaled(1 / size, next));
    next = laplacian.solve(load);
    scale = length(next);
    add(-dot(section.fluxes, next), steady, next);
    diagonal.push_back(dot(load, next));
    for (int pass = 0; pass < 2; ++pass) {
      const Values weighted = section.mass * next;
      for (const Values& earlier : basis) add(-dot(earlier, weighted), earlier, next);
    }
  }
  const int size = count(basis);
  if (size == 0) return modes;
  Values vectors(flat(size, size));
  tridiagonal_eigenpairs(diagonal, off_diagonal, vectors);
  for (int j = size - 1; j >= 0 && diagonal[j] > 0; --j) {
    Values& shape = modes.shapes.emplace_back(steady.size());
    for (int k = 0; k < size; ++k)
      add(first_length * vectors[flat(j, size)] * vectors[flat(j, size, k)], basis[k], shape);
    add(-dot(section.fluxes, shape), steady, shape);  // round-off
    modes.eigenvalues.push_back(1 / diagonal[j]);
  }
  return modes;
}

}  // namespace rotini
