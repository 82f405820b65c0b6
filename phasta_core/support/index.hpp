#pragma once

#include <cstdint>
#include <iterator>

namespace rotini {

/// Position in an array that one rank holds.
using LocalIndex = std::int32_t;

/// Number that is unique over all ranks.
using GlobalIndex = std::int64_t;

/// The size of a container, as an index.
template <typename Container>
constexpr LocalIndex count(const Container& container) {
  return static_cast<LocalIndex>(std::size(container));
}

/// Position of `column` in `row` of a row-major table, which may hold more than 2³¹ values.
constexpr std::size_t flat(LocalIndex row, int width, int column = 0) {
  return (static_cast<std::size_t>(row) * width) + column;
}

}  // namespace rotini
