#include "solvers/flow/initial_state.hpp"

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

  // It must be periodic too.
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
  return -dot(condition.as<GivenTraction>()->traction(point.position, 0), normalized(point.area));
}

/// The mean over the open boundaries of their given pressure less gradient·x. Collective.
double open_level(const FlowDomain& domain, const Vec3& gradient) {
  std::array<double, 2> sums{};
  for (const FaceBlock& block : domain.space.face_blocks()) {
    const BoundaryCondition& condition = domain.conditions[block.patch];
    if (!condition.is<Outflow, GivenTraction, FreeSurface>()) continue;
    for (const auto& [position, area] : face_points(domain.space, block)) {
      const double given = given_pressure(condition, {position, area});
      sums[0] += norm(area) * (given - dot(gradient, position));
      sums[1] += norm(area);
    }
  }
  domain.space.comm().sum_in_place(sums);
  return sums[1] > 0 ? sums[0] / sums[1] : 0;
}

}  // namespace

std::vector<double> initial_state(const FlowDomain& domain, const FlowSettings& settings,
                                  const PressureLevel& level) {
  const Space& space = domain.space;
  const FlowFormulas& given = settings.initial;
  const Vec3 gradient = hydrostatic_gradient(domain, settings.fluid);
  const double offset = open_level(domain, gradient);
  std::vector<double> state = space.zeros(domain.width());
  const int dimension = domain.dimension();
  if (given.velocity)
    evaluate_at_rows(space, at_time(*given.velocity, 0), space.owned_nodes(),
                     {state, domain.width(), 0, dimension});
  const PointFunction at_rest = [&](const Vec3& x) {
    return Vec3(offset + dot(gradient, x), 0, 0);
  };
  evaluate_at_rows(space, given.pressure ? at_time(*given.pressure, 0) : at_rest,
                   space.owned_nodes(), {state, domain.width(), dimension});
  if (!given.pressure) level.remove_mean(state);
  return state;
}

}  // namespace rotini
