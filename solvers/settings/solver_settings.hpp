#pragma once

#include "solvers/settings/darcy_settings.hpp"
#include "solvers/settings/flow_settings.hpp"

namespace rotini {

enum class ProblemKind : std::uint8_t { flow, transport, darcy };

/// Everything that a solver is made from: the settings of all problems, and those of each kind.
struct SolverSettings {
  [[nodiscard]] FlowSettings of_flow() const { return {problem, flow}; }

  /// Throws an input error that names two choices which do not combine. An axisymmetric problem
  /// that needs one Fourier mode gets its `planes` here.
  void check_combinations();

  ProblemKind kind = ProblemKind::flow;
  ProblemSettings problem;
  FlowOptions flow;
  Reduction reduction;
  DarcySettings darcy;
};

}  // namespace rotini
