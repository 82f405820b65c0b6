#pragma once

#include <string>
#include <vector>

#include "solvers/discretization/outputs.hpp"
#include "time_integration/marcher.hpp"

namespace rotini {

/// What the run has cost so far, on this rank.
struct Effort {
  double assembly_seconds = 0;
  double solve_seconds = 0;
  IterationCounts iterations;
};

/// A system of equations, as the run loop and the writers see it. Constructing one checks its
/// input and solves nothing. Calls that are not plain accessors are collective.
class Solver {
 public:
  Solver() = default;
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  virtual ~Solver() = default;

  [[nodiscard]] virtual const Space& space() const = 0;
  [[nodiscard]] virtual GlobalIndex unknowns() const = 0;
  /// The bytes that this rank will hold while it solves.
  [[nodiscard]] virtual double memory_estimate() const = 0;
  /// What the user should know of how the input was taken.
  [[nodiscard]] virtual std::vector<std::string> notices() const = 0;
  /// The warnings of the input, or after a step of the solution too. Asking changes no later
  /// result.
  [[nodiscard]] virtual std::vector<Warning> warnings(bool /*is_solved*/) { return {}; }

  /// Replaces the initial state by any of the fields of `fields({"rates"})`.
  virtual void set_initial(const std::vector<VertexField>& initial) = 0;
  /// Completes the initial state. A restart restores `state` instead, or first if it adds
  /// equations.
  virtual void start() = 0;
  virtual StepReport advance() = 0;
  [[nodiscard]] virtual bool finished() const = 0;
  [[nodiscard]] virtual double fraction_done() const = 0;

  /// All that a restart needs, after a step.
  [[nodiscard]] virtual State state() = 0;
  /// Makes the next steps depend on `state` alone. Called after it is restored and after it is
  /// saved, so that a restart repeats the unbroken run bit for bit.
  virtual void resume() = 0;

  /// The solution and these derived fields, at the time of the last step. They are valid until the
  /// next step or call, and asking for them changes no later result.
  [[nodiscard]] virtual std::vector<NamedField> fields(const std::vector<std::string>& derived) = 0;
  /// What is written as lines are, whenever the fields are.
  [[nodiscard]] virtual std::vector<NamedTable> tables() const { return {}; }
  /// The columns of the history, after those of the `StepReport`.
  [[nodiscard]] virtual std::vector<NamedValue> monitors() = 0;
  /// Against the exact solution, if there is one.
  [[nodiscard]] virtual std::vector<NamedValue> errors() const = 0;
  [[nodiscard]] virtual Effort effort() const = 0;
};

}  // namespace rotini
