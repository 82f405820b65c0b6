#include "solvers/zones/zone_physics.hpp"

#include "phasta_core/algebra/dense.hpp"

namespace rotini {
namespace {

ZoneTerms porous_terms(const ZoneSettings& zone, double viscosity) {
  std::array<double, 9> directions{};
  std::array<double, 9> identity{1, 0, 0, 0, 1, 0, 0, 0, 1};
  std::array<double, 3> permeabilities{};
  for (int i = 0; i < 3; ++i) store_vector(zone.permeability[i], directions, i, 3, 3);
  symmetric_eigenpairs(directions, identity, permeabilities);
  ZoneTerms terms{.linear_rate = viscosity / permeabilities[0],
                  .quadratic_rate = zone.forchheimer / std::sqrt(permeabilities[0]),
                  .is_porous = true};
  for (int k = 0; k < 3; ++k) {
    const Vec3 direction = load_vector(directions, k, 3, 3);
    const Mat3 projector = outer(direction, direction);
    terms.linear = terms.linear + (viscosity / permeabilities[k]) * projector;
    terms.quadratic =
        terms.quadratic + (zone.forchheimer / std::sqrt(permeabilities[k])) * projector;
  }
  return terms;
}

ZoneTerms rotating_terms(const Spin& spin) {
  const auto [x, y, z] = static_cast<std::array<double, 3>>(spin.speed * spin.axis);
  return {.linear = {{0, -z, y}, {z, 0, -x}, {-y, x, 0}},
          .linear_rate = std::abs(spin.speed),
          .frame = spin};
}

}  // namespace

std::optional<ZoneTerms> terms_of(const ZoneSettings& zone, double viscosity) {
  if (zone.type == ZoneSettings::Type::porous) return porous_terms(zone, viscosity);
  if (zone.type == ZoneSettings::Type::rotating) return rotating_terms(zone.rotation);
  return std::nullopt;
}

}  // namespace rotini
