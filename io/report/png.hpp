#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace rotini {

using Colour = std::array<std::uint8_t, 3>;  ///< red, green, blue

/// The bytes of a PNG file. `pixels` are positions in the palette, as [row from the top][column].
/// The palette's first colour is transparent.
std::string encode_png(std::string_view pixels, int width, std::span<const Colour> palette);

}  // namespace rotini
