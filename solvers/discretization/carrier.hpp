#pragma once

#include "solvers/discretization/domain.hpp"

namespace rotini {

/// The velocity that carries scalars, with what else they take from their flow.
struct Carrier {
  std::vector<double> velocity;      ///< [node][d], relative to the mesh
  PointVectors drift;                ///< ū − u of a flow
  mutable bool needs_drift = false;  ///< set by a reader, or else the flow writes no drift
  double wale = 0;                   ///< the constant of the flow's model
  /// The rate of free fall in a flow with buoyancy, whose pseudo-time step its scalars share.
  /// Collective.
  std::function<double()> free_fall_rate = [] { return 0.0; };
};

}  // namespace rotini
