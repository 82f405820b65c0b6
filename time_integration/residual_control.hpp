#pragma once

#include "time_integration/steady_control.hpp"

namespace rotini {

/// Steers a steady solve by its residual.
///
/// A few Picard iterations come first, since they converge from far away. Newton's method follows.
/// When it has a setback, pseudo-time steps begin, which grow as the residual falls, and Picard
/// iterations return for as long as they help. That is `Approach::mixed`; the others keep to one
/// kind.
class ResidualControl final : public SteadyControl {
 public:
  explicit ResidualControl(Approach approach) : approach_(approach) { begin(); }

  [[nodiscard]] double forcing() const override;
  [[nodiscard]] std::vector<Trial> trials(const StepSize& size) const override;
  void add_state(State& state) override;

 private:
  void plan_start() override;
  void plan_after(const Step& step) override;
  void plan_retry() override;

  /// Returns to the kind of iteration that a solve begins with.
  void begin();
  void follow_picard(double length, double rise);
  void end_picard();
  /// Newton's method has had a setback.
  void fall_back(double damping_factor);
  void raise_damping(double factor);

  Approach approach_;
  int beginnings_ = 0;
  int picard_failures_ = 0;
  int setbacks_ = 0;
  double first_residual_ = 1;  ///< before the first iteration
};

}  // namespace rotini
