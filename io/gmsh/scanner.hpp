#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "phasta_core/support/error.hpp"

namespace rotini::gmsh {

/// Reads the values of a gmsh file, as text or binary, and knows where it is. Every read throws an
/// input error if the file ends or holds something else.
class Scanner {
 public:
  struct Binary {
    int size_bytes = 8;
    bool swapped = false;
  };

  Scanner(std::string_view content, std::string file_name);

  /// From here on, numbers are binary.
  void use_binary(const Binary& format) {
    format_ = format;
    is_binary_ = true;
  }
  [[nodiscard]] bool is_binary() const { return is_binary_; }

  /// Moves past the next line that starts with '$' and returns its name, or "" at the end.
  std::string next_section();
  /// Expects the end of the current section.
  void end_section();
  void skip_section();

  /// The next word. Numbers in the header and in a few counts are text in any file.
  std::string_view word();
  std::int64_t text_integer();
  std::string_view rest_of_line();

  int integer();
  /// A `size_t` in a binary file.
  std::int64_t size();
  double real();

  /// Refuses a count of items that the rest of the file cannot hold.
  [[nodiscard]] std::int64_t checked_count(std::int64_t items) const;

  /// The line, or in a binary file the byte.
  [[nodiscard]] std::int64_t position() const;
  [[nodiscard]] Origin origin(std::int64_t position) const;
  [[nodiscard]] Origin origin() const { return origin(position()); }

  /// "…: WHAT. The file is damaged: …"
  [[nodiscard]] Error damaged(const std::string& what) const;

 private:
  void skip_blanks();
  [[nodiscard]] Error truncated() const;
  template <typename T>
  T raw();
  template <typename T>
  T parsed(const char* expected);

  std::string_view content_;
  std::string file_name_;
  std::string section_;
  std::size_t offset_ = 0;
  std::int64_t line_ = 1;
  bool is_binary_ = false;
  Binary format_;
};

}  // namespace rotini::gmsh
