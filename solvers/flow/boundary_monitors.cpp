#include "solvers/flow/boundary_monitors.hpp"

#include <algorithm>

namespace rotini {
namespace {

/// In how many directions a condition holds the velocity.
enum class Hold : std::uint8_t { none, partial, full };

Hold hold_of(const BoundaryCondition& condition) {
  if (const auto* fluxes = condition.as<GivenFluxes>()) {
    // Its vertices are held in the directions in which it gives no stress. A wall's zeros stand for
    // none.
    if (fluxes->is_wall || (!fluxes->pressure && !fluxes->shear)) return Hold::full;
    return fluxes->pressure ? Hold::none : Hold::partial;
  }
  if (condition.is<Wall, GivenVelocity>()) return Hold::full;
  return condition.is<Slip, Frame>() ? Hold::partial : Hold::none;
}

}  // namespace

BoundaryMonitors::BoundaryMonitors(const FlowDomain& domain,
                                   const std::vector<BoundaryName>& boundaries)
    : domain_(&domain) {
  for (const BoundaryName& boundary : boundaries) {
    boundaries_.push_back({boundary.name, patches_of(domain.space.mesh(), boundary)});
  }
  // A slip face carries no shear, so it yields to any face that holds the node in all directions.
  std::vector<double> areas = domain.space.zeros(2);  // fully held, then partly
  for (const FaceShare& share : domain.shares) {
    const Hold hold = hold_of(domain.conditions[share.patch]);
    if (hold != Hold::none) areas[flat(share.node, 2, hold == Hold::full ? 0 : 1)] += share.area;
  }
  domain.space.sum_everywhere(areas, 2, Quantity::scalar);
  for (const FaceShare& share : domain.shares) {
    const Hold hold = hold_of(domain.conditions[share.patch]);
    const double fully_held = areas[flat(share.node, 2, 0)];
    double& fraction = reaction_fractions_.emplace_back(0);
    if (hold == Hold::full) {
      fraction = share.area / fully_held;
    } else if (hold == Hold::partial && fully_held == 0) {
      fraction = share.area / areas[flat(share.node, 2, 1)];
    }
  }
}

std::vector<double> BoundaryMonitors::reactions(const FlowInput& input,
                                                std::span<const double> residual) const {
  const Space& space = domain_->space;
  std::vector<double> result = space.zeros(domain_->width());
  for (int b = 0; b < count(space.face_blocks()); ++b) {
    const FaceBlock& block = space.face_blocks()[b];
    const BoundaryCondition& condition = domain_->conditions[block.patch];
    if (hold_of(condition) == Hold::none || condition.is_at_rest() || condition.is<GivenVelocity>())
      continue;
    flow_kernels(block.shape)
        .face_terms(block, input, domain_->natural_terms(b), result.data(), {});
  }
  space.sum_to_owners(result, domain_->width(), Quantity::vector);
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = residual[i] - result[i];
  return result;
}

std::vector<Vec3> BoundaryMonitors::patch_forces(const FlowInput& input,
                                                 std::span<const double> reactions) const {
  const Space& space = domain_->space;
  const int width = domain_->width();
  std::vector<double> rest = space.zeros(width);
  std::copy_n(reactions.begin(), flat(space.owned_nodes(), width), rest.begin());
  std::vector<double> unused = space.zeros(width);

  std::vector<Vec3> forces(domain_->conditions.size());
  for (int b = 0; b < count(space.face_blocks()); ++b) {
    const FaceBlock& block = space.face_blocks()[b];
    const auto integrate = [&](const FaceTerms& terms, std::vector<double>& nodal) {
      return flow_kernels(block.shape).face_terms(block, input, terms, nodal.data(), {});
    };
    const BoundaryCondition& condition = domain_->conditions[block.patch];
    const Hold hold = hold_of(condition);
    if (hold == Hold::none && !condition.is<Periodic>()) {
      forces[block.patch] -= integrate(domain_->natural_terms(b), unused);
      continue;
    }

    const bool slips = hold == Hold::partial && !condition.is<Frame>();
    forces[block.patch] -= integrate({.normal_stress = true, .shear_stress = !slips},
                                     hold == Hold::none ? unused : rest);
  }

  space.sum_everywhere(rest, width, Quantity::vector);
  for (int i = 0; i < count(domain_->shares); ++i) {
    const FaceShare& share = domain_->shares[i];
    forces[share.patch] -=
        reaction_fractions_[i] * load_vector(rest, share.node, width, space.dimension());
  }
  return forces;
}

std::vector<NamedValue> BoundaryMonitors::evaluate(const FlowInput& input,
                                                   std::span<const double> reactions) const {
  enum Column : std::uint8_t { flow_rate = 3, pressure, area, columns };
  const Space& space = domain_->space;
  const std::span state(input.fields.state, flat(space.nodes(), domain_->width()));

  const std::vector<Vec3> forces = patch_forces(input, reactions);
  std::vector<double> sums(flat(count(forces), columns));
  for (int patch = 0; patch < count(forces); ++patch) {
    store_vector(forces[patch], sums, patch, columns, 3);
  }
  for (const FaceShare& share : domain_->shares) {
    double* const row = &sums[flat(share.patch, columns)];
    row[flow_rate] +=
        dot(share.normal, load_vector(state, share.node, domain_->width(), space.dimension()));
    row[pressure] += share.area * state[domain_->pressure_of(share.node)];
    row[area] += share.area;
  }
  space.comm().sum_in_place(sums);

  std::vector<NamedValue> values;
  for (const Boundary& boundary : boundaries_) {
    std::array<double, columns> total{};
    for (const int patch : boundary.patches) {
      for (int c = 0; c < columns; ++c) total[c] += sums[flat(patch, columns, c)];
    }
    for (int i = 0; i < 3; ++i) values.push_back({boundary.name + ".f" + "xyz"[i], total[i]});
    values.push_back({boundary.name + ".flow_rate", total[flow_rate]});
    values.push_back({boundary.name + ".pressure", total[pressure] / total[area]});
  }
  return values;
}

}  // namespace rotini
