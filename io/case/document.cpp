#include "io/case/document.hpp"

#include <sstream>

#include "phasta_core/support/error.hpp"

namespace rotini {
namespace {

constexpr std::string_view override_prefix = "--set ";

std::string line_of(const std::string& text, std::size_t number) {
  std::istringstream lines(text);
  std::string line;
  for (std::size_t i = 0; i < number; ++i) std::getline(lines, line);
  line.erase(0, line.find_first_not_of(" \t"));
  return line.size() <= 100 ? line : line.substr(0, 100) + "...";
}

Error syntax_error(const toml::parse_error& error, const std::string& text) {
  const std::string line = line_of(text, error.source().begin.line);
  const std::string_view fault = error.description();
  std::string_view remedy =
      "Correct its TOML: text and formulas go in straight quotes, and numbers "
      "are written as 0.5 or 1e-3.";
  if (fault.find("redefine") != std::string_view::npos) {
    remedy = "The key or table is repeated: keep only one.";
  } else if (line.find("\u00a0") != std::string::npos) {
    remedy = "The line has a no-break space, as text from a web page may. Type a plain one.";
  } else if (line.find('\\') != std::string::npos) {
    remedy = "Write paths with forward slashes.";
  }
  return input_error({place_of(error.source())}, "{}, in: {}\n  {}", fault, line, remedy);
}

/// toml++ bounds the nesting of values, but follows a dotted key until the stack is full.
void refuse_deep_keys(const std::string& text, const std::string& file_name) {
  constexpr int most_dots = 256;
  int line = 1;
  int dots = 0;  // since the last sign that no key holds
  char quote = 0;
  bool is_comment = false;
  for (const char c : text) {
    if (c == '\n') {
      ++line;
      dots = 0;
      quote = 0;
      is_comment = false;
    } else if (quote != 0 || is_comment) {
      if (c == quote) quote = 0;
    } else if (c == '"' || c == '\'' || c == '#') {
      is_comment = c == '#';
      quote = is_comment ? '\0' : c;
    } else if (std::string_view("=,+*/(").find(c) != std::string_view::npos) {
      dots = 0;
    } else if (c == '.' && ++dots > most_dots) {
      throw input_error({fmt::format("{}:{}", file_name, line)},
                        "a key has more than {} dots. Correct the line.", most_dots);
    }
  }
}

/// Tables that a dotted key only passes through are merged; any other value replaces the old one.
void merge(toml::table&& changes, toml::table& target) {
  for (auto&& [key, value] : changes) {
    toml::table* const inner = value.as_table();
    toml::table* const existing = target.get_as<toml::table>(key);
    if (inner != nullptr && !inner->is_inline() && existing != nullptr) {
      merge(std::move(*inner), *existing);
    } else {
      target.erase(key);
      target.insert(key, std::move(value));
    }
  }
}

toml::table parse_override(const std::string& assignment) {
  const std::string source = std::string(override_prefix) + assignment;
  const std::size_t equals = assignment.find('=');
  refuse_deep_keys(assignment.substr(0, equals), "--set");
  if (equals != std::string::npos) {
    std::ostringstream as_string;
    as_string << assignment.substr(0, equals + 1) << toml::value(assignment.substr(equals + 1));
    for (const std::string& text : {assignment, as_string.str()}) {
      try {
        return toml::parse(text, std::string_view(source));
      } catch (const toml::parse_error&) {
        continue;  // not TOML, so it is a bare string
      }
    }
  }
  throw input_error({source}, "expected KEY=VALUE, as in --set time.end=2.");
}

}  // namespace

std::string place_of(const toml::source_region& source) {
  if (source.path == nullptr) return "the case file";
  if (source.path->starts_with(override_prefix)) return *source.path;
  return fmt::format("{}:{}", *source.path, source.begin.line);
}

toml::table parse_document(const std::string& text, const std::string& file_name,
                           const std::vector<std::string>& overrides) {
  refuse_deep_keys(text, file_name);
  toml::table document;
  try {
    document = toml::parse(text, std::string_view(file_name));
  } catch (const toml::parse_error& error) {
    throw syntax_error(error, text);
  }
  for (const std::string& assignment : overrides) merge(parse_override(assignment), document);
  return document;
}

}  // namespace rotini
