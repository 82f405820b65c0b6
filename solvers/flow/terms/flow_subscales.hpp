#pragma once

#include "element_kernels/flow_kernels.hpp"
#include "phasta_core/space/high_order_space.hpp"
#include "phasta_core/support/state.hpp"
#include "solvers/settings/problem_settings.hpp"
#include "time_integration/implicit_system.hpp"

namespace rotini {

/// Holds a flow's subscale u′ for all blocks of a rank. It is empty in a steady solve, and with
/// PHASTA's stabilization.
class FlowSubscales {
 public:
  /// For the space's own blocks, at order 1.
  void allocate(const ProblemSettings& settings, const Space& space);
  /// For blocks of a higher order, with so many values at each point.
  void allocate(const ProblemSettings& settings, std::span<const HighOrderBlock> blocks,
                int values_a_point);

  /// Null if it is empty.
  [[nodiscard]] Subscales* all() { return is_used_ ? &values_ : nullptr; }
  [[nodiscard]] BlockSubscales of(int block, const Stage& stage);
  void add_state(State& state);

 private:
  struct Block {
    std::size_t first = 0;  ///< among all values
    int width = 0;
    std::vector<LocalIndex> cells;
  };

  /// Returns whether the settings need any.
  bool begin(const ProblemSettings& settings);
  void add_block(const ElementBlock& block, int width, std::span<const LocalIndex> cells);
  void end();

  bool is_used_ = false;
  std::vector<Block> blocks_;
  std::size_t size_ = 0;
  Subscales values_;
};

}  // namespace rotini
