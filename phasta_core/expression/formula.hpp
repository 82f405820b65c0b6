#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "phasta_core/support/error.hpp"
#include "phasta_core/support/geometry.hpp"

namespace rotini {

using Constants = std::map<std::string, double>;

/// A real function of x, y, z and t: a number, or text over those, `pi` and named constants.
class Formula {
 public:
  static constexpr std::size_t max_length = 10000;

  Formula() = default;
  explicit Formula(double value) : value_(value) {}
  /// Throws an input error if the text is not a formula.
  Formula(const std::string& text, const Constants& constants, const Origin& origin);

  /// Throws a `Failure::diverged` error, naming the formula and the point, if the value is not
  /// finite.
  [[nodiscard]] double operator()(const Vec3& point, double time) const;

  /// This with a number added to its value.
  [[nodiscard]] Formula plus(double number) const {
    Formula sum = *this;
    sum.value_ += number;
    return sum;
  }

  /// This with its value multiplied by a number.
  [[nodiscard]] Formula times(double number) const {
    Formula product = *this;
    product.value_ *= number;
    product.factor_ *= number;
    return product;
  }

  /// This on a mesh whose coordinates have been multiplied by a number.
  [[nodiscard]] Formula stretched(double number) const {
    Formula wider = *this;
    wider.per_length_ /= number;
    return wider;
  }

  [[nodiscard]] bool is_constant() const { return compiled_ == nullptr; }
  /// On x, y, z or t, for 0 to 3.
  [[nodiscard]] bool depends_on(int coordinate) const;
  [[nodiscard]] bool depends_on_time() const { return depends_on(3); }
  [[nodiscard]] bool operator==(const Formula& other) const;

  /// The names in `text` other than functions and `pi`.
  static std::vector<std::string> names_in(const std::string& text, const Origin& origin);

  /// Whether a constant may have this name.
  static bool is_free_name(const std::string& name);

 private:
  struct Compiled;
  double value_ = 0;       ///< which is added to that of any text
  double factor_ = 1;      ///< of the text's value
  double per_length_ = 1;  ///< multiplies the text's x, y and z
  std::shared_ptr<Compiled> compiled_;
};

/// Components that are not given are zero.
struct VectorFormula {
  std::vector<Formula> components;

  [[nodiscard]] Vec3 operator()(const Vec3& point, double time) const;
  [[nodiscard]] bool is_constant() const;
  [[nodiscard]] bool depends_on_time() const;
  [[nodiscard]] bool operator==(const VectorFormula&) const = default;
};

}  // namespace rotini
