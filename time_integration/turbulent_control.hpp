#pragma once

#include "time_integration/steady_control.hpp"

namespace rotini {

/// Steers the steady solve of a turbulent flow, whose residual says little of how far it has yet to
/// go. The size of each correction sets the pseudo-time step instead.
///
/// Picard iterations are several times cheaper than Newton's, and get as far while that step limits
/// the growth of the turbulence. So they last for as long as it grows and the residual falls.
class TurbulentControl final : public SteadyControl {
 public:
  TurbulentControl() { plan_start(); }

  [[nodiscard]] double forcing() const override;
  [[nodiscard]] std::vector<Trial> trials(const StepSize& size) const override;
  /// A turbulent layer or wake grows for a long time before its residual falls.
  [[nodiscard]] std::optional<Trouble> trouble(int patience) const override {
    return SteadyControl::trouble(2 * patience);
  }
  [[nodiscard]] bool has_levelled_off() const override {
    return without_progress() >= 25 && oscillates() && residual() < 1e-4 && contraction() > 0.9;
  }

 private:
  static constexpr double close_residual = 1e-3;

  void plan_start() override;
  void plan_after(const Step& step) override;
  void plan_retry() override;

  /// Whether Newton's method has stopped gaining close to the solution. It then jumps to and fro
  /// over the kinks of the model's limiters.
  [[nodiscard]] bool is_cycling() const {
    return !is_picard() && residual() < close_residual && without_progress() >= 4;
  }
  /// Goes back to a few Picard iterations, with a pseudo-time step that is shorter by this factor.
  void set_back(double factor);
};

}  // namespace rotini
