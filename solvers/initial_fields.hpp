#pragma once

#include <string>
#include <vector>

#include "solvers/solver.hpp"

namespace rotini {

/// Copies the field of this name, if there is one. Returns whether there is.
bool copy_vertex_field(const Space& space, const std::vector<VertexField>& fields,
                       const std::string& name, const FieldTarget& target);

/// The same, and if there is none the owned rows get a function's values. Collective.
bool copy_or_evaluate(const Space& space, const std::vector<VertexField>& fields,
                      const std::string& name, const PointFunction& function,
                      const FieldTarget& target);

}  // namespace rotini
