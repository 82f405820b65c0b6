#include "io/gmsh/scanner.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <utility>
#include "io/text.hpp"

namespace rotini::gmsh {
namespace {

bool is_blank(char c) { return c == ' ' || c == '\n' || c == '\r' || c == '\t'; }

constexpr std::size_t longest_quote = 30;

}  // namespace

Scanner::Scanner(std::string_view content, std::string file_name)
    : content_(content), file_name_(std::move(file_name)) {}

void Scanner::skip_blanks() {
  for (; offset_ < content_.size() && is_blank(content_[offset_]); ++offset_) {
    if (content_[offset_] == '\n') ++line_;
  }
}

std::string_view Scanner::word() {
  skip_blanks();
  const std::size_t start = offset_;
  while (offset_ < content_.size() && !is_blank(content_[offset_])) ++offset_;
  if (offset_ == start) throw truncated();
  return content_.substr(start, offset_ - start);
}

std::string_view Scanner::rest_of_line() {
  const std::size_t end = std::min(content_.find('\n', offset_), content_.size());
  const std::string_view rest = content_.substr(offset_, end - offset_);
  offset_ = std::min(end + 1, content_.size());
  ++line_;
  return rest;
}

std::string Scanner::next_section() {
  for (skip_blanks(); offset_ < content_.size(); skip_blanks()) {
    const std::string_view first = word();
    rest_of_line();
    if (first.starts_with('$')) return section_ = printable(first, longest_quote);
  }
  return "";
}

void Scanner::end_section() {
  const std::string end = "$End" + section_.substr(1);
  const std::string_view found = word();
  if (found == end) return;
  throw damaged(fmt::format("expected {} but found '{}', so a count is wrong", end,
                            printable(found, longest_quote)));
}

void Scanner::skip_section() {
  const std::size_t end = content_.find("$End" + section_.substr(1), offset_);
  const std::string_view skipped = content_.substr(offset_, end - offset_);
  line_ += std::ranges::count(skipped, '\n');
  offset_ += skipped.size();
  end_section();
}

template <typename T>
T Scanner::parsed(const char* expected) {
  std::string_view text = word();
  if (text.starts_with('+')) text.remove_prefix(1);
  T value{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error == std::errc{} && end == text.end()) return value;
  throw damaged(fmt::format("expected {} in {} but found '{}'", expected, section_,
                            printable(text, longest_quote)));
}

template <typename T>
T Scanner::raw() {
  std::array<char, sizeof(T)> bytes{};
  if (content_.copy(bytes.data(), sizeof(T), offset_) < sizeof(T)) throw truncated();
  offset_ += sizeof(T);
  if (format_.swapped) std::ranges::reverse(bytes);
  return std::bit_cast<T>(bytes);
}

std::int64_t Scanner::text_integer() { return parsed<std::int64_t>("a whole number"); }

int Scanner::integer() { return is_binary_ ? raw<std::int32_t>() : parsed<int>("a whole number"); }

std::int64_t Scanner::size() {
  if (!is_binary_) return text_integer();
  return format_.size_bytes == 4 ? raw<std::uint32_t>() : raw<std::int64_t>();
}

double Scanner::real() { return is_binary_ ? raw<double>() : parsed<double>("a number"); }

std::int64_t Scanner::checked_count(std::int64_t items) const {
  if (items < 0 || std::cmp_greater(items, (content_.size() - offset_) / 2)) {
    throw damaged(
        fmt::format("{} declares {} items, which the rest of the file cannot hold, so it "
                    "may be truncated",
                    section_, items));
  }
  return items;
}

std::int64_t Scanner::position() const {
  return is_binary_ ? static_cast<std::int64_t>(offset_) : line_;
}

Origin Scanner::origin(std::int64_t position) const {
  return {fmt::format("{}:{}{}", file_name_, is_binary_ ? " byte " : "", position)};
}

Error Scanner::damaged(const std::string& what) const {
  if (offset_ == content_.size()) return truncated();  // the last value may be cut short
  return input_error(origin(), "{}. The mesh file is damaged: export or copy it again.", what);
}

Error Scanner::truncated() const {
  return input_error(origin(),
                     "the mesh file is truncated: it ends inside {}. Export or copy it again.",
                     section_);
}

}  // namespace rotini::gmsh
