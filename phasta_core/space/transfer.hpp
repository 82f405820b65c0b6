#pragma once

#include <optional>
#include <span>
#include <vector>

#include "phasta_core/space/lattice.hpp"

namespace rotini {

struct Transferred {
  std::vector<double> values;  ///< [point][width]
  GlobalIndex outside = 0;     ///< this rank's points that took their values from the nearest cell
};

/// Interpolates a table with a row for each fine vertex of `source` at any points. Both may be
/// spread over the ranks in any way. Collective.
///
/// At order 1, `gradients` may have one for each value. The result is then exact for a quadratic,
/// as far as that stays within the range of its column. A cell with a gradient that is NaN goes
/// without them.
Transferred transfer(const Communicator& comm, const Lattice& source,
                     std::span<const double> values, int width, std::span<const Vec3> points,
                     std::optional<std::span<const Vec3>> gradients = std::nullopt);

/// The same between two lattices of one mesh, cell by cell. It is exact unless the order falls.
std::vector<double> change_order(const Lattice& from, std::span<const double> values, int width,
                                 const Lattice& to);

}  // namespace rotini
