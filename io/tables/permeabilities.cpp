#include "io/tables/permeabilities.hpp"

#include <fmt/format.h>

#include <cctype>

#include "io/tables/number_table.hpp"
#include "io/tables/word_scanner.hpp"

namespace rotini {
namespace {

constexpr std::array<std::string_view, 3> array_names{"PERMX", "PERMY", "PERMZ"};

std::string capitals(std::string_view word) {
  std::string text(word.substr(0, 40));
  for (char& c : text) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  return text;
}

bool is_keyword(std::string_view word) {
  return !word.empty() && std::isalpha(static_cast<unsigned char>(word[0])) != 0;
}

/// 0 to 2, or 3 if it is not one of `array_names`.
int direction_of(std::string_view word) {
  return static_cast<int>(std::ranges::find(array_names, capitals(word)) - array_names.begin());
}

class Reader {
 public:
  Reader(std::string_view text, const std::string& file_name, const Grid& grid)
      : words_(text, file_name), file_name_(file_name), grid_(grid) {}

  [[nodiscard]] bool names_an_array() const {
    for (WordScanner words = words_; !words.word().empty(); words.skip_line()) {
      if (is_keyword(words.word()) && direction_of(words.word()) < 3) return true;
    }
    return false;
  }

  Permeabilities read_plain() {
    // Titles may come first.
    while (is_keyword(words_.word()) && !is_missing_value(words_.word())) words_.skip_line();
    const List list = read_list(3);
    if (words_.word() == "/") words_.advance();
    if (!words_.word().empty()) throw not_a_number();
    const auto blocks =
        static_cast<int>(std::min(list.count / static_cast<double>(grid_.cells()), 4.0));
    if (list.count != blocks * static_cast<double>(grid_.cells()) ||
        (blocks != 1 && blocks != grid_.dimension && blocks != 3)) {
      throw input_error(
          words_.origin(),
          "the file ends here after {} values, but the grid of {} needs {}, or {} for a "
          "diagonal. Correct the file or mesh.box.cells.",
          list.count, size_text(), grid_.cells(), grid_.dimension * grid_.cells());
    }
    Permeabilities result;
    for (int d = 0; d < std::min(blocks, grid_.dimension); ++d) {
      const auto first = list.values.begin() + (d * grid_.cells());
      result.components.emplace_back(first, first + grid_.cells());
    }
    if (blocks == 1) return result;
    result.notices.push_back(fmt::format(
        "{} is read as the x component of all cells, then the y component, {}.", file_name_,
        blocks == 2            ? "and not by cell"
        : grid_.dimension == 3 ? "then the z component"
                               : "and a third that 2D has no use for"));
    return result;
  }

  Permeabilities read_deck() {
    while (!words_.word().empty()) read_keyword();
    if (arrays_[0].empty())
      throw input_error({file_name_}, "found no PERMX. Give one, with a value for each cell.");
    Permeabilities result;
    const bool is_scalar = arrays_[1].empty() && (grid_.dimension == 2 || arrays_[2].empty());
    for (int d = 0; d < (is_scalar ? 1 : grid_.dimension); ++d) {
      result.components.push_back(arrays_[arrays_[d].empty() ? 0 : d]);
      if (!arrays_[d].empty()) continue;
      result.notices.push_back(
          fmt::format("{} has no {}, so that is taken as PERMX.", file_name_, array_names[d]));
    }
    if (!skipped_.empty()) {
      result.notices.push_back(fmt::format("{}: only permeabilities are read, and not {}.",
                                           file_name_, fmt::join(skipped_, ", ")));
    }
    return result;
  }

 private:
  struct List {
    std::vector<double> values;  ///< as far as they can be of use
    double count = 0;
  };

  static bool is_missing_value(std::string_view word) {
    const std::string text = capitals(word);
    return text == "NAN" || text == "NA" || text == "N" || text == "NULL" ||
           text.starts_with("INF");
  }

  [[nodiscard]] std::string size_text() const {
    return fmt::format("{}", fmt::join(std::span(grid_.size).first(grid_.dimension), " x "));
  }

  [[nodiscard]] Error not_a_number() const {
    return input_error(words_.origin(),
                       "'{}' is not a number, or a repeat such as 12*0.5. Correct it, or begin the "
                       "line with -- to leave it out.",
                       words_.word().substr(0, 40));
  }

