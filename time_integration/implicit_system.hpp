#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "phasta_core/algebra/linear_goal.hpp"
#include "phasta_core/support/single.hpp"

namespace rotini {

/// The unknowns come in groups of `width`. The first `differential` of a group have a time
/// derivative; the others, such as pressure, are algebraic.
struct StateLayout {
  int width = 1;
  int differential = 1;
  /// So many unknowns follow the last group, and all have a time derivative.
  std::size_t tail = 0;
  /// So many unknowns stay as they are, which is none or at least all the groups.
  std::size_t skipped = 0;

  /// Calls one of the two with the position of each of so many unknowns.
  template <typename Differential, typename Algebraic>
  void for_each(std::size_t size, const Differential& on_differential,
                const Algebraic& on_algebraic) const {
    std::size_t i = skipped;
    // A flow in 3D, with bounds that the compiler knows.
    for (; width == 4 && differential == 3 && i < size - tail; i += 4) {
#pragma GCC unroll 3
      for (std::size_t k = 0; k < 3; ++k) on_differential(i + k);
      on_algebraic(i + 3);
    }
    for (std::size_t group = i; group < size - tail; group += width) {
      for (; i < group + differential; ++i) on_differential(i);
      for (; i < group + width; ++i) on_algebraic(i);
    }
    for (; i < size; ++i) on_differential(i);
  }
};

/// Where the residual R(t, y, ẏ) is evaluated.
struct Stage {
  double time = 0;
  double step = 0;   ///< the time step that the equations may depend on; zero when steady
  double shift = 0;  ///< ∂ẏ/∂y
  std::span<const double> state;
  std::span<const double> rate;
  /// The time from the start of the step to here. With zero the subscales have no memory.
  double lead = 0;
  double reach = 1;                       ///< the step's length over `lead`
  Precision precision = Precision::full;  ///< in which the element loops may work

  /// With only some of the unknowns.
  [[nodiscard]] Stage part(std::size_t first, std::size_t size) const {
    return {time, step, shift, state.subspan(first, size), rate.subspan(first, size), lead, reach};
  }
};

/// Unknowns at the quadrature points, which a system integrates by itself. Each evaluation reads
/// their values at the start of the step, and writes those at its end.
struct Subscales {
  std::vector<double> at_start;
  std::vector<double> at_end;
  bool are_lost = false;  ///< set if a checkpoint lacks them

  void accept_step() { std::swap(at_start, at_end); }
};

/// How the next solves get ∂R/∂y + shift ∂R/∂ẏ.
enum class Tangent : std::uint8_t {
  keep,         ///< as before
  approximate,  ///< from a new matrix, which may leave out small terms
  picard,       ///< the same, with the velocity that carries the flow held fixed
  exact,        ///< Newton's, at a higher cost; the stage must stay valid
};

/// What else an evaluation does.
struct Request {
  bool new_reference = false;  ///< measures later residuals against this one
  /// If given, against the tangent's estimate of the residual before this correction instead.
  std::optional<std::span<const double>> guess;
  Tangent tangent = Tangent::keep;
  /// Raises the diagonal of the differential equations by this fraction: a pseudo-time step of
  /// about 1/damping times each node's own time scale.
  double damping = 0;
  /// A pseudo-time step in which the flow crosses about 1/inertia cells. Diffusion does not shorten
  /// it, so it is as long in flat cells as in round ones.
  double inertia = 0;
  /// With the exact tangent and no damping: the last matrix may stay, as its preconditioner.
  bool may_keep_matrix = false;
  /// The state is that of `set_to_rest`. Its residual becomes the reference, unless it is zero.
  bool is_at_rest = false;
  /// If given, the residual may come from single precision where that does no harm. It is the
  /// correctors' tolerance, or zero for a fixed number of them.
  std::optional<double> may_round_for;
};

/// Relative to the reference residual, and the same on all ranks.
struct ResidualSize {
  double value = 0;
  double round_off = 0;  ///< what the rounding of the state alone would cause
};

/// How far a correction would move a turbulent flow.
struct StepSize {
  double velocity = 0;   ///< the largest change, over a typical speed
  double viscosity = 0;  ///< the typical change of ln(ν + ν_t)
};

/// How a steady solve gets near enough to the solution for Newton's method.
enum class Approach : std::uint8_t {
  mixed,        ///< Picard iterations, and pseudo-time steps if those fail
  picard,       ///< for a thinning fluid, on which they are slow but sure
  pseudo_time,  ///< where there are no Picard iterations, or they diverge, as under buoyancy
  turbulent,    ///< Picard iterations while a turbulence model settles, and pseudo-time steps
};

enum class Equations : std::uint8_t { all, leaders, followers };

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

  /// Takes out of a correction all that would break them.
  virtual void make_admissible(std::span<double> correction) const = 0;

  [[nodiscard]] virtual Approach approach() const { return Approach::mixed; }
  /// Replaces a state by one that holds no guess, and that the boundary data have yet to disturb.
  virtual void set_to_rest(std::span<double> state) { std::ranges::fill(state, 0); }
  /// Null if it has none.
  [[nodiscard]] virtual Subscales* subscales() { return nullptr; }
  /// May replace a state at rest by a better guess at the steady one. Returns the linear iterations
  /// that this took.
  virtual int guess_steady_state(std::span<double> /*state*/) { return 0; }

  /// Whether some of its equations only follow the others, as a passive scalar follows a flow.
  [[nodiscard]] virtual bool has_followers() const { return false; }
  /// From now on `make_admissible`, `evaluate` and `solve` deal with these equations alone.
  virtual void select(Equations /*equations*/) {}

  virtual ResidualSize evaluate(const Stage& stage, const Request& request) = 0;

  /// Solves the last tangent against minus the last residual.
  virtual LinearOutcome solve(std::span<double> correction, const LinearGoal& goal) = 0;

  /// Of the last solve's correction, with `Approach::turbulent`.
  [[nodiscard]] virtual StepSize step_size() const { return {}; }

  /// All pairs' products, as a square table, in a norm that does not depend on units.
  [[nodiscard]] virtual std::vector<double> inner_products(
      std::span<const std::span<const float>> states) const = 0;

  /// The CFL number of a unit step.
  virtual double crossing_rate(std::span<const double> state) = 0;

  /// Where the last residual is not finite or is largest, for a message.
  [[nodiscard]] virtual std::string worst_place() const = 0;
};

}  // namespace rotini
