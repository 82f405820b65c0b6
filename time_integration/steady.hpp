#pragma once

#include <memory>

#include "phasta_core/support/error.hpp"
#include "time_integration/marcher.hpp"
#include "time_integration/steady_control.hpp"

namespace rotini {

/// Solves R(y) = 0 by the iterations that `SteadyControl` chooses, each with a line search. Each
/// `advance` is one accepted iteration. Residuals are relative to that of the system at rest, so
/// the first guess has no say in when they end.
class SteadyMarcher final : public Marcher {
 public:
  /// `is_guess` says whether the user gave the initial state.
  SteadyMarcher(ImplicitSystem& system, const CorrectorSettings& settings,
                std::vector<double> initial, bool is_guess = false);

  bool start() override;
  StepReport advance() override;
  void add_state(State& state) override;
  void resume() override;

  [[nodiscard]] bool finished() const override { return converged_; }
  [[nodiscard]] double fraction_done() const override;
  [[nodiscard]] std::span<const double> state() const override { return state_; }
  [[nodiscard]] std::span<const double> rate() const override { return no_rate_; }
  [[nodiscard]] double expected_rate(std::size_t /*unknown*/) const override { return 0; }
  [[nodiscard]] std::span<const double> stage_state() const override { return state_; }
  [[nodiscard]] double time() const override { return 0; }
  [[nodiscard]] double stage_time() const override { return 0; }
  [[nodiscard]] IterationCounts iterations() const override { return iterations_; }

 private:
  /// Returns whether it moved the state.
  bool try_iteration();
  bool search_line(const std::vector<double>& correction, double before);
  ResidualSize evaluate(std::span<const double> state, const Request& request);
  [[nodiscard]] std::vector<double> state_at_rest();
  /// Makes the residual at rest the reference, and returns that of the state. Needs a tangent.
  ResidualSize take_reference();
  /// Drops the guess, or its pressure, if it is far worse than none. Needs that reference.
  void drop_poor_guess();
  /// Whether only the growth of the state has brought its round-off up to the residual.
  [[nodiscard]] bool has_run_away(const ResidualSize& residual) const;
  /// Throws if the iterations have run out, or are hopeless.
  void check_prospects();
  [[nodiscard]] int patience() const;
  [[nodiscard]] Error failure(std::string_view what, std::string_view remedy) const;

  ImplicitSystem* system_;
  CorrectorSettings settings_;
  std::vector<double> state_;
  std::vector<double> no_rate_;
  IterationCounts iterations_;
  long steps_ = 0;
  long earlier_iterations_ = 0;  ///< on other meshes, which do not count towards the limit
  std::unique_ptr<SteadyControl> control_;
  double first_round_off_ = HUGE_VAL;
  bool is_guess_;
  bool has_reference_ = false;
  bool converged_ = false;
  bool was_converged_ = false;  ///< as a checkpoint says, until `resume`
};

}  // namespace rotini
