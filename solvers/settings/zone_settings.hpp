#pragma once

#include <optional>
#include <string>

#include "phasta_core/expression/formula.hpp"

namespace rotini {

/// Some cells of the mesh, and what they are.
struct ZoneSettings {
  enum class Type : std::uint8_t { fluid, solid, porous, rotating };

  std::string name;  ///< of a group of cells, unless it has `where`
  Origin origin;
  Type type = Type::fluid;
  std::optional<Formula> where;  ///< not zero at the centres of its cells

  Mat3 permeability;  ///< K, which is symmetric and positive definite; in 2D K_zz is K_xx
  double forchheimer = 0;
  Spin rotation;
};

}  // namespace rotini
