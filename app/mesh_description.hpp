#pragma once

#include "app/console.hpp"

/// The lines on a mesh that `info` and `check` share. They are collective.
namespace rotini {

/// The number of connected parts, and the extents of the first few if there are several.
void describe_parts(const Console& console, std::span<const BoundingBox> parts, int dimension);

/// The aspect ratios and the skewness, with the worst cells.
void describe_quality(const Console& console, const Communicator& comm, const Mesh& mesh);

/// The height of the first cells on the boundary that has these patches.
void describe_heights(const Console& console, const Communicator& comm, const Mesh& mesh,
                      const std::string& name, std::span<const int> patches);

}  // namespace rotini
