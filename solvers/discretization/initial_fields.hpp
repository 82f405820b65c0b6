#pragma once

#include <string>
#include <vector>

#include "solvers/discretization/outputs.hpp"

namespace rotini {

/// Copies the field of this name, if there is one. Returns whether there is.
bool copy_vertex_field(const Space& space, const std::vector<VertexField>& fields,
                       const std::string& name, const FieldTarget& target);

}  // namespace rotini
