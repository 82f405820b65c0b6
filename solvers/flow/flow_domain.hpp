#pragma once

#include <vector>

#include "bc/constraints.hpp"
#include "bc/natural.hpp"
#include "element_kernels/flow_kernels.hpp"
#include "solvers/flow/flow_settings.hpp"

namespace rotini {

/// The discrete problem's data: the space, the boundary conditions on it, and the integrals of its
/// basis. Its members refer to each other, so it stays where it was made.
struct FlowDomain {
  /// Checks the boundary conditions against the mesh, and evaluates them at time zero. Collective.
  /// The mesh and the settings must outlive this.
  FlowDomain(const Communicator& comm, const Mesh& mesh, const BoundarySettings& boundaries);
  FlowDomain(const FlowDomain&) = delete;
  FlowDomain& operator=(const FlowDomain&) = delete;

  [[nodiscard]] int dimension() const { return space.dimension(); }
  /// The unknowns of a node: velocity, then pressure.
  [[nodiscard]] int width() const { return dimension() + 1; }
  [[nodiscard]] std::size_t pressure_of(LocalIndex node) const {
    return flat(node, width(), dimension());
  }

  /// The natural condition on one of the space's face blocks, at the loads' current time.
  [[nodiscard]] FaceTerms natural_terms(int face_block) const;

  PatchConditions conditions;
  Periodicity periodicity;
  Space space;
  std::vector<FaceShare> shares;
  Constraints constraints;
  NaturalLoads loads;
  std::vector<double> node_volumes;  ///< ∫ N dΩ over all ranks, at each node
  double volume = 0;
};

}  // namespace rotini
