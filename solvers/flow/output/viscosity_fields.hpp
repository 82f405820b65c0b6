#pragma once

#include "element_kernels/flow_kernels.hpp"
#include "phasta_core/space/field.hpp"

namespace rotini {

/// The fluid's own viscosity and then that of the eddies, both dynamic, as a nodal table of two
/// columns. Each node has the mean of its cells' values. Collective.
std::vector<double> viscosity_fields(const Space& space, const FieldView& velocity,
                                     const FlowCoefficients& fluid);

}  // namespace rotini
