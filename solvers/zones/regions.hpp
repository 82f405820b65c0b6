#pragma once

#include <span>
#include <string>
#include <vector>

#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/parallel/communicator.hpp"
#include "solvers/settings/zone_settings.hpp"

namespace rotini {

/// Gives each cell the region of the zone that it is in, in place of any that it had. Throws an
/// input error if a zone has no cell, or shares one with another. Collective.
void assign_regions(const Communicator& comm, std::span<const ZoneSettings> zones, Mesh& mesh);

/// The labels of the groups of cells that have any in plain fluid, if they tell those cells apart.
std::vector<std::string> groups_left_as_fluid(const Mesh& mesh);

}  // namespace rotini
