#include "solvers/scalar/scalar_checks.hpp"

namespace rotini {
namespace {

bool fixes_level(const ScalarCondition& condition) {
  return condition.value || condition.entering || condition.robin != Formula();
}

bool has_any(const ScalarSettings& settings, Formula ScalarMaterial::* datum) {
  return settings.*datum != Formula() || std::ranges::any_of(settings.zones, [&](const auto& zone) {
           return zone.second.*datum != Formula();
         });
}

double unless_negative(double diffusivity, const Origin& origin, const Vec3& position,
                       int dimension, double time) {
  if (diffusivity >= 0) return diffusivity;
  throw input_error(
      origin, "the diffusivity is {:.3g} at {}, t = {:.6g}. Give one that is nowhere negative.",
      diffusivity, format_point(position, dimension), time);
}

}  // namespace

double diffusivity_at(const ScalarSettings& settings, const Vec3& position, int dimension,
                      double time) {
  return unless_negative(settings.diffusivity(position, time), settings.origin, position, dimension,
                         time);
}

void check_steady_level(const ScalarSettings& settings,
                        const std::vector<ScalarCondition>& conditions, bool has_own_velocity) {
  if (has_any(settings, &ScalarMaterial::reaction)) return;
  const bool is_still = has_own_velocity &&
                        std::ranges::all_of(settings.velocity.components,
                                            [](const Formula& each) { return each == Formula(); });
  if (is_still && !has_any(settings, &ScalarMaterial::diffusivity)) {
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
  const ConnectedParts parts =
      domain.has_solids ? ConnectedParts(domain.space, ConnectedParts::Through::all_cells)
                        : domain.parts;
  if (parts.size() == 1 || has_any(settings, &ScalarMaterial::reaction)) return;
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

Coefficient checked_diffusivity(const ScalarSettings& settings, const ScalarMaterial& material,
                                int dimension) {
  return {[&settings, &material, dimension](const Vec3& x, double time) {
            return Vec3(
                unless_negative(material.diffusivity(x, time), settings.origin, x, dimension, time),
                0, 0);
          },
          {material.diffusivity}};
}

}  // namespace rotini
