#include "phasta_core/mesh/region_borders.hpp"

#include <algorithm>

#include "phasta_core/mesh/neighbours.hpp"

namespace rotini {

std::vector<BorderFace> region_borders(const Communicator& comm, const Mesh& mesh) {
  std::vector<BorderFace> borders;
  if (mesh.zones.empty()) return borders;
  for_each_neighbour(comm, mesh, [&](const CellSide& side, const NeighbourCell& beyond) {
    const Region other = mesh.zones[beyond.zone].region;
    if (other != mesh.region_of(side.cell)) borders.push_back({side, other});
  });
  std::ranges::sort(borders, {},
                    [](const BorderFace& face) { return std::pair(face.cell, face.side); });
  return borders;
}

}  // namespace rotini