  /// Up to a slash, a keyword or the end.
  List read_list(int most_blocks) {
    List list;
    const auto most = static_cast<double>(most_blocks * grid_.cells());
    for (; !words_.word().empty() && words_.word() != "/" && !is_keyword(words_.word());
         words_.advance()) {
      const std::string_view word = words_.word();
      const std::size_t star = word.find('*');
      const std::optional<double> repeats =
          star == std::string_view::npos ? 1 : number_in(std::string(word.substr(0, star)));
      const std::optional<double> value = number_in(std::string(word.substr(star + 1)));
      if (!repeats || !value || *repeats < 1 || *repeats != std::round(*repeats))
        throw not_a_number();
      if (!(*value > 0)) {
        const Grid::Place place = grid_.place(std::ssize(list.values) % grid_.cells());
        throw input_error(words_.origin(),
                          "value {} is {}, so the mobility of cell ({}, {}, {}) is not positive "
                          "definite. Correct it; a barrier needs a small positive one.",
                          list.count + 1, *value, place[0] + 1, place[1] + 1, place[2] + 1);
      }
      list.count += *repeats;
      list.values.resize(static_cast<std::size_t>(std::min(list.count, most)), *value);
    }
    return list;
  }

  /// Its words, up to the slash.
  std::vector<std::string> read_record() {
    std::vector<std::string> record;
    for (; !words_.word().empty() && words_.word() != "/"; words_.advance())
      record.push_back(capitals(words_.word()));
    words_.advance();
    return record;
  }

  void read_array(const std::string& name, const Origin& origin) {
    List list = read_list(1);
    if (is_missing_value(words_.word())) throw not_a_number();
    if (list.count != static_cast<double>(grid_.cells())) {
      throw input_error(
          origin,
          "{} has {} values up to line {}, but the grid of {} needs {}. Correct the file "
          "or mesh.box.cells.",
          name, list.count, words_.line(), size_text(), grid_.cells());
    }
    arrays_[direction_of(name)] = std::move(list.values);
  }

  void check_size(const Origin& origin) {
    const std::vector<std::string> record = read_record();
    for (int d = 0; d < 3; ++d) {
      if (d < count(record) && record[d] == std::to_string(grid_.size[d])) continue;
      throw input_error(origin, "the deck's grid is not the case's {}. Correct mesh.box.cells.",
                        size_text());
    }
  }

  /// The records of a keyword that changes arrays, up to an empty one.
  void read_changes(const std::string& keyword) {
    while (true) {
      const Origin origin = words_.origin();
      const std::vector<std::string> record = read_record();
      if (record.empty()) return;
      const int target = record.size() < 2 ? 3 : direction_of(record[keyword == "COPY" ? 1 : 0]);
      if (target == 3) continue;
      const int source = direction_of(record[0]);
      const double factor = keyword == "COPY" ? 1 : number_in(record[1]).value_or(0);
      if (record.size() > 2 || source == 3 || arrays_[source].empty() || !(factor > 0) ||
          (keyword != "COPY" && keyword != "MULTIPLY")) {
        throw input_error(
            origin,
            "only COPY and MULTIPLY of a whole permeability that is given above can be "
            "read. Export the arrays with this {} applied.",
            keyword);
      }
      arrays_[target] = arrays_[source];
      for (double& value : arrays_[target]) value *= factor;
    }
  }

  void read_keyword() {
    const auto is_among = [](const std::string& word,
                             std::initializer_list<std::string_view> list) {
      return std::ranges::count(list, word) > 0;
    };
    if (words_.word() == "/") return words_.advance();
    if (!is_keyword(words_.word()))
      throw input_error(words_.origin(),
                        "'{}' belongs to no keyword. Remove it, or the slash before it.",
                        words_.word().substr(0, 40));
    const std::string keyword = capitals(words_.word());
    const Origin origin = words_.origin();
    words_.advance();
    if (direction_of(keyword) < 3) return read_array(keyword, origin);
    if (is_among(keyword, {"DIMENS", "SPECGRID"})) return check_size(origin);
    if (is_among(keyword, {"COPY", "MULTIPLY", "EQUALS", "ADD", "MINVALUE", "MAXVALUE"}))
      return read_changes(keyword);
    if (is_among(keyword, {"INCLUDE", "BOX", "PERMXY", "PERMYZ", "PERMZX", "OPERATE"})) {
      throw input_error(origin,
                        "{} could change the permeabilities, and cannot be read. Give a file "
                        "with the whole arrays PERMX, PERMY and PERMZ.",
                        keyword);
    }
    if (is_among(keyword, {"ECHO", "NOECHO", "GRID", "END"})) return;
    if (skipped_.size() < 12 && std::ranges::count(skipped_, keyword) == 0)
      skipped_.push_back(keyword);
    while (!words_.word().empty() && !is_keyword(words_.word())) words_.advance();
  }

  WordScanner words_;
  std::string file_name_;
  Grid grid_;
  std::array<std::vector<double>, 3> arrays_;
  std::vector<std::string> skipped_;
};

}  // namespace

Permeabilities read_permeabilities(std::string_view text, const std::string& file_name,
                                   const Grid& grid) {
  Reader reader(text, file_name, grid);
  return reader.names_an_array() ? reader.read_deck() : reader.read_plain();
}

}  // namespace rotini
