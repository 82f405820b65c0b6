#include "element_kernels/planes/plane_transform.hpp"

#include <fftw3.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "phasta_core/algebra/matrix_value.hpp"

namespace rotini {
namespace {

/// Never zero: τ̄ would have no bound where the residual points along z.
double fourier_metric(const Planes& planes) {
  return std::pow(4 * std::max(planes.highest(), 1) / planes.length(), 2);
}

/// The first size from this one on that has no prime factor above 5.
int fast_size(int size) {
  for (;; ++size) {
    int rest = size;
    for (const int prime : {2, 3, 5}) {
      while (rest % prime == 0) rest /= prime;
    }
    if (rest == 1) return size;
  }
}

/// Complex transforms of many signals side by side, which FFTW does a SIMD lane each.
///
/// All that is done between the two directions maps real signals to real ones. So two of them
/// travel as one complex signal, and need never be told apart.
class Signals {
 public:
  static constexpr int lanes = 32;
  static constexpr int columns = 2 * lanes;

  explicit Signals(int length) : length_(length), values_(flat(length, columns)) {
    auto* const data = reinterpret_cast<fftw_complex*>(values_.data());
    // A measured plan could differ from run to run, and with it the last bits of a restart.
    for (const int sign : {FFTW_FORWARD, FFTW_BACKWARD}) {
      plans_[sign == FFTW_FORWARD ? 0 : 1].reset(
          fftw_plan_many_dft(1, &length, lanes, data, nullptr, lanes, 1, data, nullptr, lanes, 1,
                             sign, FFTW_ESTIMATE));
    }
  }

  void forward() { fftw_execute(plans_[0].get()); }
  void backward() { fftw_execute(plans_[1].get()); }
  void clear() { std::ranges::fill(values_, 0); }
  /// The coefficients of a harmonic, which may be negative.
  double* harmonic(int k) { return &values_[flat((k + length_) % length_, columns)]; }

  /// These move so many nodes of a [node][point][column] table, from `first` on.
  template <int Width>
  void load(std::span<const double> table, LocalIndex first, int nodes) {
    if (nodes * Width < columns) clear();
    each<Width>(&table[flat(first, length_ * Width)], nodes,
                [](double& entry, double value) { entry = value; });
  }
  template <int Width>
  void store(std::span<double> table, LocalIndex first, int nodes) {
    each<Width>(&table[flat(first, length_ * Width)], nodes,
                [](double entry, double& value) { value = entry; });
  }

 private:
  struct PlanDeleter {
    void operator()(fftw_plan plan) const { fftw_destroy_plan(plan); }
  };

  /// The two parts of a signal are one column of two nodes, so that they have one scale.
  template <int Width, typename T, typename Copy>
  void each(T* __restrict table, int nodes, const Copy& copy) {
    const std::size_t stride = flat(length_, Width);
    for (int node = 0; node < nodes; node += 2, table += 2 * stride) {
      // NOLINTNEXTLINE(misc-const-correctness): one direction of `copy` writes through it
      double* __restrict row = &values_[flat(node, Width)];
      const bool is_pair = node + 1 < nodes;
      for (std::size_t point = 0; point < stride; point += Width, row += columns) {
        for (int c = 0; c < Width; ++c) {
          copy(row[2 * c], table[point + c]);
          if (is_pair) copy(row[(2 * c) + 1], table[stride + point + c]);
        }
      }
    }
  }

  int length_;
  std::vector<double, CacheLineAllocator<double>> values_;
  std::array<std::unique_ptr<fftw_plan_s, PlanDeleter>, 2> plans_;
};

/// out += (real + i imaginary) in
void add_scaled(double real, double imaginary, const double* in, double* out) {
  for (int i = 0; i < Signals::columns; i += 2) {
    out[i] += (real * in[i]) - (imaginary * in[i + 1]);
    out[i + 1] += (real * in[i + 1]) + (imaginary * in[i]);
  }
}

class FourierTransform final : public PlaneTransform {
 public:
  explicit FourierTransform(const Planes& planes)
      : planes_(planes.size()),
        highest_(planes.highest()),
        wavenumber_(planes.wavenumber(1)),
        coarse_(planes_),
        fine_(fast_size((3 * highest_) + 1)) {
    for (const auto& [z, weight] : planes.rule(fast_size((3 * highest_) + 1)))
      samples_.push_back({z, weight, fourier_metric(planes)});
  }

  [[nodiscard]] std::span<const Sample> samples() const override { return samples_; }

