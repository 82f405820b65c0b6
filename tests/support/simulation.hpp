#pragma once

#include <map>
#include <memory>
#include <string>

#include "solvers/solver.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {

/// A case, given as text without its [mesh] table, solved on a mesh that every rank holds.
class Simulation {
 public:
  Simulation(const Mesh& whole, const std::string& case_text,
             const std::vector<std::string>& overrides = {}, const Communicator& comm = world());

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
  std::size_t whole_vertices_;
  Mesh part_;
  std::unique_ptr<Solver> solver_;
  std::map<std::string, std::vector<double>> history_;
};

/// Writes the parts of a case that depend on the dimension of the shape.
class FlowTest : public ShapeTest {
 protected:
  /// A vector from its first two components.
  static std::string vector(const std::string& x, const std::string& y);
  static std::string periodic(char axis);
};

/// The largest distance between matching vectors.
double distance(const std::vector<Vec3>& a, const std::vector<Vec3>& b);

/// "[1, 2]" in TOML.
std::string toml_vector(const Vec3& vector, int dimension);

}  // namespace rotini::test
