#pragma once

#include <memory>
#include <span>
#include <vector>

#include "phasta_core/basis/planes.hpp"

namespace rotini {

/// A value of z at which products are formed.
struct Sample {
  double z = 0;
  double weight = 0;
  double metric = 0;  ///< G_zz: the square of 2 over the spacing that the planes resolve there
  int end = 0;  ///< −1 at z = 0 and 1 at the other end, if those are walls; they weigh nothing
};

/// Goes between the planes and the samples, which outnumber the modes by half so that a product of
/// two fields is not aliased. Fourier's goes through FFTW.
///
/// Tables are [node][plane or sample][column]. The width is 1 or 4. Does not communicate.
class PlaneTransform {
 public:
  PlaneTransform() = default;
  PlaneTransform(const PlaneTransform&) = delete;
  PlaneTransform& operator=(const PlaneTransform&) = delete;
  virtual ~PlaneTransform() = default;

  [[nodiscard]] virtual std::span<const Sample> samples() const = 0;

  /// Fills each of `derivatives` with that derivative along z, from the values themselves on.
  virtual void sample(std::span<const double> table, int width,
                      std::span<std::vector<double>> derivatives) = 0;

  /// The transpose: Σ ℓ `source` + ℓ′ `flux` over the samples, for each plane's cardinal function
  /// ℓ.
  virtual void integrate(std::span<const double> source, std::span<const double> flux, int width,
                         std::span<double> table) = 0;
};

std::unique_ptr<PlaneTransform> make_transform(const Planes& planes);

/// `Sample::metric` at a plane.
double metric_at(const Planes& planes, int plane);

}  // namespace rotini
