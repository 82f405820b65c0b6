#pragma once

#include <string>

#include "phasta_core/support/error.hpp"

namespace rotini {

/// The words of a list of numbers, or of an Eclipse deck. Blanks, commas, semicolons and quotes
/// part them. A slash is a word, and like --, # and % it ends its line.
class WordScanner {
 public:
  /// The text must outlive this.
  WordScanner(std::string_view text, std::string file_name);

  /// Empty at the end.
  [[nodiscard]] std::string_view word() const { return word_; }
  void advance();
  /// To the first word of a later line.
  void skip_line();
  [[nodiscard]] int line() const { return line_; }
  [[nodiscard]] Origin origin() const { return {fmt::format("{}:{}", file_name_, line_)}; }

 private:
  void skip_blanks();
  /// Throws an input error if the comma here could be a decimal mark.
  void check_comma() const;

  std::string_view text_;
  std::string file_name_;
  bool has_points_ = false;
  std::size_t next_ = 0;
  int line_ = 1;
  std::string_view word_;
};

}  // namespace rotini
