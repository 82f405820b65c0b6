#include "solvers/discretization/domain.hpp"

#include <numeric>

#include "bc/axis_check.hpp"
#include "element_kernels/bubbles/bubble_kernels.hpp"
#include "element_kernels/flow_kernels.hpp"
#include "phasta_core/algebra/compact_matrix.hpp"
#include "solvers/zones/rotation.hpp"
#include "solvers/zones/zoned_mesh.hpp"

namespace rotini {
namespace {

PatchConditions conditions_on_planes(const Communicator& comm, const Mesh& mesh,
                                     const ProblemSettings& settings) {
  PatchConditions conditions =
      assign_conditions(comm, with_ends(mesh, settings), settings.boundaries);
  for (const BoundaryCondition& end : std::span(conditions).subspan(mesh.patches.size())) {
    if (!end.is<Periodic, Axis>()) continue;
    throw input_error(
        end.boundary.origin,
        "the ends of polynomials along z cannot have this type. Give them another, or "
        "use homogeneous.basis = \"fourier\", which is periodic and has no ends.");
  }
  return conditions;
}

/// The boundary conditions, once the mesh is known to suit the method and the coordinates.
PatchConditions checked_conditions(const Communicator& comm, const Mesh& mesh,
                                   const ProblemSettings& settings) {
  const Discretization& method = settings.discretization;
  comm.agree([&] {
    for (const Cell& cell : method.degree().bubbles ? mesh.cells : std::span<const Cell>()) {
      if (is_simplex(cell.shape)) continue;
      throw input_error(
          method.method_origin,
          "this method is for triangles and tetrahedra, and the mesh has a {}. Mesh with those "
          "(in a box, shape = \"{}\"), or use \"vms\".",
          reference_cell(cell.shape).name, mesh.dimension == 2 ? "triangle" : "tetrahedron");
    }
  });
  PatchConditions conditions = settings.planes ? conditions_on_planes(comm, mesh, settings)
                                               : assign_conditions(comm, mesh, settings.boundaries);
  if (settings.coordinates == Coordinates::cylindrical)
    check_axis(comm, mesh, conditions, settings.coordinates_origin);
  turn_walls(mesh, settings, conditions);
  return conditions;
}

Periodicity periodicity_of(const Communicator& comm, const Lattice& lattice,
                           const BoundarySettings& boundaries) {
  // A mismatch is told in terms of the user's own vertices, if they show it.
  if (lattice.degree() != Degree())
    std::ignore = find_periodicity(comm, lattice.mesh(), boundaries);
  return find_periodicity(comm, lattice.fine_mesh(), boundaries);
}

std::optional<HighOrderSpace> high_order_of(const Space& space, const Periodicity& periodicity,
                                            const Discretization& method) {
  if (space.planes() != nullptr) return HighOrderSpace(space, periodicity.copies, Family::nodal);
  if (method.order == 1 || method.degree().bubbles) return std::nullopt;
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

Mesh with_ends(Mesh mesh, const ProblemSettings& settings) {
  if (!settings.planes || settings.planes->basis == Spectrum::fourier) return mesh;
  for (const char* name : {"zmin", "zmax"}) {
    mesh.patches.push_back({{count(mesh.groups)}});
    mesh.groups.push_back({.name = name, .number = -1, .dimension = 2});
  }
  return mesh;
}

std::vector<double> lumped_volumes(const Space& space,
                                   const std::function<bool(const Region&)>& is_wanted) {
  std::vector<double> volumes = space.zeros(1);
  for (const ElementBlock& block : space.blocks()) {
    if (!is_wanted(block.region)) continue;
    flow_kernels(block.shape)
        .volumes(block, {{space.coordinates().data()}, {.axisymmetric = space.is_axisymmetric()}},
                 volumes.data());
  }
  space.sum_everywhere(volumes, 1, Quantity::scalar);
  return volumes;
}

Domain::Domain(const Communicator& comm, const Mesh& mesh, const ProblemSettings& settings)
    : zoned(zoned_mesh(comm, mesh, settings)),
      conditions(checked_conditions(comm, zoned ? *zoned : mesh, settings)),
      lattice(comm, zoned ? *zoned : mesh, settings.discretization.degree()),
      periodicity(periodicity_of(comm, lattice, settings.boundaries)),
      space(comm, lattice, periodicity.copies, settings.coordinates, settings.planes),
      high_order(high_order_of(space, periodicity, settings.discretization)),
      may_move_(settings.mesh_mover() != nullptr) {
  if (lattice.degree().bubbles) bubbles.emplace(space, periodicity.copies, Family::nodal);
  integrate();
  for (int number = 1; number <= count(settings.zones); ++number) {
    zone_volumes.push_back(
        lumped_volumes(space, [number](const Region& region) { return region.number == number; }));
  }
  check_rotating_zones(space, shares, conditions, settings);
  for (BoundaryCondition& condition : conditions) {
    if (settings.rans && settings.rans->has_wall_functions && condition.is<Wall>() &&
        !condition.is_on_solid)
      condition.kind = Slip{.has_wall_law = true};
  }
}

const Sparsity& Domain::fluid_sparsity() const {
  if (!has_solids) return sparsity();
  return fluid_sparsity_
             ? *fluid_sparsity_
             : fluid_sparsity_.emplace(space, space.fluid_blocks(), space.fluid_face_blocks());
}

const NodalGradient* Domain::fluid_gradient() const {
  if (high_order || space.is_axisymmetric() || may_move_) return nullptr;
  if (fluid_gradient_) return &*fluid_gradient_;
  const Sparsity& pattern = fluid_sparsity();
  std::vector<double> weights(flat(pattern.entries() + count(pattern.outbox()), dimension()));
  for (int b = 0; b < count(space.fluid_blocks()); ++b) {
    const ElementBlock& block = in_turn(space.fluid_blocks(), b);
    flow_kernels(block.shape)
        .gradient_weights(block, space.coordinates().data(),
                          {weights.data(), pattern.block_entries(b)});
  }
  return &fluid_gradient_.emplace(pattern, weights);
}

bool Domain::has_round_cells() const {
  return has_round_cells_ ? *has_round_cells_ : has_round_cells_.emplace(suits_short_values(space));
}

double Domain::whole_volume() const {
  if (space.planes() == nullptr) return volume + solid_volume;
  return volume * space.planes()->length() / (space.is_axisymmetric() ? 2 * std::numbers::pi : 1);
}

void Domain::move(std::span<const double> displacement) {
  space.displace(displacement);
  if (bubbles) bubbles->measure_faces();
  integrate();
}

void Domain::integrate() {
  const HighOrderSpace* const cells = true_cells();
  shares = cells != nullptr ? cells->face_shares() : face_shares(space);
  node_volumes = lumped_volumes(space, [](const Region&) { return true; });
  if (cells != nullptr) face_integrals_ = cells->face_integrals();
  if (high_order) node_integrals_ = high_order->node_integrals(high_order->blocks());
  if (has_solids) {
    fluid_volumes_ = lumped_volumes(space, is_fluid);
    pressure_integrals_ =
        high_order ? high_order->node_integrals(high_order->fluid_blocks()) : fluid_volumes_;
  }
  if (bubbles) {
    pressure_integrals_ = space.zeros(1);
    for (const HighOrderBlock& block : bubbles->blocks()) {
      bubble_kernels(dimension(), lattice.order())
          .pressure_integrals(block,
                              {.coordinates = space.coordinates().data(),
                               .fluid = {.axisymmetric = space.is_axisymmetric()}},
                              pressure_integrals_.data());
    }
    space.sum_everywhere(pressure_integrals_, 1, Quantity::scalar);
  }
  const auto total = [&](std::span<const double> integrals) {
    return space.comm().sum(
        std::accumulate(integrals.begin(), integrals.begin() + space.owned_nodes(), 0.0));
  };
  volume = total(pressure_integrals());
  if (has_solids) solid_volume = total(node_integrals()) - volume;
}

}  // namespace rotini
