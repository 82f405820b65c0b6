#include "io/encodings.hpp"

#include <fmt/core.h>
#include <libdeflate.h>

#include <algorithm>
#include <memory>

namespace rotini {

std::string base64(std::string_view bytes) {
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  for (std::size_t first = 0; first < bytes.size(); first += 3) {
    const std::size_t present = std::min<std::size_t>(3, bytes.size() - first);
    unsigned group = 0;
    for (std::size_t i = 0; i < present; ++i)
      group |= static_cast<unsigned char>(bytes[first + i]) << (16 - 8 * i);
    for (std::size_t i = 0; i <= present; ++i)
      text[(first / 3 * 4) + i] = base64_digits[group >> (18 - 6 * i) & 63U];
  }
  return text;
}

namespace {

void append_at_level(int level, std::string_view bytes, std::string& stream) {
  const std::unique_ptr<libdeflate_compressor, decltype(&libdeflate_free_compressor)> compressor(
      libdeflate_alloc_compressor(level), libdeflate_free_compressor);
  if (compressor == nullptr) throw std::bad_alloc();
  const std::size_t start = stream.size();
  stream.resize(start + libdeflate_zlib_compress_bound(compressor.get(), bytes.size()));
  stream.resize(start + libdeflate_zlib_compress(compressor.get(), bytes.data(), bytes.size(),
                                                 &stream[start], stream.size() - start));
}

/// Judged by samples. The digits of a computed field mostly do not repeat.
bool is_worth_compressing(std::string_view bytes) {
  constexpr std::size_t samples = 8;
  constexpr std::size_t sample_bytes = 4096;
  if (bytes.size() < 4 * samples * sample_bytes) return true;
  std::string sampled;
  for (std::size_t k = 0; k < samples; ++k)
    sampled += bytes.substr(k * (bytes.size() / samples), sample_bytes);
  std::string compressed;
  append_at_level(1, sampled, compressed);
  return 10 * compressed.size() < 8 * sampled.size();
}

}  // namespace

void append_compressed(std::string_view bytes, std::string& stream) {
  append_at_level(is_worth_compressing(bytes) ? 1 : 0, bytes, stream);
}

std::string markup_text(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("<>&\"'").find(c) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(c));
    } else {
      escaped += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
  }
  return escaped;
}

}  // namespace rotini
