#pragma once

#include "bc/conditions.hpp"
#include "bc/inflow_check.hpp"
#include "bc/inlet.hpp"
#include "element_kernels/flow_kernels.hpp"
#include "solvers/discretization/field_store.hpp"
#include "solvers/settings/flow_settings.hpp"
#include "time_integration/implicit_system.hpp"

/// The settings of a flow as its kernels take them.
namespace rotini {

FlowCoefficients flow_coefficients(const FlowSettings& settings, const Stage& stage);

InflowRun inflow_run(const ProblemSettings& settings);

/// The settings must outlive the result.
InletRun inlet_run(const FlowSettings& settings);

/// Adds a multiple of the "body_acceleration" of other parts, as [row][3], to the velocity's
/// columns of a table.
void add_accelerations(const Published<>& tables, double factor, std::span<double> sums, int width);

/// What a condition adds to the equations, with its `natural_vector` at the points of a block.
FaceTerms natural_terms(const BoundaryCondition& condition, const double* load = nullptr,
                        double outlet_pressure = 0);

}  // namespace rotini
