#include "solvers/flow/conditions/initial_state.hpp"

#include <algorithm>
#include "phasta_core/space/field.hpp"

namespace rotini {
namespace {

/// The part of the force per unit volume that a linear pressure can hold. Collective.
Vec3 hydrostatic_gradient(const FlowDomain& domain, const FluidSettings& fluid) {
  const auto constant_part = [](const VectorFormula& formula) {
    return formula.is_constant() ? formula({}, 0) : Vec3{};
  };
  const Vec3 gradient =
      constant_part(fluid.body_force) + fluid.density * constant_part(fluid.gravity);

  // The pressure must be periodic too.
  const Space& space = domain.space;
  std::vector<double> pressure(space.nodes());
  for (LocalIndex node = 0; node < space.nodes(); ++node)
    pressure[node] = dot(gradient, space.position(node));
  std::vector<double> of_masters = pressure;
  space.update_ghosts(of_masters, 1, Quantity::scalar);
  const double tolerance = 1e-9 * norm(gradient) * std::pow(domain.volume, 1.0 / space.dimension());
  const bool periodic = std::ranges::equal(
      pressure, of_masters, [&](double a, double b) { return std::abs(a - b) <= tolerance; });
  return space.comm().any(!periodic) ? Vec3{} : gradient;
}

double given_pressure(const BoundaryCondition& condition, const FacePoint& point) {
  if (const auto* surface = condition.as<FreeSurface>())
    return surface->pressure(point.position, 0);
  if (const auto* outflow = condition.as<Outflow>()) {
    return outflow->pressure(point.position, 0) +
           outflow->windkessel.value_or(Windkessel{}).initial_pressure.value_or(0);
  }
  return -dot(natural_vector(condition, point, 3, 0), normalized(point.area));
}

/// For each part, the mean over its open boundaries of their given pressure less gradient·x.
/// Collective.
std::vector<double> open_levels(const FlowDomain& domain, const Vec3& gradient) {
  const int parts = domain.parts.size();
  std::vector<double> sums(flat(parts, 2));  // the integrals, and then the areas
  for (const FaceBlock& block : domain.space.face_blocks()) {
    const BoundaryCondition& condition = domain.conditions[block.patch];
    if (!condition.is<Outflow, GivenTraction, FreeSurface>()) continue;
    const std::vector<FacePoint> points = face_points(domain.space, block);
    for (int k = 0; const FacePoint& point : points) {
      const int part = domain.parts.of(block.ien(k++ / (count(points) / block.npro), 0));
      sums[part] +=
          norm(point.area) * (given_pressure(condition, point) - dot(gradient, point.position));
      sums[parts + part] += norm(point.area);
    }
  }
  domain.space.comm().sum_in_place(sums);
  for (int part = 0; part < parts; ++part)
    sums[part] = sums[parts + part] > 0 ? sums[part] / sums[parts + part] : 0;
  sums.resize(parts);
  return sums;
}

}  // namespace

std::vector<double> state_at_rest(const FlowDomain& domain, const FluidSettings& fluid,
                                  const PressureLevel& level) {
  const Vec3 gradient = hydrostatic_gradient(domain, fluid);
  const std::vector<double> offsets = open_levels(domain, gradient);
  std::vector<double> state = domain.space.zeros(domain.width());
  for (LocalIndex node = 0; node < domain.space.owned_nodes(); ++node) {
    state[domain.pressure_of(node)] =
        offsets[domain.parts.of(node)] + dot(gradient, domain.space.position(node));
  }
  for (const LocalIndex node : domain.space.owned_solid_nodes())
    state[domain.pressure_of(node)] = 0;
  level.remove_mean(state);
  return state;
}

void fill_with_free_stream(const FlowDomain& domain, double time, std::span<double> values) {
  if (std::ranges::none_of(domain.conditions, &BoundaryCondition::is_far_field)) return;
  const Space& space = domain.space;
  Vec3 integral;
  double area = 0;
  space.comm().agree([&] {
    for (const FaceShare& share : domain.shares) {
      const BoundaryCondition& condition = domain.conditions[share.patch];
      if (!condition.is_far_field()) continue;
      integral += share.area * (*condition.velocity_formula())(space.position(share.node), time);
      area += share.area;
    }
  });
  space.comm().sum_in_place(integral);
  const Vec3 mean = integral / space.comm().sum(area);
  for (LocalIndex node = 0; node < space.nodes(); ++node)
    store_vector(mean, values, node, domain.width(), domain.dimension());
}

}  // namespace rotini
