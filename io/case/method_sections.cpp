#include <cmath>

#include "io/case/sections.hpp"

namespace rotini {
namespace {

void read_modes(const Table& table, Reduction& reduction) {
  reduction.origin = table.origin();
  if (const auto modes = table.find("modes");
      modes && modes->node().value_or("") != std::string("auto")) {
    try {
      reduction.modes = modes->integer_in(1, Reduction::most_modes);
    } catch (const Error&) {
      throw input_error(modes->origin(), "give a whole number from 1 to {}, or \"auto\".",
                        Reduction::most_modes);
    }
    reduction.origin = modes->origin();
  }
  if (const auto tolerance = table.find("modal_tolerance"))
    reduction.tolerance = tolerance->positive();
  if (const auto most = table.find("max_modes"))
    reduction.max_modes = most->integer_in(1, Reduction::most_modes / 2);
}

}  // namespace

void read_method(const Table& root, Case& result) {
  const Table table =
      root.table("discretization",
                 {"method", "order", "basis", "tau_time_constant", "tau_c_scale", "advection",
                  "viscous_correction", "prism_metric", "modes", "modal_tolerance", "max_modes"});
  Discretization& method = result.problem.discretization;
  if (const auto name = table.find("method")) {
    method.method =
        static_cast<Method>(name->choice({"vms", "gls", "mini", "crouzeix-raviart", "himod"}));
    method.method_origin = name->origin();
  }
  read_modes(table, result.reduction);
  if (method.method == Method::gls) {
    method.tau_c_scale = 0;
    method.viscous_correction = false;
  }
  if (const auto order = table.find("order")) {
    method.order = order->integer_in(1, Discretization::max_order);
    method.order_origin = order->origin();
  }
  if (const auto basis = table.find("basis")) {  // the two are the same at order 1
    method.basis = basis->choice({"modal", "nodal"}) == 0 ? Family::modal : Family::nodal;
    method.basis_origin = basis->origin();
  }
  if (const auto scale = table.find("tau_c_scale"))
    method.tau_c_scale = scale->real_in(0, HUGE_VAL);
  if (const auto form = table.find("advection"))
    method.conservative = form->choice({"convective", "conservative"}) == 1;
  if (const auto correction = table.find("viscous_correction"))
    method.viscous_correction = correction->boolean();
  if (const auto metric = table.find("prism_metric")) {
    method.first_vertex_prism_metric = metric->choice({"symmetric", "first-vertex"}) == 1;
    if (method.first_vertex_prism_metric && method.order > 1) {
      throw input_error(metric->origin(), "\"first-vertex\" is for order 1. Remove the key.");
    }
  }
  if (const auto constant = table.find("tau_time_constant"))
    method.tau_time_constant = constant->real_in(0, HUGE_VAL);
}

void read_time(const Table& root, Case& result) {
  const Table table =
      root.table("time", {"scheme", "step", "end", "rho_infinity", "cfl", "max_step", "retry",
                          "initial_acceleration", "boundary_acceleration", "theta", "mesh_motion"});
  TimeSettings& time = result.problem.time;
  if (const auto scheme = table.find("scheme")) {
    time.scheme = static_cast<Scheme>(
        scheme->choice({"generalized-alpha", "backward-euler", "steady", "theta"}));
  }
  if (time.scheme == Scheme::steady) return;

  time.end = table.at("end", "1.0").positive();
  if (const auto cfl = table.find("cfl")) {
    time.cfl = cfl->positive();
    if (const auto most = table.find("max_step")) time.max_step = most->positive();
  }
  if (time.cfl && !table.find("step")) {
    time.step = time.end / 1000;
  } else {
    const Entry step = table.at("step", "0.01");
    time.step = step.positive();
    if (time.end / time.step > largest_count) {
      throw input_error(step.origin(),
                        "the run would take {:.3g} steps, and the limit is {}. Use a "
                        "larger step or an earlier end.",
                        time.end / time.step, largest_count);
    }
  }
  if (const auto retry = table.find("retry")) time.retry = retry->boolean();
  if (const auto boundary = table.find("boundary_acceleration"))
    time.boundary_acceleration = boundary->boolean();
  if (const auto motion = table.find("mesh_motion"))
    result.flow.mesh_lags = motion->choice({"second-order", "first-order"}) == 1;
  if (time.scheme == Scheme::backward_euler) return;
  if (const auto initial = table.find("initial_acceleration"))
    time.consistent_start = initial->choice({"consistent", "given"}) == 0;
  if (time.scheme == Scheme::theta) {
    if (const auto theta = table.find("theta")) time.theta = theta->real_in(0.5, 1);
  } else if (const auto rho = table.find("rho_infinity")) {
    time.rho_infinity = rho->real_in(0, 1);
  }
}

void read_solver(const Table& root, Case& result) {
  const Table table = root.table("solver", {"tolerance", "max_correctors", "linear_tolerance",
                                            "tangent", "newton", "petsc_options"});
  const auto fraction = [](const Entry& entry) {
    const double value = entry.real_in(0, HUGE_VAL);
    if (value >= 1)
      throw input_error(entry.origin(), "a relative tolerance must be below 1. Lower it.");
    return value;
  };
  CorrectorSettings& correctors = result.problem.correctors;
  correctors = CorrectorSettings::defaults_for(result.problem.time.scheme);
  if (const auto tolerance = table.find("tolerance")) correctors.tolerance = fraction(*tolerance);
  if (const auto linear = table.find("linear_tolerance"))
    correctors.linear_tolerance = fraction(*linear);
  if (const auto most = table.find("max_correctors")) {
    correctors.max_correctors = most->integer_in(1, 1'000'000);
  }
  if (const auto newton = table.find("newton")) {
    correctors.newton = newton->boolean();
    if (!correctors.newton && result.problem.time.scheme == Scheme::steady)
      newton->note(" has no effect in a steady solve, which is always Newton's.");
  }
  if (const auto form = table.find("tangent")) {
    result.flow.tangent_form =
        static_cast<TangentForm>(form->choice({"fastest", "assembled", "matrix-free"}));
    if (result.flow.tangent_form == TangentForm::matrix_free &&
        result.problem.discretization.order == 1) {
      form->note(" has no effect at order 1, whose tangent is always assembled.");
    }
  }
  if (const auto options = table.find("petsc_options")) {
    result.petsc_options = {options->text(), options->origin()};
  }
}

}  // namespace rotini
