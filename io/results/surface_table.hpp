#pragma once

#include <span>
#include <string>
#include <vector>

#include "phasta_core/space/space.hpp"
#include "solvers/discretization/outputs.hpp"

namespace rotini {

/// On the root, the CSV text of fields on some patches, with a row for each node. After the fields
/// come the mean of the unit normal out of the fluid round the node, and its share of the area.
///
/// In 2D the rows follow each curve: an open one from its end of lower x, and a closed one from its
/// point of highest x, counter-clockwise round a body. Collective.
std::string surface_table(const Space& space, std::span<const int> patches,
                          const std::vector<NamedField>& fields);

}  // namespace rotini
