#include "io/text.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <optional>

namespace rotini {
namespace {

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string source(bytes);
  std::string text(3 * bytes.size(), '\0');
  char* in = source.data();
  char* out = text.data();
  std::size_t in_left = source.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

/// From the byte-order mark, or from the zeros round a first character that is ASCII.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 4) return nullptr;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
  return nullptr;
}

void unify_line_ends(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

}  // namespace

std::string decode_text(std::string bytes, const Origin& origin) {
  const char* encoding = wide_encoding(bytes);
  const bool is_ascii = std::ranges::all_of(bytes, [](unsigned char c) { return c < 0x80; });
  if (encoding == nullptr && !is_ascii && !to_utf8(bytes, "UTF-8")) encoding = "WINDOWS-1252";
  if (encoding != nullptr) {
    std::optional<std::string> text = to_utf8(bytes, encoding);
    if (!text) throw input_error(origin, "this is not text in a known encoding. Save it as UTF-8.");
    bytes = std::move(*text);
  }
  while (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  unify_line_ends(bytes);
  return bytes;
}

std::string trimmed(const std::string& text, const char* blanks) {
  const std::size_t first = text.find_first_not_of(blanks);
  return first == std::string::npos ? ""
                                    : text.substr(first, text.find_last_not_of(blanks) + 1 - first);
}

std::string printable(std::string_view bytes, std::size_t most) {
  std::string text(bytes.substr(0, most));
  std::ranges::replace_if(text, [](char c) { return c < ' ' || c > '~'; }, '?');
  return text;
}

std::string with_plain_exponents(std::string numbers) {
  std::ranges::replace_if(numbers, [](char c) { return c == 'd' || c == 'D'; }, 'e');
  return numbers;
}

bool begins_spreadsheet_error(std::string_view text) {
  constexpr std::array errors{"#N/A", "#NV",  "#DIV/0", "#VALUE", "#WERT",
                              "#REF", "#NUM", "#NAME",  "#NULL"};
  return std::ranges::any_of(errors, [&](const char* start) { return text.starts_with(start); });
}

}  // namespace rotini
