#pragma once

#include <vector>

#include "bc/constraints.hpp"
#include "bc/integral_conditions.hpp"
#include "bc/natural.hpp"
#include "element_kernels/flow_kernels.hpp"
#include "element_kernels/zone_terms.hpp"
#include "solvers/discretization/domain.hpp"
#include "solvers/flow/conditions/kernel_inputs.hpp"
#include "solvers/flow/conditions/pressure_datum.hpp"
#include "solvers/flow/conditions/wall_functions.hpp"
#include "solvers/settings/flow_settings.hpp"

namespace rotini {

/// A domain with the flow's boundary conditions on it.
struct FlowDomain : Domain {
  /// Evaluates them at time zero. Collective. The mesh and the settings must outlive this.
  FlowDomain(const Communicator& comm, const Mesh& mesh, const FlowSettings& settings);

  /// The unknowns of a node: velocity, then pressure.
  [[nodiscard]] int width() const { return dimension() + 1; }
  [[nodiscard]] std::size_t pressure_of(LocalIndex node) const {
    return flat(node, width(), dimension());
  }
  [[nodiscard]] bool has_cell_pressures() const { return lattice.degree() == Degree(2, true); }

  [[nodiscard]] const double* added_viscosity_or_null() const {
    return added_viscosity.empty() ? nullptr : added_viscosity.data();
  }

  /// Moves the domain, and takes the natural loads with it. Collective.
  void move_with_loads(std::span<const double> displacement);

  /// The natural condition on a patch, with the loads of one of its face blocks.
  [[nodiscard]] FaceTerms natural_terms(int patch, const double* load) const {
    return rotini::natural_terms(conditions[patch], load, integrals.outlet_pressures()[patch]);
  }

  /// Some coefficients, with the terms of a block's zone.
  [[nodiscard]] FlowCoefficients in_zone_of(const ElementBlock& block,
                                            FlowCoefficients coefficients) const {
    const std::optional<ZoneTerms>& terms = zone_terms[block.region.number];
    coefficients.zone = terms ? &*terms : nullptr;
    return coefficients;
  }

  /// Whether the normals of a slip wall's faces differ gently at any node. Collective.
  [[nodiscard]] bool has_bent_slip_wall() const;

  /// Whether a state's coefficients are other than its values at the nodes.
  [[nodiscard]] bool is_modal() const { return high_order && high_order->basis() == Family::modal; }
  /// The two conversions take a state, or a change of one, with its ghosts. Collective.
  void to_values(std::span<double> state) const;
  void to_coefficients(std::span<double> state) const;
  /// The values of a state: itself, or else a copy in `room`. Collective.
  [[nodiscard]] std::span<const double> values_of(std::span<const double> state,
                                                  std::vector<double>& room) const;

  PressureDatum datum;
  Constraints constraints;
  NaturalLoads loads;  ///< on the face blocks of `bubbles`, or else of the space
  IntegralConditions integrals;
  std::vector<std::optional<ZoneTerms>> zone_terms{std::nullopt};  ///< by the number of a region
  std::vector<double> added_viscosity;  ///< by other parts, at the nodes; empty for none
  std::optional<WallFunctions> wall_functions;
  const SurfaceLoads* surface_loads = nullptr;  ///< those, or the loads of whoever moves the mesh
};

}  // namespace rotini
