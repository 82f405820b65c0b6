#pragma once

#include <span>
#include <vector>

#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

struct Transferred {
  std::vector<double> values;  ///< [point][width]
  GlobalIndex outside = 0;     ///< this rank's points that took their values from the nearest cell
};

/// Interpolates a table with a row for each vertex of `source` at any points. Both may be spread
/// over the ranks in any way. Collective.
Transferred transfer(const Communicator& comm, const Mesh& source, std::span<const double> values,
                     int width, std::span<const Vec3> points);

}  // namespace rotini
