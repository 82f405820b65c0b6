#include "solvers/scalar/scalar_checks.hpp"

namespace rotini {
namespace {

bool fixes_level(const ScalarCondition& condition) {
  return condition.value || condition.robin != Formula();
}

}  // namespace

double diffusivity_at(const ScalarSettings& settings, const Vec3& position, int dimension,
                      double time) {
  const double value = settings.diffusivity(position, time);
  if (value >= 0) return value;
  throw input_error(
      settings.origin,
      "the diffusivity is {:.3g} at {}, t = {:.6g}. Give one that is nowhere negative.", value,
      format_point(position, dimension), time);
}

void check_steady_level(const ScalarSettings& settings,
                        const std::vector<ScalarCondition>& conditions, bool has_own_velocity) {
  if (settings.reaction != Formula()) return;
  const bool is_still = has_own_velocity &&
                        std::ranges::all_of(settings.velocity.components,
                                            [](const Formula& each) { return each == Formula(); });
  if (is_still && settings.diffusivity == Formula()) {
    throw input_error(settings.origin,
                      "a steady scalar needs a diffusivity, a velocity or a reaction. Give one.");
  }
  if (std::ranges::any_of(conditions, fixes_level)) return;
  throw input_error(settings.origin,
                    "nothing fixes the level of this scalar, so it has no single steady state. "
                    "Give a boundary a 'value' or a 'robin', or run a transient.");
}

void check_level_of_parts(const Domain& domain, const ScalarSettings& settings,
                          const std::vector<ScalarCondition>& conditions) {
  const ConnectedParts& parts = domain.parts;
  if (parts.size() == 1 || settings.reaction != Formula()) return;
  std::vector<double> faces(parts.size());
  for (const FaceShare& share : domain.shares)
    faces[parts.of(share.node)] += fixes_level(conditions[share.patch]) ? 1 : 0;
  const std::vector<bool> is_fixed = parts.marked_anywhere(std::move(faces));
  const auto loose = std::ranges::find(is_fixed, false);
  if (loose == is_fixed.end()) return;
  throw input_error(
      settings.origin,
      "the mesh has {} parts that are not connected, and nothing fixes the level of "
      "this scalar in the part {}. If the parts should be one, join them in gmsh with "
      "Coherence or BooleanFragments. Otherwise give a boundary of that part a "
      "'value' or a 'robin'.",
      parts.size(), parts.extent(static_cast<int>(loose - is_fixed.begin())));
}

Coefficient checked_diffusivity(const ScalarSettings& settings, int dimension) {
  return {[&settings, dimension](const Vec3& x, double time) {
            return Vec3(diffusivity_at(settings, x, dimension, time), 0, 0);
          },
          {settings.diffusivity}};
}

}  // namespace rotini
