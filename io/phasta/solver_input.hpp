#pragma once

#include <map>
#include <string>
#include <vector>

#include "phasta_core/support/error.hpp"

namespace rotini::phasta {

/// The "key: value" lines of solver.inp, over those of input.config. Each call throws an input
/// error that names the line if a value does not fit.
class SolverInput {
 public:
  explicit SolverInput(std::string file_name) : file_name_(std::move(file_name)) {}

  /// Later lines win. Defaults are never reported as having no effect.
  void add_lines(const std::string& text, const std::string& file_name, bool are_defaults);
  void set(const std::string& key, const std::string& value, const Origin& origin);

  [[nodiscard]] bool has(const std::string& key) const { return settings_.contains(key); }
  [[nodiscard]] Origin origin(const std::string& key) const;

  /// A null `fallback` makes the key required.
  std::string text(const std::string& key, const char* fallback = nullptr);
  std::vector<double> numbers(const std::string& key, const char* fallback = nullptr);
  double number(const std::string& key, const char* fallback = nullptr);
  double positive(const std::string& key, const char* fallback = nullptr);
  int count(const std::string& key, int least, const char* fallback = nullptr);
  /// The position of the value in `choices`, whose first is the default.
  int choice(const std::string& key, const std::vector<std::string>& choices);
  bool flag(const std::string& key, bool fallback);
  /// Refuses any other value than `allowed`, as one that asks for `feature`.
  void require_default(const std::string& key, const char* allowed, const char* feature);

  /// On the lines that nothing has asked for, were overridden, or are no settings.
  [[nodiscard]] std::vector<std::string> notices() const;

 private:
  struct Setting {
    std::string value;
    Origin origin;
    bool is_default = false;
  };

  std::string file_name_;
  std::map<std::string, Setting> settings_;
  std::vector<std::string> asked_;
  std::vector<std::string> line_notices_;
};

}  // namespace rotini::phasta
