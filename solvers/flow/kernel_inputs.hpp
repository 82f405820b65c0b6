#pragma once

#include "bc/conditions.hpp"
#include "element_kernels/flow_kernels.hpp"
#include "solvers/flow/flow_settings.hpp"
#include "time_integration/implicit_system.hpp"

/// The settings of a flow as its kernels take them.
namespace rotini {

FlowCoefficients flow_coefficients(const FlowSettings& settings, const Stage& stage);

/// What a condition adds to the equations, with its `natural_vector` at the points of a block.
FaceTerms natural_terms(const BoundaryCondition& condition, const double* load = nullptr,
                        double outlet_pressure = 0);

}  // namespace rotini
