#include "phasta_core/expression/formula.hpp"

#include <muParser.h>

#include <algorithm>
#include <cctype>
#include <numbers>

#include "phasta_core/support/spelling.hpp"

namespace rotini {
namespace {

const std::vector<std::string>& coordinate_names() {
  static const std::vector<std::string> names{"x", "y", "z", "t"};
  return names;
}

void define_built_ins(mu::Parser& parser) {
  parser.ClearConst();
  parser.DefineConst("pi", std::numbers::pi);
  parser.DefineFun("pow", +[](double base, double exponent) { return std::pow(base, exponent); });
  parser.DefineFun("mod", +[](double a, double b) { return a - (b * std::floor(a / b)); });
  parser.DefineFun("floor", +[](double a) { return std::floor(a); });
  parser.DefineFun("ceil", +[](double a) { return std::ceil(a); });
  parser.DefineFun("erf", +[](double a) { return std::erf(a); });
  parser.DefineFun("erfc", +[](double a) { return std::erfc(a); });
}

/// muParser would assign to a variable here, and return the value.
bool has_assignment(const std::string& text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '=') continue;
    const bool ends_comparison = i > 0 && std::string_view("<>!=").find(text[i - 1]) != text.npos;
    if (!ends_comparison && text[i + 1] != '=') return true;
  }
  return false;
}

Error syntax_error(const std::string& text, const mu::ParserError& error, const Origin& origin) {
  std::string reason = error.GetMsg();
  while (reason.ends_with('.')) reason.pop_back();
  const char* remedy = text.find("**") != std::string::npos
                           ? "Write powers with ^."
                           : "Check its brackets, operators and function names.";
  return input_error(origin, "cannot read the formula \"{}\": {}. {}", text, reason, remedy);
}

void set_text(mu::Parser& parser, std::string text, const Origin& origin) {
  if (text.size() > Formula::max_length) {
    throw input_error(origin, "the formula has {} characters, and the limit is {}. Shorten it.",
                      text.size(), Formula::max_length);
  }
  if (has_assignment(text)) {
    throw input_error(origin,
                      "the formula \"{}\" has an '='. Give the value alone, or compare "
                      "with '=='.",
                      text);
  }
  // muParser takes neither line breaks nor a space between a function and its bracket.
  std::ranges::replace_if(text, [](unsigned char c) { return std::isspace(c) != 0; }, ' ');
  for (std::size_t at = text.find(" ("); at != std::string::npos; at = text.find(" (")) {
    text.erase(at, 1);
  }
  define_built_ins(parser);
  parser.SetExpr(text);
}

}  // namespace

struct Formula::Compiled {
  mu::Parser parser;
  std::array<double, 4> coordinates{};  ///< x, y, z, t, where the parser reads them
  std::string text;
  Origin origin;
  std::array<bool, 4> uses{};
};

std::vector<std::string> Formula::names_in(const std::string& text, const Origin& origin) {
  try {
    mu::Parser parser;
    set_text(parser, text, origin);
    std::vector<std::string> names;
    for (const auto& [name, address] : parser.GetUsedVar()) names.push_back(name);
    return names;
  } catch (const mu::ParserError& error) {
    throw syntax_error(text, error, origin);
  }
}

bool Formula::is_free_name(const std::string& name) {
  const auto is_letter = [](unsigned char c) { return std::isalpha(c) != 0 || c == '_'; };
  const auto is_allowed = [&](unsigned char c) { return is_letter(c) || std::isdigit(c) != 0; };
  mu::Parser parser;
  define_built_ins(parser);
  return !name.empty() && name.size() < mu::MaxLenIdentifier && is_letter(name[0]) &&
         std::ranges::all_of(name, is_allowed) && name != "pi" &&
         std::ranges::count(coordinate_names(), name) == 0 && !parser.GetFunDef().contains(name);
}

Formula::Formula(const std::string& text, const Constants& constants, const Origin& origin) {
  auto compiled = std::make_shared<Compiled>();
  compiled->text = text;
  compiled->origin = origin;
  bool varies = false;
  try {
    set_text(compiled->parser, text, origin);
    for (const std::string& name : names_in(text, origin)) {
      const auto coordinate = std::ranges::find(coordinate_names(), name);
      if (coordinate != coordinate_names().end()) {
        compiled->parser.DefineVar(name,
                                   &compiled->coordinates[coordinate - coordinate_names().begin()]);
        compiled->uses[coordinate - coordinate_names().begin()] = true;
        varies = true;
      } else if (constants.contains(name)) {
        compiled->parser.DefineConst(name, constants.at(name));
      } else {
        std::vector<std::string> known = coordinate_names();
        known.emplace_back("pi");
        for (const auto& constant : constants) known.push_back(constant.first);
        throw input_error(origin,
                          "the formula \"{}\" uses the unknown name '{}'.{} Define it in "
                          "[constants], or use one of: {}.",
                          text, name, suggestion(name, known), listed(known));
      }
    }
    value_ = compiled->parser.Eval();
  } catch (const mu::ParserError& error) {
    throw syntax_error(text, error, origin);
  }
  if (compiled->parser.GetNumResults() != 1) {
    throw input_error(origin,
                      "the formula \"{}\" has a comma outside a function. Write decimals "
                      "with a point, and vectors as lists.",
                      text);
  }
  if (varies) {
    value_ = 0;
    compiled_ = std::move(compiled);
  } else if (!std::isfinite(value_)) {
    throw input_error(origin, "the formula \"{}\" has no finite value. Correct it.", text);
  }
}

double Formula::operator()(const Vec3& point, double time) const {
  if (is_constant()) return value_;
  compiled_->coordinates = {per_length_ * point[0], per_length_ * point[1], per_length_ * point[2],
                            time};
  const double value = compiled_->parser.Eval();
  if (!std::isfinite(value)) {
    throw Error(Failure::diverged,
                fmt::format("{}: the formula \"{}\" gives {} at {}, t = {:.6g}. Make it finite "
                            "there.",
                            compiled_->origin.place, compiled_->text,
                            std::isnan(value) ? "NaN" : "infinity", format_point(point, 3), time));
  }
  return (factor_ * value) + value_;
}

bool Formula::depends_on(int coordinate) const {
  return !is_constant() && compiled_->uses[coordinate];
}

bool Formula::operator==(const Formula& other) const {
  if (is_constant() != other.is_constant()) return false;
  return value_ == other.value_ &&
         (is_constant() || (factor_ == other.factor_ && per_length_ == other.per_length_ &&
                            compiled_->text == other.compiled_->text));
}

Vec3 VectorFormula::operator()(const Vec3& point, double time) const {
  Vec3 value;
  for (int i = 0; i < count(components); ++i) value[i] = components[i](point, time);
  return value;
}

bool VectorFormula::is_constant() const {
  return std::ranges::all_of(components, &Formula::is_constant);
}

bool VectorFormula::depends_on_time() const {
  return std::ranges::any_of(components, &Formula::depends_on_time);
}

}  // namespace rotini
