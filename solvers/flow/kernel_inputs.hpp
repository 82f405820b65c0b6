#pragma once

#include "bc/conditions.hpp"
#include "element_kernels/flow_kernels.hpp"
#include "solvers/flow/flow_settings.hpp"

/// The settings of a flow as its kernels take them.
namespace rotini {

/// For a step of this size, which is zero in a steady solve.
FlowCoefficients flow_coefficients(const FlowSettings& settings, double step);

/// What a condition adds to the equations, with its `natural_vector` at the points of a block.
FaceTerms natural_terms(const BoundaryCondition& condition, const double* load = nullptr,
                        double outlet_pressure = 0);

}  // namespace rotini
