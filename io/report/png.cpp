#include "io/report/png.hpp"

#include <libdeflate.h>

#include "io/encodings.hpp"

namespace rotini {
namespace {

std::string big_endian(std::size_t number) {
  std::string bytes;
  for (const unsigned shift : {24U, 16U, 8U, 0U}) bytes += static_cast<char>(number >> shift);
  return bytes;
}

std::string chunk(const char* type, const std::string& data) {
  const std::string checked = type + data;
  return big_endian(data.size()) + checked +
         big_endian(libdeflate_crc32(0, checked.data(), checked.size()));
}

}  // namespace

std::string encode_png(std::string_view pixels, int width, std::span<const Colour> palette) {
  std::string rows;  // each begins with 0, for no filter
  for (std::size_t first = 0; first < pixels.size(); first += width)
    (rows += '\0') += pixels.substr(first, width);
  std::string compressed;
  append_compressed(rows, compressed);
  std::string colours;
  for (const Colour& colour : palette) colours.append(colour.begin(), colour.end());
  // 8 bits a pixel, a palette, and the defaults of compression, filtering and interlacing.
  const std::string form{8, 3, 0, 0, 0};
  return "\x89PNG\r\n\x1a\n" +
         chunk("IHDR", big_endian(width) + big_endian(pixels.size() / width) + form) +
         chunk("PLTE", colours) + chunk("tRNS", std::string(1, '\0')) + chunk("IDAT", compressed) +
         chunk("IEND", "");
}

}  // namespace rotini
