#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace rotini {

/// An approximate inverse of a matrix that it was given when it was made. All calls are collective.
class Preconditioner {
 public:
  Preconditioner() = default;
  Preconditioner(const Preconditioner&) = delete;
  Preconditioner& operator=(const Preconditioner&) = delete;
  virtual ~Preconditioner() = default;

  /// Takes the matrix's present values. Must come before the first `apply`.
  virtual void update() = 0;

  /// x ≈ A⁻¹ b on the owned nodes. The map need not be linear, and x may be b.
  virtual void apply(std::span<const double> b, std::span<double> x) = 0;
  /// The same, for which one that works in single precision need convert nothing.
  virtual void apply_single(std::span<const float> b, std::span<float> x) {
    std::vector<double> values(b.begin(), b.end());
    apply(values, values);
    std::ranges::copy(values, x.begin());
  }

  /// Drops all that it has kept from earlier values of the matrix.
  virtual void forget() {}
};

}  // namespace rotini
