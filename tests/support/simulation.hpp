#pragma once

#include <map>
#include <memory>
#include <string>

#include "solvers/framework/solver.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {

/// A case, given as text without its [mesh] table, solved on a mesh that every rank holds.
class Simulation {
 public:
  Simulation(const Mesh& whole, const std::string& case_text,
             const std::vector<std::string>& overrides = {}, const Communicator& comm = world());

  /// A case with its own [mesh] table.
  explicit Simulation(const std::string& case_text, const std::vector<std::string>& overrides = {});

  /// Runs to the end.
  Simulation& run();

  /// A history column at the last step, or at every step.
  [[nodiscard]] double operator[](const std::string& column) const {
    return history(column).back();
  }
  [[nodiscard]] const std::vector<double>& history(const std::string& column) const {
    return history_.at(column);
  }
  [[nodiscard]] double error(const std::string& field) const;

  /// A field at every vertex of the whole mesh, on every rank: up to three components from `first`.
  [[nodiscard]] std::vector<Vec3> field(const std::string& name, int first = 0) const;

  [[nodiscard]] Solver& solver() const { return *solver_; }

 private:
  Communicator comm_;
  std::size_t whole_vertices_ = 0;
  Mesh part_;
  std::unique_ptr<Solver> solver_;
  std::map<std::string, std::vector<double>> history_;
};

/// Writes the parts of a case that depend on the dimension of `Suite::shape()`.
template <typename Suite>
class CaseWriter {
 protected:
  /// A vector from its first two components.
  static std::string vector(const std::string& x, const std::string& y) {
    return "['" + x + "', '" + y + (dimension_of(Suite::shape()) == 3 ? "', 0]" : "']");
  }
  static std::string periodic(char axis) {
    if (axis == 'z' && dimension_of(Suite::shape()) == 2) return "";
    return fmt::format("boundary.{0}min = {{ type = 'periodic', partner = '{0}max' }}\n", axis);
  }
};

class FlowTest : public ShapeTest, public CaseWriter<ShapeTest> {};

struct MethodOnShape {
  const char* method;
  Shape shape;
};

/// Runs a suite for each method on triangles and tetrahedra, and for the default on two other
/// shapes.
class MethodTest : public testing::TestWithParam<MethodOnShape>, public CaseWriter<MethodTest> {
 public:
  [[nodiscard]] static Shape shape() { return GetParam().shape; }
  [[nodiscard]] static int dimension() { return dimension_of(shape()); }
  [[nodiscard]] static bool is(std::string_view name) { return GetParam().method == name; }
  [[nodiscard]] static bool is_quadratic() { return is("crouzeix-raviart"); }
  [[nodiscard]] static bool has_bubbles() { return is("mini") || is_quadratic(); }
  /// As a line of a case.
  [[nodiscard]] static std::string method() {
    return fmt::format("discretization.method = '{}'\n", GetParam().method);
  }

  /// Up to that dimension.
  static std::vector<MethodOnShape> all(int most = 3);
  static std::string name_of(const testing::TestParamInfo<MethodOnShape>& info);
};

#define FOR_ALL_METHODS(Suite)                                                   \
  INSTANTIATE_TEST_SUITE_P(Methods, Suite, testing::ValuesIn(MethodTest::all()), \
                           MethodTest::name_of)

/// The largest distance between matching vectors.
double distance(const std::vector<Vec3>& a, const std::vector<Vec3>& b);

/// "[1, 2]" in TOML.
std::string toml_vector(const Vec3& vector, int dimension);

}  // namespace rotini::test
