#pragma once

#include <string>

#include "solvers/framework/solver.hpp"

namespace rotini {

/// On the root, an HTML figure with the field's picture in colours and their key. Collective.
std::string field_figure(const Space& space, const NamedField& field);

}  // namespace rotini
