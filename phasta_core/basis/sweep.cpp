#include "phasta_core/basis/sweep.hpp"

#include <array>

#include "phasta_core/support/error.hpp"

namespace rotini {
namespace {

/// `Columns` neighbouring lines at once, with all their sums in registers.
template <int Outputs, int Columns, bool Adds, typename T, typename Real>
[[gnu::always_inline]] inline void multiply_lines(const T* matrix, int inputs, const Real* in,
                                                  Real* out, int width) {
  Real sums[Outputs][Columns];
#pragma GCC unroll 12
  for (int o = 0; o < Outputs; ++o) {
#pragma GCC unroll 4
    for (int c = 0; c < Columns; ++c) {
      sums[o][c] = Adds ? out[flat(o, width, c)] + (matrix[o] * in[c]) : matrix[o] * in[c];
    }
  }
  for (int i = 1; i < inputs; ++i) {
    matrix += Outputs;
    in += width;
#pragma GCC unroll 12
    for (int o = 0; o < Outputs; ++o) {
#pragma GCC unroll 4
      for (int c = 0; c < Columns; ++c) sums[o][c] += matrix[o] * in[c];
    }
  }
#pragma GCC unroll 12
  for (int o = 0; o < Outputs; ++o) {
#pragma GCC unroll 4
    for (int c = 0; c < Columns; ++c) out[flat(o, width, c)] = sums[o][c];
  }
}

template <int Outputs, bool Adds, typename T>
void multiply_panel(const typename Sweep<T>::Panel& panel, const simd::Full<T>* in,
                    simd::Full<T>* out, int width) {
  constexpr int sums_that_fit = simd::native_lanes == 4 ? 12 : 24;
  constexpr int columns = 4 * Outputs <= sums_that_fit ? 4 : 2 * Outputs <= sums_that_fit ? 2 : 1;
  const T* const matrix = panel.matrix.data();
  const int inputs = panel.inputs;
  for (int left = panel.repeats; left > 0;
       --left, in += flat(inputs, width), out += flat(Outputs, width)) {
    int c = 0;
    for (; c + columns <= width; c += columns) {
      multiply_lines<Outputs, columns, Adds>(matrix, inputs, in + c, out + c, width);
    }
    if (columns == 4 && c + 2 <= width) {
      multiply_lines<Outputs, 2, Adds>(matrix, inputs, in + c, out + c, width);
      c += 2;
    }
    if (c < width) multiply_lines<Outputs, 1, Adds>(matrix, inputs, in + c, out + c, width);
  }
}

template <int Components, typename T, typename Real>
void multiply_rows(const SparseMap<T>& map, const Real* in, Real* out) {
  for (int row = 0; row < map.rows(); ++row, out += Components) {
    std::array<Real, Components> sums{};
    for (const auto& [column, value] : map[row]) {
      for (int c = 0; c < Components; ++c) sums[c] += value * in[flat(column, Components, c)];
    }
    for (int c = 0; c < Components; ++c) out[c] = sums[c];
  }
}

}  // namespace

template <typename T>
void Sweep<T>::add(int outputs, std::span<const double> matrix, int repeats) {
  const int inputs = count(matrix) / outputs;
  require(std::max(inputs, outputs) <= max_outputs, "no sweep is this long");
  panels_.push_back({outputs, inputs, repeats, {matrix.begin(), matrix.end()}});
}

template <typename T>
Sweep<T> Sweep<T>::transposed() const {
  Sweep result = *this;
  for (int k = 0; Panel & panel : result.panels_) {
    const std::vector<T>& matrix = panels_[k++].matrix;
    std::swap(panel.inputs, panel.outputs);
    for (int entry = 0; entry < count(matrix); ++entry) {
      panel.matrix[entry] =
          matrix[flat(entry % panel.outputs, panel.inputs, entry / panel.outputs)];
    }
  }
  return result;
}

template <typename T>
template <bool Adds>
void Sweep<T>::run(const Real* in, Real* out, int components) const {
  static constexpr auto by_outputs = []<int... N>(std::integer_sequence<int, N...>) {
    return std::array{&multiply_panel<N + 1, Adds, T>...};
  }(std::make_integer_sequence<int, max_outputs>{});
  const int width = depth_ * components;
  for (const Panel& panel : panels_) {
    by_outputs[panel.outputs - 1](panel, in, out, width);
    in += flat(panel.repeats * panel.inputs, width);
    out += flat(panel.repeats * panel.outputs, width);
  }
}

template <typename T>
void Sweep<T>::apply(const Real* in, Real* out, int components) const {
  run<false>(in, out, components);
}

template <typename T>
void Sweep<T>::add_to(const Real* in, Real* out, int components) const {
  run<true>(in, out, components);
}

template <typename T>
void multiply(const SparseMap<T>& map, const simd::Full<T>* in, simd::Full<T>* out,
              int components) {
  using Real = simd::Full<T>;
  static constexpr std::array by_components{&multiply_rows<1, T, Real>, &multiply_rows<2, T, Real>,
                                            &multiply_rows<3, T, Real>, &multiply_rows<4, T, Real>};
  by_components.at(components - 1)(map, in, out);
}

template class Sweep<float>;
template class Sweep<double>;
template void multiply(const SparseMap<float>&, const simd::Full<float>*, simd::Full<float>*, int);
template void multiply(const SparseMap<double>&, const simd::Full<double>*, simd::Full<double>*,
                       int);

}  // namespace rotini
