#pragma once

#include "solvers/framework/nodal_system.hpp"
#include "solvers/framework/part.hpp"
#include "time_integration/stage_extrapolation.hpp"

namespace rotini {

/// A part on a `NodalSystem`. It keeps the reactions of the last two stages, from which come the
/// loads on its boundaries, and a steady solve's reference residual.
class NodalPart : public Part {
 public:
  [[nodiscard]] NodalSystem& system() override = 0;
  void record_stage(double time, std::span<const double> state, Moment moment) override;
  void add_state(State& state) override;
  bool take_restored() override;

 protected:
  explicit NodalPart(const PartContext& context)
      : space_(&context.domain.space), is_steady_(context.settings.time.scheme == Scheme::steady) {}

  [[nodiscard]] const Space& space() const { return *space_; }
  [[nodiscard]] bool is_steady() const { return is_steady_; }
  /// At the owned rows, from the last evaluation, which was of this state.
  [[nodiscard]] virtual std::vector<double> find_reactions(double time,
                                                           std::span<const double> state);
  [[nodiscard]] std::vector<double> reactions_at(double time) const { return reactions_.at(time); }
  /// For a part that needs none, and whose last residual may not be known.
  void keep_reactions(bool keeps) { keeps_reactions_ = keeps; }

 private:
  const Space* space_;
  bool is_steady_;
  bool keeps_reactions_ = true;
  StageExtrapolation reactions_;
};

}  // namespace rotini