  void sample(std::span<const double> table, int width,
              std::span<std::vector<double>> derivatives) override {
    for (std::vector<double>& each : derivatives)
      each.resize(table.size() / planes_ * samples_.size());
    width == 1 ? sample_rows<1>(table, derivatives) : sample_rows<4>(table, derivatives);
  }

  void integrate(std::span<const double> source, std::span<const double> flux, int width,
                 std::span<double> table) override {
    width == 1 ? integrate_rows<1>(source, flux, table) : integrate_rows<4>(source, flux, table);
  }

 private:
  /// Adds each harmonic of one set of signals, times (`sign` i k)^`power`, to the other.
  void add_harmonics(Signals& from, int power, int sign, Signals& to) const {
    for (int k = -highest_; k <= highest_; ++k) {
      const double slope = sign * k * wavenumber_;
      const double real = std::array{1.0, 0.0, -slope * slope}[power];
      add_scaled(real / planes_, power == 1 ? slope / planes_ : 0, from.harmonic(k),
                 to.harmonic(k));
    }
  }

  template <int Width>
  void sample_rows(std::span<const double> table, std::span<std::vector<double>> derivatives) {
    const auto nodes = static_cast<LocalIndex>(table.size() / flat(planes_, Width));
    for (LocalIndex first = 0; first < nodes; first += Signals::columns / Width) {
      const int some = std::min(nodes - first, Signals::columns / Width);
      coarse_.load<Width>(table, first, some);
      coarse_.forward();
      for (int power = 0; power < count(derivatives); ++power) {
        fine_.clear();
        add_harmonics(coarse_, power, 1, fine_);
        fine_.backward();
        fine_.store<Width>(derivatives[power], first, some);
      }
    }
  }

  template <int Width>
  void integrate_rows(std::span<const double> source, std::span<const double> flux,
                      std::span<double> table) {
    const auto nodes = static_cast<LocalIndex>(table.size() / flat(planes_, Width));
    for (LocalIndex first = 0; first < nodes; first += Signals::columns / Width) {
      const int some = std::min(nodes - first, Signals::columns / Width);
      coarse_.clear();
      for (int power = 0; const std::span<const double> terms : {source, flux}) {
        fine_.load<Width>(terms, first, some);
        fine_.forward();
        add_harmonics(fine_, power++, -1, coarse_);
      }
      coarse_.backward();
      coarse_.store<Width>(table, first, some);
    }
  }

  int planes_;
  int highest_;
  double wavenumber_;
  Signals coarse_;
  Signals fine_;
  std::vector<Sample> samples_;
};

class PolynomialTransform final : public PlaneTransform {
 public:
  explicit PolynomialTransform(const Planes& planes) {
    std::vector<Planes::Point> points = planes.rule(((3 * planes.size()) + 1) / 2);
    for (const auto& [z, weight] : points)
      samples_.push_back({z, weight, std::pow(2 * planes.highest() / (weight * count(points)), 2)});
    for (const int end : {-1, 1}) {
      points.push_back({end < 0 ? 0 : planes.length()});
      samples_.push_back({.z = points.back().z, .end = end});
    }
    for (int power = 0; power < 3; ++power) {
      to_samples_.push_back(planes.to_points(points, power));
      from_samples_.push_back(to_samples_.back().transposed());
    }
  }

  [[nodiscard]] std::span<const Sample> samples() const override { return samples_; }

  void sample(std::span<const double> table, int width,
              std::span<std::vector<double>> derivatives) override {
    for (int power = 0; power < count(derivatives); ++power) {
      derivatives[power].assign(table.size() / to_samples_[0].inputs * samples_.size(), 0);
      to_samples_[power].add(table, width, derivatives[power]);
    }
  }

  void integrate(std::span<const double> source, std::span<const double> flux, int width,
                 std::span<double> table) override {
    std::ranges::fill(table, 0);
    from_samples_[0].add(source, width, table);
    from_samples_[1].add(flux, width, table);
  }

 private:
  std::vector<Sample> samples_;
  std::vector<PlaneMap> to_samples_;
  std::vector<PlaneMap> from_samples_;
};

}  // namespace

std::unique_ptr<PlaneTransform> make_transform(const Planes& planes) {
  if (planes.is_periodic()) return std::make_unique<FourierTransform>(planes);
  return std::make_unique<PolynomialTransform>(planes);
}

double metric_at(const Planes& planes, int plane) {
  if (planes.is_periodic()) return fourier_metric(planes);
  const int before = std::max(plane - 1, 0);
  const int after = std::min(plane + 1, planes.size() - 1);
  return std::pow(2 * (after - before) / (planes[after].z - planes[before].z), 2);
}

}  // namespace rotini
