#include "solvers/planes/mode_basis.hpp"

#include "phasta_core/algebra/dense.hpp"

namespace rotini {

ModeBasis fourier_modes(const Planes& planes, int width) {
  ModeBasis basis;
  PlaneMap functions(planes.size(), 2 * (planes.highest() + 1));
  for (int harmonic = 0; harmonic <= planes.highest(); ++harmonic) {
    const double k = basis.wavenumbers.emplace_back(planes.wavenumber(harmonic));
    const double size = std::sqrt((harmonic == 0 ? 1 : 2) / planes.length());
    for (int j = 0; j < planes.size(); ++j) {
      functions(j, 2 * harmonic) = size * std::cos(k * planes[j].z);
      functions(j, (2 * harmonic) + 1) = -size * std::sin(k * planes[j].z);
    }
  }
  basis.columns.assign(width, functions);
  return basis;
}

ModeBasis standing_modes(const Planes& planes, const EndStiffness& ends, int width) {
  const int first = ends[0] == held_end ? 1 : 0;
  const int size = planes.size() - first - (ends[1] == held_end ? 1 : 0);
  const std::vector<Planes::Point> rule = planes.rule(planes.size());
  const auto products = [&](int derivative) {
    const PlaneMap values = planes.to_points(rule, derivative);
    std::vector<double> matrix(flat(size, size));
    for (int k = 0; k < count(matrix); ++k) {
      for (int q = 0; q < count(rule); ++q)
        matrix[k] += rule[q].weight * values(first + (k / size), q) * values(first + (k % size), q);
    }
    return matrix;
  };
  std::vector<double> mass = products(0);
  std::vector<double> vectors = products(1);
  if (ends[0] != held_end) vectors.front() += ends[0];
  if (ends[1] != held_end) vectors.back() += ends[1];

  ModeBasis basis{std::vector<double>(size), {}};
  symmetric_eigenpairs(vectors, mass, basis.wavenumbers);
  for (double& k : basis.wavenumbers) k = std::sqrt(std::max(k, 0.0));
  if (ends == EndStiffness{}) basis.wavenumbers[0] = 0;
  PlaneMap functions(planes.size(), 2 * size);
  for (int k = 0; k < count(vectors); ++k)
    functions(first + (k % size), 2 * (k / size)) = vectors[k];
  basis.columns.assign(width, functions);
  return basis;
}

ModeBasis slipping_modes(const Planes& planes, const EndStiffness& ends) {
  ModeBasis basis = standing_modes(planes, ends, 4);
  const PlaneMap derivative = planes.derivative();
  const PlaneMap& functions = basis.columns[0];
  PlaneMap slopes(functions.inputs, functions.outputs);
  for (int mode = 0; const double k : basis.wavenumbers) {
    for (int at = 0; k > 0 && at < planes.size(); ++at) {
      for (int j = 0; j < planes.size(); ++j)
        slopes(at, (2 * mode) + 1) += functions(j, 2 * mode) * derivative(j, at) / k;
    }
    ++mode;
  }
  basis.columns[2] = slopes;
  return basis;
}

}  // namespace rotini
