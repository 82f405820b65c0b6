#pragma once

#include "bc/periodicity.hpp"
#include "phasta_core/algebra/nodal_gradient.hpp"
#include "phasta_core/space/connected_parts.hpp"
#include "phasta_core/space/high_order_space.hpp"
#include "solvers/settings/problem_settings.hpp"

namespace rotini {

/// For each block of an order, a vector at each quadrature point, as [point][d][element].
using PointVectors = std::vector<std::vector<double>>;

/// ∫ N dΩ at each node, with the basis of order 1, over the wanted regions on all ranks.
/// Collective.
std::vector<double> lumped_volumes(const Space& space,
                                   const std::function<bool(const Region&)>& is_wanted);
inline bool is_fluid(const Region& region) { return !region.is_solid; }

/// A copy of a mesh, in which the ends of planes that are not periodic are two more patches,
/// without faces.
Mesh with_ends(Mesh mesh, const ProblemSettings& settings);

/// The space of a problem, and the integrals of its basis. Its members refer to each other, so it
/// stays where it was made.
struct Domain {
  /// Applies the zones to the mesh, and checks the boundary conditions against it. Collective. The
  /// mesh and the settings must outlive this.
  Domain(const Communicator& comm, const Mesh& mesh, const ProblemSettings& settings);
  Domain(const Domain&) = delete;
  Domain& operator=(const Domain&) = delete;

  [[nodiscard]] int dimension() const { return space.dimension(); }
  [[nodiscard]] const HighOrderSpace* high_order_or_null() const {
    return high_order ? &*high_order : nullptr;
  }

  /// The bubble space if there is one, otherwise the high-order space. Null where the space's own
  /// faces are the true ones.
  [[nodiscard]] const HighOrderSpace* true_cells() const {
    return bubbles ? &*bubbles : high_order_or_null();
  }

  /// With any solids, and with any planes, which go as far along z as they do.
  [[nodiscard]] double whole_volume() const;

  /// Takes the space, and its integrals, to these displacements of the nodes. Not above
  /// order 1. Collective.
  void move(std::span<const double> displacement);

  // With the Lagrange functions N of the space's order, whose integrals can be negative.
  [[nodiscard]] std::span<const double> node_integrals() const {
    return high_order ? node_integrals_ : node_volumes;
  }
  [[nodiscard]] std::span<const FaceShare> face_integrals() const {
    return true_cells() != nullptr ? face_integrals_ : shares;
  }
  /// With the functions of the pressure, over the fluid. Zero at a node that has none.
  [[nodiscard]] std::span<const double> pressure_integrals() const {
    return pressure_integrals_.empty() ? node_integrals() : pressure_integrals_;
  }
  /// As `node_volumes`, but of the fluid alone.
  [[nodiscard]] std::span<const double> fluid_volumes() const {
    return has_solids ? fluid_volumes_ : node_volumes;
  }

  /// The sparsity of the space's cells of order 1. Made at the first call, which is collective, so
  /// that checking a case needs none.
  [[nodiscard]] const Sparsity& sparsity() const {
    return sparsity_ ? *sparsity_ : sparsity_.emplace(space);
  }

  /// The same for the fluid's cells alone.
  [[nodiscard]] const Sparsity& fluid_sparsity() const;

  /// Over the fluid's cells. Null unless they are of order 1, Cartesian and at rest. The first call
  /// is collective.
  [[nodiscard]] const NodalGradient* fluid_gradient() const;

  /// `suits_short_values` of the space. The first call is collective.
  [[nodiscard]] bool has_round_cells() const;

  std::optional<Mesh> zoned;  ///< the lattice's mesh, if it is not the given one
  PatchConditions conditions;
  Lattice lattice;
  bool has_solids = lattice.mesh().has_solids();
  Periodicity periodicity;
  Space space;
  ConnectedParts parts{space};               ///< of the fluid
  std::optional<HighOrderSpace> high_order;  ///< above order 1 without bubbles, or with planes
  std::optional<HighOrderSpace> bubbles;     ///< with them; scalars then live on the space's cells
  std::vector<FaceShare> shares;             ///< with positive areas
  std::vector<double> node_volumes;          ///< the space's `lumped_volumes`
  std::vector<std::vector<double>> zone_volumes;  ///< the same, over each zone of the settings
  double volume = 0;                              ///< of the fluid
  double solid_volume = 0;
  const double* mesh_velocity = nullptr;  ///< [node][d], set by whoever moves the mesh

 private:
  void integrate();

  std::vector<double> node_integrals_;
  std::vector<double> fluid_volumes_;
  std::vector<double> pressure_integrals_;  ///< empty if they are the nodes' own
  std::vector<FaceShare> face_integrals_;
  bool may_move_;
  mutable std::optional<bool> has_round_cells_;
  mutable std::optional<Sparsity> sparsity_;
  mutable std::optional<Sparsity> fluid_sparsity_;
  mutable std::optional<NodalGradient> fluid_gradient_;
};

}  // namespace rotini
