#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <span>
#include <vector>

#include "phasta_core/algebra/matrix_value.hpp"
#include "phasta_core/support/single.hpp"

namespace rotini {

/// All that an element loop needs of each node, side by side so that it is gathered at once, and in
/// the precision of that loop. A row ends in the node's position.
///
/// In single precision the position is followed by what its rounding has lost, so that the edges of
/// a small cell far from the origin keep their digits.
class NodeRows {
 public:
  /// The floats of a row that stands for `width` doubles.
  static constexpr int single_width(int width, int dimension) {
    return (width + dimension + 3) / 4 * 4;
  }

  /// From a table whose rows have the width of a `Layout(dimension)`.
  template <typename Layout>
  static NodeRows of(std::span<const double> table, int dimension, Precision precision) {
    NodeRows rows;
    const auto copy = [&]<int D>() {
      constexpr int width = Layout(D).width;
      rows.fill<D>(count(table) / width, precision, [&](LocalIndex node) {
        std::array<double, width> row{};
        std::copy_n(&table[flat(node, width)], width, row.begin());
        return row;
      });
    };
    dimension == 2 ? copy.template operator()<2>() : copy.template operator()<3>();
    return rows;
  }

  /// `row_of(node)` is an array of doubles. The two precisions share their memory.
  template <int Dimension>
  void fill(LocalIndex nodes, Precision precision, const auto& row_of) {
    constexpr int width = std::tuple_size_v<decltype(row_of(0))>;
    precision_ = precision;
    bytes_.resize(flat(nodes, width) * sizeof(double));
    const auto store_all = [nodes, bytes = bytes_.data()](const auto& stored_row_of) {
      for (LocalIndex node = 0; node < nodes; ++node) {
        const auto row = stored_row_of(node);
        static_assert(sizeof(row) <= width * sizeof(double));
        std::memcpy(bytes + (node * sizeof(row)), &row, sizeof(row));
      }
    };
    if (precision == Precision::full) return store_all(row_of);
    store_all([&](LocalIndex node) {
      const auto exact = row_of(node);
      std::array<float, single_width(width, Dimension)> row{};
      for (int c = 0; c < width; ++c) row[c] = static_cast<float>(exact[c]);
      for (int c = width - Dimension; c < width; ++c) {
        const double leading = leading_part(exact[c]);
        row[c] = static_cast<float>(leading);
        row[c + Dimension] = static_cast<float>(exact[c] - leading);
      }
      return row;
    });
  }

  [[nodiscard]] Precision precision() const { return precision_; }
  /// Only the one of that precision may be read.
  [[nodiscard]] const double* full() const {
    return reinterpret_cast<const double*>(bytes_.data());
  }
  [[nodiscard]] const float* single() const {
    return reinterpret_cast<const float*>(bytes_.data());
  }

 private:
  /// The bits that a float holds. By a mask, since GCC 12's vectorizer drops a conversion to float
  /// and back.
  static double leading_part(double value) {
    constexpr std::uint64_t mask = ~std::uint64_t{0} << 29U;
    return std::bit_cast<double>(std::bit_cast<std::uint64_t>(value) & mask);
  }

  Precision precision_ = Precision::full;
  std::vector<std::byte, CacheLineAllocator<std::byte>> bytes_;
};

}  // namespace rotini
