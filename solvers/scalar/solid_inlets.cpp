#include "solvers/scalar/solid_inlets.hpp"

#include "bc/given_speeds.hpp"

namespace rotini {

std::vector<ScalarCondition> conditions_with_solid_inlets(const Domain& domain,
                                                          const ProblemSettings& problem,
                                                          const ScalarSettings& scalar) {
  const Space& space = domain.space;
  std::vector<ScalarCondition> conditions =
      assign_scalar_conditions(space.mesh(), scalar.boundaries, domain.conditions);
  if (!domain.has_solids) return conditions;
  enum Mark : std::uint8_t { on_solid, held_as_solid, marks };
  std::vector<double> at_nodes = space.zeros(marks);
  for (const FaceShare& share : domain.shares) {
    const Patch& patch = space.mesh().patches[share.patch];
    if (patch.kind == Patch::Kind::interface || patch.region.is_solid)
      ++at_nodes[flat(share.node, marks, conditions[share.patch].value ? held_as_solid : on_solid)];
  }
  space.sum_everywhere(at_nodes, marks, Quantity::scalar);
  std::vector<double> free_rims(conditions.size());
  for (const FaceShare& share : domain.shares) {
    if (at_nodes[flat(share.node, marks, held_as_solid)] == 0)
      free_rims[share.patch] += at_nodes[flat(share.node, marks, on_solid)];
  }
  space.comm().sum_in_place(free_rims);
  const std::vector<GivenSpeed> speeds = given_speeds(space, domain.conditions, domain.shares,
                                                      problem.time.start, problem.time.last());
  for (int patch = 0; patch < count(conditions); ++patch) {
    const std::optional<Formula> value = conditions[patch].value;
    const bool is_uniform =
        value && !value->depends_on(0) && !value->depends_on(1) && !value->depends_on(2);
    if (is_uniform && speeds[patch].is_crossed && free_rims[patch] > 0)
      conditions[patch] = {.mixes_inflow = true, .entering = value};
  }
  return conditions;
}

}  // namespace rotini
