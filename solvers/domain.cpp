#include "solvers/domain.hpp"

#include <numeric>

#include "element_kernels/flow_kernels.hpp"

namespace rotini {
namespace {

Periodicity periodicity_of(const Communicator& comm, const Lattice& lattice,
                           const BoundarySettings& boundaries) {
  // A mismatch is told in terms of the user's own vertices, if they show it.
  if (lattice.order() > 1) std::ignore = find_periodicity(comm, lattice.mesh(), boundaries);
  return find_periodicity(comm, lattice.fine_mesh(), boundaries);
}

std::optional<HighOrderSpace> high_order_of(const Space& space, const Periodicity& periodicity,
                                            const Discretization& method) {
  if (method.order == 1) return std::nullopt;
  space.comm().agree([&] {
    for (const Cell& cell : space.lattice().mesh().cells) {
      if (method.basis != Family::nodal || has_nodal_expansion(cell.shape)) continue;
      throw input_error(method.basis_origin,
                        "the nodal basis is for quadrilaterals and hexahedra, and the mesh has a "
                        "{}. Use \"modal\".",
                        reference_cell(cell.shape).name);
    }
  });
  return HighOrderSpace(space, periodicity.copies, method.basis);
}

}  // namespace

std::vector<double> lumped_volumes(const Space& space) {
  std::vector<double> volumes = space.zeros(1);
  for (const ElementBlock& block : space.blocks()) {
    flow_kernels(block.shape).volumes(block, space.coordinates().data(), volumes.data());
  }
  space.sum_everywhere(volumes, 1, Quantity::scalar);
  return volumes;
}

Domain::Domain(const Communicator& comm, const Mesh& mesh, const ProblemSettings& settings)
    : conditions(assign_conditions(comm, mesh, settings.boundaries)),
      lattice(comm, mesh, settings.discretization.order),
      periodicity(periodicity_of(comm, lattice, settings.boundaries)),
      space(comm, lattice, periodicity.copies),
      high_order(high_order_of(space, periodicity, settings.discretization)),
      shares(high_order ? high_order->face_shares() : face_shares(space)),
      node_volumes(lumped_volumes(space)) {
  if (high_order) {
    node_integrals_ = high_order->node_integrals();
    face_integrals_ = high_order->face_integrals();
  }
  const std::span<const double> owned = node_integrals().first(space.owned_nodes());
  volume = comm.sum(std::accumulate(owned.begin(), owned.end(), 0.0));
}

}  // namespace rotini
