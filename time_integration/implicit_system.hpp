#pragma once

#include <span>
#include <string>

namespace rotini {

/// The unknowns come in groups of `width`. The first `differential` of a group have a time
/// derivative; the others, such as pressure, are algebraic.
struct StateLayout {
  int width = 1;
  int differential = 1;
};

/// Where the residual R(t, y, ẏ) is evaluated.
struct Stage {
  double time = 0;
  double step = 0;   ///< the time step that the equations may depend on; zero when steady
  double shift = 0;  ///< ∂ẏ/∂y
  std::span<const double> state;
  std::span<const double> rate;
};

/// What else an evaluation does.
struct Request {
  bool new_reference = false;  ///< measures later residuals against this one; needs `tangent`
  bool tangent = false;        ///< forms ∂R/∂y + shift ∂R/∂ẏ
  /// Leaves out of the tangent the terms that mislead far from the solution.
  bool cautious = false;
  /// Adds a pseudo-time step of 1/damping local time scales to the tangent.
  double damping = 0;
};

/// Relative to the reference residual, and the same on all ranks.
struct ResidualSize {
  double value = 0;
  double round_off = 0;  ///< what the rounding of the state alone would cause
};

struct LinearOutcome {
  int iterations = 0;
  double reduction = 0;  ///< the final linear residual over the first
};

/// Equations R(t, y, ẏ) = 0, as the time schemes see them. Every call is collective.
class ImplicitSystem {
 public:
  ImplicitSystem() = default;
  ImplicitSystem(const ImplicitSystem&) = delete;
  ImplicitSystem& operator=(const ImplicitSystem&) = delete;
  virtual ~ImplicitSystem() = default;

  [[nodiscard]] virtual StateLayout layout() const = 0;

  /// Imposes the essential conditions of `time`. Later corrections keep them.
  virtual void constrain(double time, std::span<double> state) = 0;

  virtual ResidualSize evaluate(const Stage& stage, const Request& request) = 0;

  /// Solves the last tangent against minus the last residual.
  virtual LinearOutcome solve(std::span<double> correction, double tolerance) = 0;

  /// The CFL number of a unit step.
  virtual double crossing_rate(std::span<const double> state) = 0;

  /// Where the last residual is not finite or is largest, for a message.
  [[nodiscard]] virtual std::string worst_place() const = 0;
};

}  // namespace rotini
