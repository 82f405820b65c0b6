#include "solvers/flow/flow_domain.hpp"

#include <map>
#include <numbers>
#include <numeric>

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

FlowDomain::FlowDomain(const Communicator& comm, const Mesh& mesh,
                       const BoundarySettings& boundaries, const Discretization& method)
    : conditions(assign_conditions(comm, mesh, boundaries)),
      lattice(comm, mesh, method.order),
      periodicity(periodicity_of(comm, lattice, boundaries)),
      space(comm, lattice, periodicity.copies),
      high_order(high_order_of(space, periodicity, method)),
      shares(high_order ? high_order->face_shares() : face_shares(space)),
      constraints(space, boundaries, conditions, shares, periodicity.axis_directions),
      loads(space, conditions),
      node_volumes(lumped_volumes(space)) {
  constraints.set_time(0);
  loads.set_time(0);
  if (high_order) {
    node_integrals_ = high_order->node_integrals();
    face_integrals_ = high_order->face_integrals();
  }
  const std::span<const double> owned = node_integrals().first(space.owned_nodes());
  volume = comm.sum(std::accumulate(owned.begin(), owned.end(), 0.0));
}

bool FlowDomain::has_faceted_slip_wall() const {
  std::map<LocalIndex, Vec3> first_normals;
  bool bends = false;
  for (const FaceShare& share : shares) {
    if (!conditions[share.patch].is<Slip>()) continue;
    const Vec3 normal = normalized(share.normal);
    const double cosine = dot(normal, first_normals.try_emplace(share.node, normal).first->second);
    bends = bends ||
            (cosine < 1 - 1e-6 && cosine > std::cos(sharp_edge_degrees * std::numbers::pi / 180));
  }
  const bool is_curved = space.comm().any(!lattice.mesh().curves.empty());
  return space.comm().any(bends) && !is_curved;
}

void FlowDomain::to_values(std::span<double> state) const {
  if (high_order) high_order->to_values(state, width(), Quantity::vector);
}

void FlowDomain::to_coefficients(std::span<double> state) const {
  if (high_order) high_order->to_coefficients(state, width(), Quantity::vector);
}

std::span<const double> FlowDomain::values_of(std::span<const double> state,
                                              std::vector<double>& room) const {
  if (!is_modal()) return state;
  room.assign(state.begin(), state.end());
  to_values(room);
  return room;
}

FaceTerms FlowDomain::natural_terms(int patch, const double* load) const {
  const BoundaryCondition& condition = conditions[patch];
  if (const auto* outflow = condition.as<Outflow>()) {
    return {.traction =
                outflow->shear == Outflow::Shear::gradient ? Traction::outflow : Traction::given,
            .given = load,
            .backflow = outflow->backflow,
            .shear_stress = outflow->shear == Outflow::Shear::interior};
  }
  if (const auto* fluxes = condition.as<GivenFluxes>()) {
    return {.given = load,
            .normal_stress = !fluxes->pressure,
            .shear_stress = !fluxes->shear,
            .normal_velocity = fluxes->normal_velocity};
  }
  if (condition.is<GivenTraction>()) return {Traction::given, load};
  // A node's normal is the mean of its faces'. Left to the constraint alone, a pressure that varies
  // along a curved wall would push the fluid along it.
  if (condition.is<Slip, Frame>()) return {Traction::pressure, load};
  return {};
}

}  // namespace rotini
