#pragma once

#include "solvers/himod/reduced_system.hpp"
#include "solvers/himod/stored_modes.hpp"

namespace rotini {

/// Takes the scalars of a channel through time, and chooses their modes.
///
/// To choose, it solves each scalar twice, the second time with twice the modes or more. The
/// difference is the estimate of the first's error. While that is too large, the second takes the
/// first's place. Calls that are not `const` are collective.
class ReducedRun {
 public:
  /// The initial values of a scalar, on the grid of one node.
  using Initial = std::function<SmallMatrix(int scalar, int node, const SectionGrid& grid)>;

  /// The problems and the settings must outlive this.
  ReducedRun(const Communicator& comm, std::span<const ChannelProblem> problems,
             const HimodSettings& settings);

  void set_initial(Initial initial);
  void start();
  StepReport advance();
  [[nodiscard]] bool finished() const;
  void add_state(State& state);
  void resume();

  [[nodiscard]] const Marcher& marcher() const { return *marcher_; }
  [[nodiscard]] const ReducedSystem& system() const { return system_; }
  /// The system that gives a scalar's results.
  [[nodiscard]] const ReducedSystem::Part& part(int scalar) const {
    return system_.parts()[scalar];
  }
  /// In L², relative to the largest norm so far. Only if it chooses.
  [[nodiscard]] double estimate(int scalar) const { return estimates_[scalar]; }

 private:
  [[nodiscard]] const Reduction& reduction() const { return *reduction_; }
  [[nodiscard]] int scalars() const { return count(problems_); }
  [[nodiscard]] bool is_steady() const { return settings_->time.scheme == Scheme::steady; }
  /// Sets the number of modes of each scalar. Parts that exist already keep their factors.
  void set_modes(const std::vector<int>& modes);
  [[nodiscard]] std::vector<double> initial_state(int part);
  void restart_marcher();
  void estimate_errors();
  /// As they should be after the last estimates.
  [[nodiscard]] std::vector<int> wanted_modes() const;
  [[nodiscard]] bool wants_more() const;
  void store();
  /// Fills each part from the stored one that this gives for it.
  void load(const std::function<int(int part)>& source);

  Communicator comm_;
  std::span<const ChannelProblem> problems_;
  const HimodSettings* settings_;
  const Reduction* reduction_;
  Initial initial_;
  ReducedSystem system_;
  std::unique_ptr<Marcher> marcher_;
  std::vector<StoredModes> stored_;  ///< of each part, while it is saved or changed
  std::vector<double> estimates_;
  std::vector<double> outlooks_;  ///< the same, relative to the norms foreseen for the end
  std::vector<double> first_norms_;
  std::vector<double> largest_norms_;
  bool is_fresh_ = true;
  bool has_warned_ = false;
};

}  // namespace rotini
