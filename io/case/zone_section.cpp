// The [zone.NAME] tables.

#include <algorithm>

#include "io/case/sections.hpp"

namespace rotini {
namespace {

/// From a number, a diagonal or a whole matrix.
Mat3 read_permeability(const Entry& entry) {
  if (!entry.node().is_array()) return entry.positive() * Mat3::identity();
  const std::vector<Entry> rows = entry.list();
  Mat3 matrix;
  if (!rows.empty() && rows[0].node().is_array()) {
    if (rows.size() != 2 && rows.size() != 3)
      throw input_error(entry.origin(), "found {} rows. Give one for each dimension of the mesh.",
                        rows.size());
    entry.context().vector_lengths.push_back({entry.origin(), count(rows)});
    std::ranges::transform(rows, matrix.begin(), &Entry::point);
  } else {
    const Vec3 diagonal = entry.point();
    for (int i = 0; i < 3; ++i) matrix[i][i] = diagonal[i];
  }
  if (rows.size() == 2) matrix[2][2] = matrix[0][0];
  const Mat3 scaled = (1 / std::max(norm(matrix), 1e-300)) * matrix;
  const bool is_positive =
      scaled[0][0] > 0 && cofactors(scaled)[2][2] > 0 && determinant(scaled) > 0;
  if (norm(scaled - transposed(scaled)) > 1e-6 || !is_positive) {
    throw input_error(entry.origin(),
                      "a permeability is positive in every direction, and as a matrix it is "
                      "symmetric. To block a direction, give it a thousandth of the others.");
  }
  return matrix;
}

Spin read_rotation(const Entry& entry) {
  const Table table = entry.table({"axis", "origin", "speed"});
  Spin spin = read_axis(table);
  spin.axis = normalized(spin.axis);
  spin.speed = table.at("speed", "3").real();
  return spin;
}

ZoneSettings read_zone(const std::string& name, const Entry& entry) {
  using enum ZoneSettings::Type;
  if (!entry.node().is_table())
    throw input_error(
        entry.origin(),
        "each zone has a table with its name. Put this key in one, such as [zone.steel].");
  const Table table = entry.table({"type", "where", "permeability", "forchheimer", "rotation"});
  const std::vector<std::string> types{"fluid", "solid", "porous", "rotating"};
  ZoneSettings zone{name, entry.origin()};
  if (const auto type = table.find("type"))
    zone.type = static_cast<ZoneSettings::Type>(type->choice(types));
  for (const auto& [key, its_type] :
       {std::pair("permeability", porous), {"forchheimer", porous}, {"rotation", rotating}}) {
    if (const auto other = table.find(key); other && zone.type != its_type) {
      throw input_error(other->origin(),
                        R"(a "{}" zone takes no key '{}'. Remove it, or use type = "{}".)",
                        types[static_cast<int>(zone.type)], key, types[static_cast<int>(its_type)]);
    }
  }
  if (const auto where = table.find("where")) {
    zone.where = where->formula();
    if (zone.where->depends_on_time())
      throw input_error(where->origin(),
                        "a zone keeps its cells. Give a formula of x, y and z alone.");
  }
  if (zone.type == porous) zone.permeability = read_permeability(table.at("permeability", "1e-8"));
  if (const auto forchheimer = table.find("forchheimer"))
    zone.forchheimer = forchheimer->real_in(0, HUGE_VAL);
  if (zone.type == rotating) zone.rotation = read_rotation(table.at("rotation", "{ speed = 3 }"));
  return zone;
}

}  // namespace

Spin read_axis(const Table& rotation) {
  Spin spin;
  if (const auto origin = rotation.find("origin")) spin.origin = origin->coordinates();
  if (const auto axis = rotation.find("axis")) {
    spin.axis = axis->coordinates();
    if (count(axis->list()) != 3 || norm(spin.axis) == 0)
      throw input_error(axis->origin(),
                        "give three components, not all zero. In 2D the axis is [0, 0, 1].");
  }
  return spin;
}

std::vector<ZoneSettings> read_zones(const Table& root) {
  std::vector<ZoneSettings> zones;
  if (const auto tables = root.find("zone")) {
    for (const auto& [name, entry] : tables->items()) zones.push_back(read_zone(name, entry));
  }
  std::ranges::sort(zones, {}, &ZoneSettings::name);
  return zones;
}

}  // namespace rotini
