#include "io/tables/word_scanner.hpp"

#include <algorithm>

#include "io/text.hpp"

namespace rotini {
namespace {

constexpr std::string_view blanks = " \t\n\r\f;'\"\x1A";
constexpr std::string_view hard_space = "\u00A0";

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool begins_comment(std::string_view text) {
  return (text[0] == '#' && !begins_spreadsheet_error(text)) || text[0] == '%' ||
         text.starts_with("--");
}

/// The bytes of the separator that the text begins with, if any.
std::size_t separator_in(std::string_view text) {
  if (text[0] >= '.' && text[0] <= '9') return 0;
  if (text.starts_with(hard_space)) return hard_space.size();
  return text[0] == ',' || blanks.find(text[0]) != std::string_view::npos ? 1 : 0;
}

}  // namespace

WordScanner::WordScanner(std::string_view text, std::string file_name)
    : text_(text), file_name_(std::move(file_name)) {
  for (std::size_t at = text.find('.', 1); !has_points_ && at != std::string_view::npos;
       at = text.find('.', at + 1))
    has_points_ = is_digit(text[at - 1]);
  advance();
}

void WordScanner::check_comma() const {
  if (has_points_ || next_ == 0 || next_ + 1 == text_.size() || !is_digit(text_[next_ - 1]) ||
      !is_digit(text_[next_ + 1]))
    return;
  // Several in a row part whole numbers.
  const std::string stops = std::string(blanks) + ',';
  const std::size_t before = text_.find_last_of(stops, next_ - 1);
  const std::size_t after = text_.find_first_of(stops, next_ + 1);
  const auto is_comma = [&](std::size_t at) { return at < text_.size() && text_[at] == ','; };
  if (is_comma(before) || is_comma(after)) return;
  throw input_error(
      origin(),
      "the comma in '{}' is ambiguous: it could mark decimals or thousands, or part two "
      "numbers. Save the file with decimal points, and spaces between the numbers.",
      text_.substr(before + 1, std::min<std::size_t>(after - before - 1, 40)));
}

void WordScanner::skip_blanks() {
  while (next_ < text_.size()) {
    const std::string_view rest = text_.substr(next_);
    if (begins_comment(rest)) {
      next_ = std::min(text_.find('\n', next_), text_.size());
      continue;
    }
    const std::size_t length = separator_in(rest);
    if (length == 0) return;
    if (rest[0] == ',') check_comma();
    if (rest[0] == '\n' && rest.size() > 1) ++line_;
    next_ += length;
  }
}

void WordScanner::advance() {
  if (word_ == "/") return skip_line();
  skip_blanks();
  const std::size_t first = next_;
  if (next_ < text_.size()) ++next_;
  while (next_ < text_.size() && text_[first] != '/' && text_[next_] != '/' &&
         separator_in(text_.substr(next_)) == 0 && !begins_comment(text_.substr(next_)))
    ++next_;
  word_ = text_.substr(first, next_ - first);
}

void WordScanner::skip_line() {
  next_ = std::min(text_.find('\n', next_), text_.size());
  word_ = {};
  advance();
}

}  // namespace rotini
