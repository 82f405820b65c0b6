#include "solvers/flow/conditions/kernel_inputs.hpp"
#include "element_kernels/high_order/tau_scale.hpp"

namespace rotini {

FlowCoefficients flow_coefficients(const FlowSettings& settings, const Stage& stage) {
  const Discretization& method = settings.discretization;
  const bool has_memory = method.has_subscales() && stage.lead > 0;
  const double time_constant = has_memory ? 0 : method.tau_time_constant.value_or(1);
  // PHASTA's stabilization is the same at any order.
  const int order = method.has_subscales() ? method.order : 1;
  return {.density = settings.fluid.density,
          .viscosity = settings.fluid.viscosity,
          .tau_rate = stage.step > 0 ? 2 * time_constant / stage.step : 0,
          .subscale_rate = has_memory ? 1 / stage.lead : 0,
          .tau_c_scale = method.tau_c_scale,
          .tau_advective = tau_diffusion_scale(order),
          .tau_bar_scale = 1.0 / order,
          .conservative = method.conservative,
          .first_vertex_prism_metric = method.first_vertex_prism_metric,
          .model = settings.fluid.model,
          .least_squares = method.method == Method::gls,
          .reconstructs_stress = method.viscous_correction,
          .axisymmetric = settings.coordinates == Coordinates::cylindrical};
}

InflowRun inflow_run(const ProblemSettings& settings) {
  const TimeSettings& time = settings.time;
  return {settings.boundaries.origin, settings.mesh_mover() != nullptr, time.start, time.last()};
}

InletRun inlet_run(const FlowSettings& settings) {
  const FluidSettings& fluid = settings.fluid;
  const TimeSettings& time = settings.time;
  const double step =
      time.cfl ? time.max_step.value_or(std::max(time.step, time.end / 1000)) : time.step;
  return {[&](double rate) {
            return fluid.viscosity * fluid.model.ratio_at(rate * rate) / fluid.density;
          },
          step};
}

void add_accelerations(const Published<>& tables, double factor, std::span<double> sums,
                       int width) {
  for (const std::vector<double>* table : tables) {
    for (LocalIndex row = 0; row < count(*table) / 3; ++row)
      add_vector(factor * load_vector(*table, row, 3, 3), sums, row, width, width - 1);
  }
}

FaceTerms natural_terms(const BoundaryCondition& condition, const double* load,
                        double outlet_pressure) {
  if (const auto* outflow = condition.as<Outflow>()) {
    return {.traction =
                outflow->shear == Outflow::Shear::gradient ? Traction::outflow : Traction::given,
            .given = load,
            .backflow = outflow->backflow,
            .shear_stress = outflow->shear == Outflow::Shear::interior,
            .pressure = outlet_pressure,
            .has_free_stream = condition.is_far_field()};
  }
  if (const auto* fluxes = condition.as<GivenFluxes>()) {
    return {.given = load,
            .normal_stress = !fluxes->pressure,
            .shear_stress = !fluxes->shear,
            .normal_velocity = fluxes->normal_velocity};
  }
  if (condition.is<GivenTraction, FreeSurface>()) return {Traction::given, load};
  // A node's normal is the mean of its faces'. Left to the constraint alone, a pressure that varies
  // along a curved wall would push the fluid along it.
  if (condition.is<Slip, Frame>()) return {Traction::pressure, load};
  return {};
}

}  // namespace rotini
