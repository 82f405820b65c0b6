#include "io/phasta/solver_input.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "io/text.hpp"
#include "phasta_core/support/spelling.hpp"

namespace rotini::phasta {

void SolverInput::add_lines(const std::string& text, const std::string& file_name,
                            bool are_defaults) {
  std::istringstream lines(text);
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    const Origin origin{fmt::format("{}:{}", file_name, ++number)};
    line = trimmed(line.substr(0, line.find('#')));
    const std::size_t colon = line.find(':');
    if (colon == std::string::npos) {
      // PHASTA's own files group their lines under titles, in braces.
      if (!are_defaults && line.find('=') != std::string::npos) {
        line_notices_.push_back(origin.place + " has no colon, so it sets nothing.");
      }
      continue;
    }
    const std::string key = trimmed(line.substr(0, colon));
    const std::string value = trimmed(line.substr(colon + 1));
    if (value.starts_with("NODEFAULT")) continue;
    if (has(key) && !settings_[key].is_default && settings_[key].value != value) {
      line_notices_.push_back(
          fmt::format("{}: '{}' is set again, and this last value holds.", origin.place, key));
    }
    settings_[key] = {value, origin, are_defaults};
  }
}

void SolverInput::set(const std::string& key, const std::string& value, const Origin& origin) {
  settings_[trimmed(key)] = {trimmed(value), origin};
}

Origin SolverInput::origin(const std::string& key) const {
  return {(has(key) ? settings_.at(key).origin.place : file_name_) + ": " + key};
}

std::string SolverInput::text(const std::string& key, const char* fallback) {
  asked_.push_back(key);
  if (has(key)) return settings_[key].value;
  if (fallback != nullptr) return fallback;
  std::string hint;
  for (const auto& [other, setting] : settings_) {
    if (!setting.is_default && is_misspelling(other, key)) {
      hint = fmt::format(" {} has '{}'.", setting.origin.place, other);
    }
  }
  throw input_error({file_name_}, "the key '{0}' is missing.{1} Add a line '{0}: VALUE'.", key,
                    hint);
}

std::vector<double> SolverInput::numbers(const std::string& key, const char* fallback) {
  const std::string value = text(key, fallback);
  // PHASTA's own input.config has a remark in parentheses after a number.
  std::istringstream words(with_plain_exponents(
      value.substr(0, value.ends_with(')') ? value.find(" (") : value.size())));
  std::vector<double> found;
  for (std::string word; words >> word;) {
    std::istringstream digits(word);
    if (!(digits >> found.emplace_back()) || !digits.eof()) {
      throw input_error(origin(key), "found '{}'. Give numbers, with a point for decimals.", value);
    }
  }
  return found;
}

double SolverInput::number(const std::string& key, const char* fallback) {
  const std::vector<double> values = numbers(key, fallback);
  if (values.size() != 1)
    throw input_error(origin(key), "found {} numbers. Give one.", values.size());
  return values[0];
}

double SolverInput::positive(const std::string& key, const char* fallback) {
  const double value = number(key, fallback);
  if (value <= 0) throw input_error(origin(key), "found {}. Give a positive number.", value);
  return value;
}

int SolverInput::count(const std::string& key, int least, const char* fallback) {
  const double value = number(key, fallback);
  if (value < least || value > 1e9 || value != std::round(value)) {
    throw input_error(origin(key), "found {}. Give a whole number from {} to 1000000000.", value,
                      least);
  }
  return static_cast<int>(value);
}

int SolverInput::choice(const std::string& key, const std::vector<std::string>& choices) {
  const std::string value = text(key, choices[0].c_str());
  const auto found = std::ranges::find(choices, value);
  if (found == choices.end()) {
    throw input_error(origin(key), "'{}' is not supported.{} Use one of: {}.", value,
                      suggestion(value, choices), listed(choices));
  }
  return static_cast<int>(found - choices.begin());
}

bool SolverInput::flag(const std::string& key, bool fallback) {
  return (choice(key, {fallback ? "True" : "False", fallback ? "False" : "True"}) == 0) == fallback;
}

void SolverInput::require_default(const std::string& key, const char* allowed,
                                  const char* feature) {
  const std::string value = text(key, allowed);
  double expected = 0;
  const bool is_number = static_cast<bool>(std::istringstream(allowed) >> expected);
  const std::vector<double> found = is_number ? numbers(key, allowed) : std::vector<double>();
  if (is_number ? !found.empty() && found[0] == expected : value == allowed) return;
  throw input_error(origin(key),
                    "'{}' asks for {}, which this version does not have. It needs '{}: {}'.", value,
                    feature, key, allowed);
}

std::vector<std::string> SolverInput::notices() const {
  std::vector<std::string> notices = line_notices_;
  std::vector<std::string> unused;
  for (const auto& [key, setting] : settings_) {
    if (setting.is_default || std::ranges::count(asked_, key) > 0) continue;
    const auto is_slip_for = [&key = key](const std::string& known) {
      return is_misspelling(key, known);
    };
    const auto meant = std::ranges::find_if(asked_, is_slip_for);
    unused.push_back(meant != asked_.end() ? fmt::format("'{}' (did you mean '{}'?)", key, *meant)
                                           : "'" + key + "'");
  }
  if (!unused.empty())
    notices.push_back(
        fmt::format("{}: these keys have no effect: {}.", file_name_, listed(unused)));
  return notices;
}

}  // namespace rotini::phasta
