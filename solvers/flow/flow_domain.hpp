#pragma once

#include <vector>

#include "bc/constraints.hpp"
#include "bc/natural.hpp"
#include "element_kernels/flow_kernels.hpp"
#include "solvers/flow/flow_settings.hpp"

namespace rotini {

/// ∫ N dΩ over all ranks at each node, with the basis of order 1. Collective.
std::vector<double> lumped_volumes(const Space& space);

/// The discrete problem's data: the space, the boundary conditions on it, and the integrals of its
/// basis. Its members refer to each other, so it stays where it was made.
struct FlowDomain {
  /// Checks the boundary conditions against the mesh, and evaluates them at time zero. Collective.
  /// The mesh and the settings must outlive this.
  FlowDomain(const Communicator& comm, const Mesh& mesh, const BoundarySettings& boundaries,
             const Discretization& method = {});
  FlowDomain(const FlowDomain&) = delete;
  FlowDomain& operator=(const FlowDomain&) = delete;

  [[nodiscard]] int dimension() const { return space.dimension(); }
  /// The unknowns of a node: velocity, then pressure.
  [[nodiscard]] int width() const { return dimension() + 1; }
  [[nodiscard]] std::size_t pressure_of(LocalIndex node) const {
    return flat(node, width(), dimension());
  }

  /// The natural condition on a patch, with the loads of one of its face blocks.
  [[nodiscard]] FaceTerms natural_terms(int patch, const double* load) const;

  /// Whether the mesh has no curved cell, and a slip wall with a gentle bend. Collective.
  [[nodiscard]] bool has_faceted_slip_wall() const;

  /// Whether a state's coefficients are other than its values at the nodes.
  [[nodiscard]] bool is_modal() const { return high_order && high_order->basis() == Family::modal; }
  /// These convert a state, or a change of one, with its ghosts. Collective.
  void to_values(std::span<double> state) const;
  void to_coefficients(std::span<double> state) const;
  /// Those of a state: itself, or else a copy in `room`. Collective.
  [[nodiscard]] std::span<const double> values_of(std::span<const double> state,
                                                  std::vector<double>& room) const;

  // With the Lagrange functions N of the space's order, whose integrals can be negative.
  [[nodiscard]] std::span<const double> node_integrals() const {
    return high_order ? node_integrals_ : node_volumes;
  }
  [[nodiscard]] std::span<const FaceShare> face_integrals() const {
    return high_order ? face_integrals_ : shares;
  }

  PatchConditions conditions;
  Lattice lattice;
  Periodicity periodicity;
  Space space;
  std::optional<HighOrderSpace> high_order;  ///< above order 1
  std::vector<FaceShare> shares;             ///< with positive areas
  Constraints constraints;
  NaturalLoads loads;                ///< on the space's face blocks
  std::vector<double> node_volumes;  ///< the space's `lumped_volumes`
  double volume = 0;

 private:
  std::vector<double> node_integrals_;
  std::vector<FaceShare> face_integrals_;
};

}  // namespace rotini
