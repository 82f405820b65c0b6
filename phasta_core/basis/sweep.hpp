#pragma once

#include <span>
#include <vector>

#include "phasta_core/basis/sparse_map.hpp"
#include "phasta_core/support/simd.hpp"

namespace rotini {

/// One stage of sum factorization: small dense matrices that act along one index of an array.
///
/// The array's entries are packs with a lane for each element, and its last index is a field's
/// component. The matrices take their inputs, and put their outputs, one after another. T is float
/// or double.
template <typename T>
class Sweep {
 public:
  using Real = simd::Full<T>;
  static constexpr int max_outputs = 12;

  /// `depth` is the number of entries, for each component, between two that a matrix takes.
  explicit Sweep(int depth) : depth_(depth) {}

  /// Appends a matrix, given as [input][output], `repeats` times.
  void add(int outputs, std::span<const double> matrix, int repeats = 1);
  [[nodiscard]] Sweep transposed() const;

  void apply(const Real* in, Real* out, int components) const;
  void add_to(const Real* in, Real* out, int components) const;

  struct Panel {
    int outputs;
    int inputs;
    int repeats;
    std::vector<T> matrix;
  };

 private:
  template <bool Adds>
  void run(const Real* in, Real* out, int components) const;

  int depth_;
  std::vector<Panel> panels_;
};

/// out = map · in, for each of 1 to 4 components.
template <typename T>
void multiply(const SparseMap<T>& map, const simd::Full<T>* in, simd::Full<T>* out, int components);

}  // namespace rotini
