#include <numbers>

#include "io/case/sections.hpp"

namespace rotini {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

}  // namespace

std::optional<PlaneSettings> read_planes(const Table& root, Coordinates coordinates) {
  if (!root.find("homogeneous")) return std::nullopt;
  const Table table = root.table("homogeneous", {"basis", "length", "planes"});
  PlaneSettings settings{.length = full_turn, .origin = table.origin()};
  if (const auto basis = table.find("basis"))
    settings.basis = static_cast<Spectrum>(basis->choice({"fourier", "legendre", "chebyshev"}));
  const Entry planes = table.at("planes", "16");
  settings.planes = settings.basis == Spectrum::fourier
                        ? planes.integer_in(1, PlaneSettings::max_planes)
                        : planes.integer_in(3, PlaneSettings::max_polynomial_planes);

  const bool is_angle = coordinates == Coordinates::cylindrical;
  if (is_angle && settings.basis == Spectrum::fourier && !table.find("length")) return settings;
  const Entry length = table.at("length", "\"2*pi\"");
  settings.length = length.positive();
  if (is_angle && settings.length > (1 + 1e-6) * full_turn) {
    throw input_error(length.origin(),
                      "z is the angle in radians, and {:.7g} is more than a turn. Give at most "
                      "\"2*pi\".",
                      settings.length);
  }
  return settings;
}

}  // namespace rotini
