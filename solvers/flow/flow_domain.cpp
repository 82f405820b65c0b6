#include "solvers/flow/flow_domain.hpp"

#include <numeric>

namespace rotini {

FlowDomain::FlowDomain(const Communicator& comm, const Mesh& mesh,
                       const BoundarySettings& boundaries)
    : conditions(assign_conditions(comm, mesh, boundaries)),
      periodicity(find_periodicity(comm, mesh, boundaries)),
      space(comm, mesh, periodicity.copies),
      shares(face_shares(space)),
      constraints(space, boundaries, conditions, shares, periodicity.axis_directions),
      loads(space, conditions),
      node_volumes(space.zeros(1)) {
  constraints.set_time(0);
  loads.set_time(0);
  for (const ElementBlock& block : space.blocks()) {
    flow_kernels(block.shape).volumes(block, space.coordinates().data(), node_volumes.data());
  }
  space.sum_everywhere(node_volumes, 1, Quantity::scalar);
  volume = comm.sum(
      std::accumulate(node_volumes.begin(), node_volumes.begin() + space.owned_nodes(), 0.0));
}

FaceTerms FlowDomain::natural_terms(int face_block) const {
  const BoundaryCondition& condition = conditions[space.face_blocks()[face_block].patch];
  if (const auto* outflow = condition.as<Outflow>()) {
    return {.traction =
                outflow->shear == Outflow::Shear::gradient ? Traction::outflow : Traction::given,
            .given = loads.vectors(face_block),
            .backflow = outflow->backflow,
            .shear_stress = outflow->shear == Outflow::Shear::interior};
  }
  if (const auto* fluxes = condition.as<GivenFluxes>()) {
    return {.given = loads.vectors(face_block),
            .normal_stress = !fluxes->pressure,
            .shear_stress = !fluxes->shear,
            .normal_velocity = fluxes->normal_velocity};
  }
  if (condition.is<GivenTraction>()) return {Traction::given, loads.vectors(face_block)};
  // A node's normal is the mean of its faces'. Left to the constraint alone, a pressure that varies
  // along a curved wall would push the fluid along it.
  if (condition.is<Slip, Frame>()) return {Traction::pressure, loads.vectors(face_block)};
  return {};
}

}  // namespace rotini
