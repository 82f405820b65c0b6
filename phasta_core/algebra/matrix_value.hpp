#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

#include "phasta_core/support/index.hpp"

namespace rotini {

/// The precision in which matrices and their factors are stored. A tangent only steers the
/// correctors, whose residual is in double precision, and the solve is bound by memory traffic.
using MatrixValue = float;

/// The upper 16 bits of a `MatrixValue`: the same range, with 8 significant bits.
using ShortValue = std::uint16_t;

/// A factorization raises the diagonal by this fraction, a few units of round-off, so that a matrix
/// with a null vector has no zero pivot.
inline constexpr MatrixValue singular_shift = 1e-6F;

/// Aligns an array with the cache lines, so that a 4×4 block fills exactly one.
template <typename T>
struct CacheLineAllocator {
  using value_type = T;  // NOLINT(readability-identifier-naming)
  static constexpr std::align_val_t alignment{64};

  CacheLineAllocator() = default;
  template <typename U>
  explicit CacheLineAllocator(const CacheLineAllocator<U>& /*other*/) {}
  T* allocate(std::size_t size) {
    return static_cast<T*>(operator new(size * sizeof(T), alignment));
  }
  void deallocate(T* data, std::size_t /*size*/) { operator delete(data, alignment); }
  bool operator==(const CacheLineAllocator&) const = default;
};

/// Square blocks, each stored by columns.
using BlockValues = std::vector<MatrixValue, CacheLineAllocator<MatrixValue>>;

/// Where the matrices of one element block are added.
template <typename T>
struct EntryTarget {
  T* values = nullptr;
  /// The block for test function a and trial function b, as [a][b][element], with the element
  /// block's stride.
  const LocalIndex* entries = nullptr;
};
using MatrixTarget = EntryTarget<MatrixValue>;

}  // namespace rotini
