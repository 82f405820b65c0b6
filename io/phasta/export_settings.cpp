#include <fmt/format.h>

#include <algorithm>

#include "io/phasta/exporter.hpp"

namespace rotini::phasta {
namespace {

void refuse_if(bool lacking, std::string_view feature, std::string_view remedy) {
  if (lacking)
    throw input_error({"convert"}, "{} has no equivalent in PHASTA. {}", feature, remedy);
}

/// PHASTA has no tolerance. Each of its correctors gains a factor of about 0.37, and it takes 50.
int corrector_count(const CorrectorSettings& correctors) {
  const double needed = correctors.tolerance > 0 ? std::ceil(-std::log(correctors.tolerance))
                                                 : correctors.max_correctors;
  return static_cast<int>(std::clamp(needed, 1.0, 50.0));
}

}  // namespace

int step_count(const TimeSettings& time) {
  return static_cast<int>(std::lround(time.end / time.step));
}

void refuse_unless_convertible(const Case& settings, int dimension) {
  const FlowSettings flow = settings.of_flow();
  const TimeSettings& time = flow.time;
  const Discretization& method = flow.discretization;

  refuse_if(settings.kind == ProblemKind::darcy, "Darcy flow", "Only a flow can be converted.");
  refuse_if(settings.kind == ProblemKind::transport, "a transport problem",
            "Only a flow can be converted.");
  refuse_if(flow.planes && !flow.planes->is_implied, "a homogeneous direction", "Give a 3D mesh.");
  refuse_if(dimension != 3, "a 2D mesh", "Extrude it by one cell, with slip walls at both ends.");
  refuse_if(method.order > 1, "our basis above order 1", "Give discretization.order = 1.");
  refuse_if(method.method != Method::vms, "this method", "Remove discretization.method.");
  refuse_if(time.scheme == Scheme::theta, "the theta method",
            "Use generalized-alpha or backward Euler.");
  refuse_if(time.scheme == Scheme::steady, "a steady solve",
            "Give time.step and time.end, with backward Euler.");
  refuse_if(time.cfl.has_value(), "a step that adapts to time.cfl", "Give a fixed time.step.");
  refuse_if(std::abs((time.end / time.step) - step_count(time)) > 1e-6, "a short last step",
            "Make time.end a multiple of time.step.");
  refuse_if(method.tau_time_constant == 0, "tau_time_constant = 0", "Give a positive value.");
  refuse_if(!flow.fluid.has_constant_force(), "a body force or gravity that varies",
            "Give constants.");

  const auto refuse_unwritten = [](bool is_used, std::string_view feature) {
    if (is_used)
      throw input_error({"convert"},
                        "this version cannot write {} as a PHASTA case. Remove that from the case.",
                        feature);
  };
  refuse_unwritten(!flow.scalars.empty(), "scalars");
  refuse_if(!flow.zones.empty(), "a zone", "Remove the zone tables.");
  refuse_if(flow.adapt.has_value(), "mesh adaptation",
            "Remove [adapt]. For the adapted mesh, give a checkpoint of the run as mesh.file.");
  refuse_if(flow.boundaries.find(&BoundaryCondition::is_far_field) != nullptr, "a far field",
            "Use a \"velocity\" boundary and an \"outflow\".");
  refuse_unwritten(flow.fluid.model.varies() || settings.problem.rans,
                   "a viscosity law or a turbulence model");
  refuse_unwritten(flow.fluid.bulk_velocity.has_value(), "a bulk velocity");
  refuse_unwritten(flow.boundaries.find(&BoundaryCondition::is_windkessel) != nullptr,
                   "a windkessel");
  refuse_unwritten(flow.mesh_mover() != nullptr, "a mesh that moves");
}

std::string solver_input_for(const Case& settings, bool has_velocity_table) {
  const FlowSettings flow = settings.of_flow();
  const TimeSettings& time = flow.time;
  const Discretization& method = flow.discretization;

  std::string text;
  const auto line = [&](std::string_view key, const auto& value) {
    text += fmt::format("{}: {}\n", key, value);
  };
  const auto truth = [](bool value) { return value ? "True" : "False"; };
  line("Equation of State", "Incompressible");
  line("Number of Timesteps", step_count(time));
  line("Time Step Size", time.step);
  line("Density", flow.fluid.density);
  line("Viscosity", flow.fluid.viscosity);
  if (const Vec3 force =
          flow.fluid.gravity({}, 0) + flow.fluid.body_force({}, 0) / flow.fluid.density;
      norm(force) > 0) {
    line("Body Force Option", "Vector");
    line("Body Force", fmt::format("{}", fmt::join(force, " ")));
  }
  line("Time Integration Rule",
       time.scheme == Scheme::backward_euler ? "First Order" : "Second Order");
  if (time.scheme == Scheme::generalized_alpha)
    line("Time Integration Rho Infinity", time.rho_infinity);
  line(
      "Step Construction",
      fmt::format(
          "{}", fmt::join(std::vector<std::string>(corrector_count(flow.correctors), "0 1"), " ")));
  line("Flow Advection Form", method.conservative ? "Conservative" : "Convective");
  line("Tau Time Constant", method.tau_time_constant.value_or(1));
  line("Tau C Scale Factor", method.tau_c_scale * method.tau_time_constant.value_or(1));
  line("Include Viscous Correction in Stabilization", truth(method.viscous_correction));
  line("Time Varying Boundary Conditions From File", truth(has_velocity_table));
  line("Zero Mean Pressure", truth(flow.zero_mean_pressure));
  line("Number of Timesteps between Restarts",
       settings.output.every > 0 ? settings.output.every : step_count(time));
  if (!flow.monitored_boundaries.empty()) {
    std::string numbers;
    for (int surface = 1; const BoundaryName& boundary : flow.monitored_boundaries) {
      text += fmt::format("# Surface {} is {:?}.\n", surface, boundary.name);
      numbers += fmt::format("{} ", surface++);
    }
    line("Number of Force Surfaces", flow.monitored_boundaries.size());
    line("Surface ID's for Force Calculation", numbers);
  }
  text += "# svLS's plain GMRES, whose relative tolerance is 40 times the one given.\n";
  line("Solver Type", "svLS");
  line("Number of Velocity Projection Vectors", 0);
  line("Tolerance on Momentum Equations", flow.correctors.linear_tolerance.value_or(0.01) / 40);
  line("Number of Krylov Vectors per GMRES Sweep", 100);
  return text;
}

}  // namespace rotini::phasta
