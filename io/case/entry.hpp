#pragma once

#include <toml++/toml.h>

#include <optional>
#include <string>
#include <vector>

#include "io/case/case_file.hpp"
#include "phasta_core/expression/formula.hpp"

/// Typed reading of a TOML document. Each call throws an input error if the value does not fit.
namespace rotini {

/// What the readers of one document share.
struct ReadContext {
  Constants constants;
  /// The known keys that nothing has read yet. Those left at the end had no effect.
  std::vector<std::pair<const toml::node*, Origin>> unread;
  std::vector<VectorLength> vector_lengths;
  std::map<std::string, Origin> first_use;  ///< of each name in a formula
  std::vector<std::string> notices;
  std::filesystem::path folder;  ///< of the case
  TextReader read_text;
};

class Table;

/// One value, and where it stands.
class Entry {
 public:
  Entry(const toml::node& node, std::string path, std::string place, ReadContext& context);

  [[nodiscard]] Origin origin() const;
  [[nodiscard]] const toml::node& node() const { return *node_; }
  [[nodiscard]] ReadContext& context() const { return *context_; }

  /// A number, or a formula of the constants.
  [[nodiscard]] double real() const;
  [[nodiscard]] double positive() const;
  [[nodiscard]] double real_in(double least, double most) const;
  [[nodiscard]] int integer_in(int least, int most) const;
  [[nodiscard]] bool boolean() const;
  [[nodiscard]] std::string text() const;
  /// Text, or a whole number as text.
  [[nodiscard]] std::string name() const;
  /// A path from the case's folder.
  [[nodiscard]] InputFile file() const;
  /// The position in `names`.
  [[nodiscard]] int choice(const std::vector<std::string>& names) const;

  [[nodiscard]] Formula formula() const;
  /// One without x, y or z.
  [[nodiscard]] Formula formula_of_time() const;
  [[nodiscard]] Formula formula_of_x() const;
  /// These two are to have the mesh's dimension.
  [[nodiscard]] VectorFormula vector_formula() const;
  [[nodiscard]] Vec3 point() const;
  /// Two or three numbers.
  [[nodiscard]] Vec3 coordinates() const;

  [[nodiscard]] std::vector<Entry> list() const;
  /// Refuses any key but these.
  [[nodiscard]] Table table(const std::vector<std::string>& keys) const;
  /// A table whose keys the user picks, in the order of the file.
  [[nodiscard]] std::vector<std::pair<std::string, Entry>> items() const;
  /// The one key of a table that decides which others it may have.
  [[nodiscard]] std::optional<Entry> peek(std::string_view key) const;

  /// Adds a notice, in which this text follows the entry's place.
  void note(std::string_view text) const;

 private:
  [[nodiscard]] Error mismatch(std::string_view expected) const;
  [[nodiscard]] std::vector<Entry> components() const;

  const toml::node* node_;
  std::string path_;
  std::string place_;
  ReadContext* context_;
};

/// A table with known keys. One that the file leaves out is empty.
class Table {
 public:
  Table(Origin origin, std::vector<std::pair<std::string, Entry>> items, ReadContext& context);

  [[nodiscard]] const Origin& origin() const { return origin_; }
  [[nodiscard]] ReadContext& context() const { return *context_; }
  [[nodiscard]] std::optional<Entry> find(std::string_view key) const;
  /// Throws if it is missing. `example` shows a value.
  [[nodiscard]] Entry at(std::string_view key, std::string_view example) const;
  [[nodiscard]] Table table(std::string_view key, const std::vector<std::string>& keys) const;

 private:
  Origin origin_;
  std::vector<std::pair<std::string, Entry>> items_;
  ReadContext* context_;
};

}  // namespace rotini
