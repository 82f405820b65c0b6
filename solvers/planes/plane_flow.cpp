#include "solvers/planes/plane_flow.hpp"

#include <ranges>

#include "bc/natural.hpp"
#include "element_kernels/high_order/tau_scale.hpp"
#include "phasta_core/support/stopwatch.hpp"
#include "solvers/flow/conditions/kernel_inputs.hpp"
#include "solvers/flow/conditions/pressure_level.hpp"
#include "solvers/planes/plane_measures.hpp"

namespace rotini {
namespace {

std::vector<SampledCoefficient> force_of(const PlaneDomain& domain, const FluidSettings& fluid) {
  std::vector<SampledCoefficient> force;
  for (int i = 0; i < 3; ++i) {
    const auto component = [&](const VectorFormula& vector) {
      return i < count(vector.components) ? vector.components[i] : Formula();
    };
    // Not `FluidSettings::force`, which would evaluate all three components for each.
    const std::vector parts{component(fluid.body_force), component(fluid.gravity)};
    force.push_back(domain.sampled({[parts, density = fluid.density](const Vec3& x, double time) {
                                      return Vec3(parts[0](x, time) + (density * parts[1](x, time)),
                                                  0, 0);
                                    },
                                    parts}));
  }
  return force;
}

}  // namespace

PlaneFlowSystem::PlaneFlowSystem(const PlaneDomain& domain, const PlaneBoundary& boundary,
                                 const FlowSettings& settings, FieldStore& fields)
    : PlaneSystem(domain, boundary, settings, columns),
      settings_(&settings),
      constraints_(domain, boundary, settings.boundaries, inlet_run(settings)),
      integrals_(
          {&domain.space, &domain.conditions, [this](auto table) { constraints_.project(table); },
           settings.time.scheme == Scheme::steady, constraints_.vary_in_time()},
          boundary.integrals()),
      is_enclosed_(!has_opening()),
      force_(force_of(domain, settings.fluid)),
      given_(boundary.sites()),
      accelerations_(&fields.read("body_acceleration")) {
  fields.publish("carrier", carrier_);
  if (settings.fluid.bulk_velocity) hold_bulk_velocity(settings.fluid);
  add_integral_conditions(integrals_);
  PlaneFlowSystem::set_time(0);
  subscales_.allocate(settings, domain.blocks(), 3 * count(domain.transform->samples()));
  refuse_closed_parts();
  if (!is_enclosed_) return;
  const bool vary = std::ranges::any_of(domain.conditions, &BoundaryCondition::depends_on_time);
  inflow_check_.emplace(
      InflowData{&domain.parts, vary, [this](double time) { return given_flows(time); }},
      inflow_run(settings));
}

void PlaneFlowSystem::hold_bulk_velocity(const FluidSettings& fluid) {
  const Vec3 velocity = fluid.bulk_velocity.value_or(Vec3{});
  std::vector<double> loads = domain().zeros(3);
  for (LocalIndex row = 0; const double volume : domain().row_volumes)
    store_vector(volume * normalized(velocity), loads, row++, 3, 3);
  integrals_.hold_bulk_velocity(velocity, fluid.bulk_origin, domain().whole_volume(), loads);
}

void PlaneFlowSystem::refuse_closed_parts() const {
  const ConnectedParts& parts = domain().parts;
  if (parts.size() == 1) return;
  std::vector<double> openings(parts.size());
  for (const FaceShare& share : boundary().integrals()) {
    if (domain().conditions[share.patch].is<Outflow, GivenTraction>())
      ++openings[parts.of(share.node / domain().planes.size())];
  }
  for (int part = 0; const bool is_open : parts.marked_anywhere(std::move(openings))) {
    if (!is_open) {
      throw input_error(settings_->boundaries.origin,
                        "the mesh has {} parts that are not connected, and the part {} has no "
                        "outlet. With swirl or a homogeneous direction, a closed part needs a run "
                        "of its own. If the parts should be one, join them in gmsh with Coherence "
                        "or BooleanFragments.",
                        parts.size(), parts.extent(part));
    }
    ++part;
  }
}

bool PlaneFlowSystem::has_opening() const {
  bool is_open = false;
  const PatchConditions& conditions = domain().conditions;
  domain().space.comm().agree([&] {
    boundary().for_each_site(
        [&](int patch) { return conditions[patch].is<Outflow, GivenTraction, Frame>(); },
        [&](const FaceSite& site) {
          const auto* frame = conditions[site.patch].as<Frame>();
          is_open = is_open || frame == nullptr ||
                    !holds_normal(*frame, 3, site.position, site.normal, 0);
        });
  });
  return domain().space.comm().any(is_open);
}

std::vector<BoundaryFlows> PlaneFlowSystem::given_flows(double time) const {
  const PatchConditions& conditions = domain().conditions;
  BoundaryFlows flows;
  domain().space.comm().agree([&] {
    boundary().for_each_site(
        [&](int patch) { return conditions[patch].is<GivenVelocity, Frame>(); },
        [&](const FaceSite& site) {
          const Vec3 velocity = given_velocity(conditions[site.patch], 3, site.position, time);
          flows.add(velocity, site.area * site.normal, site.area);
        });
  });
  for (const std::vector<int>& patches : patches_by_table(
           conditions, [](const BoundaryCondition& each) { return each.is<FlowRate>(); })) {
    const double inflow = conditions[patches[0]].as<FlowRate>()->flow_rate(time);
    if (domain().space.comm().is_root()) flows.add({-inflow, 0, 0}, {1, 0, 0}, 1);
  }
  return summed(domain().space.comm(), {flows});
}

void PlaneFlowSystem::constrain(double time, std::span<double> state) {
  if (inflow_check_) (*inflow_check_)(time);
  PlaneSystem::constrain(time, state);
}

void PlaneFlowSystem::set_time(double time) {
  for (SampledCoefficient& component : force_) component.set_time(time);
  const PatchConditions& conditions = domain().conditions;
  const auto is_stale = [&](int patch) {
    return has_natural_load(patch) &&
           given_time_.is_stale(time, conditions[patch].depends_on_time());
  };
  if (std::ranges::none_of(std::views::iota(0, count(conditions)), is_stale)) return;
  given_time_.move_to(time, [&] {
    domain().space.comm().agree([&] {
      boundary().for_each_site(is_stale, [&](const FaceSite& site) {
        given_[site.index] =
            natural_vector(conditions[site.patch], {site.position, site.normal}, 3, time);
      });
    });
  });
}

ResidualSize PlaneFlowSystem::evaluate(const Stage& stage, const Request& request) {
  stage_acceleration_.assign(accelerations_->empty() ? 0 : size(), 0);
  add_accelerations(*accelerations_, 1, stage_acceleration_, columns);
  return PlaneSystem::evaluate(stage, request);
}

std::span<const double> PlaneFlowSystem::inertia(const Stage& stage, bool again) {
  const double density = settings_->fluid.density;
  inertia_.resize(size());
  for (std::size_t i = 0; i < inertia_.size(); ++i) inertia_[i] = density * stage.rate[i];
  for (std::size_t i = 0; again && i < stage_acceleration_.size(); ++i)
    inertia_[i] -= density * stage_acceleration_[i];
  if (!again) add_accelerations(*accelerations_, -density, inertia_, columns);
  for (LocalIndex row = 0; settings_->fluid.bulk_velocity && row < domain().space.rows(); ++row)
    add_vector(-1 * integrals_.bulk_force(), inertia_, row, columns, 3);
  return inertia_;
}

FlowCoefficients PlaneFlowSystem::coefficients(const Stage& stage) const {
  FlowCoefficients fluid = flow_coefficients(*settings_, stage);
  fluid.tau_viscous *= tau_diffusion_scale(method().order);
  return fluid;
}

void PlaneFlowSystem::add_cells(const Stage& stage, SampledTables tables, double* source,
                                double* flux) {
  kernel::PlaneFlow equation{coefficients(stage)};
  for (int b = 0; b < count(domain().blocks()); ++b) {
    for (int i = 0; i < 3; ++i) equation.force[i] = force_[i].of(b);
    equation.subscales = subscales_.of(b, stage);
    if (carrier_.needs_drift && !repeats()) {
      const HighOrderBlock& block = domain().blocks()[b];
      if (b == count(carrier_.drift))
        carrier_.drift.emplace_back(
            flat(3 * count(tables.samples) * block.points_a_cell(), block.stride()));
      equation.drift = carrier_.drift[b].data();
    }
    domain().kernels[b]->add_terms(domain().block(b), equation, tables, source, flux);
  }
}

void PlaneFlowSystem::add_tangent(const Stage& stage, SampledTables means, ModeMatrices& matrices) {
  const Planes& planes = domain().planes;
  std::vector<double>& spread = spread_ = domain().space.zeros(columns);
  for (LocalIndex row = 0; row < domain().space.rows(); ++row) {
    for (int c = 0; c < 3; ++c) {
      const std::size_t at = flat(row / planes.size(), columns, c);
      spread[at] += planes[row % planes.size()].weight / planes.length() *
                    std::pow(stage.state[flat(row, columns, c)] - means.values[at], 2);
    }
  }
  for (double& value : spread) value = std::sqrt(value);
  means.velocity = spread.data();
  kernel::PlaneFlow equation{coefficients(stage)};
  for (int b = 0; b < count(domain().blocks()); ++b) {
    for (int i = 0; i < (planes.is_periodic() ? 3 : 2); ++i)
      equation.force[i] = force_[i].mean_of(b);
    domain().kernels[b]->add_tangent(domain().block(b), equation, means, stage.shift,
                                     matrices.target(b));
  }
  const PatchConditions& conditions = domain().conditions;
  boundary().add_tangent(
      [&](int patch) { return conditions[patch].is<Outflow, Slip, Frame>(); },
      [&](const FaceSite& site, const FaceField& field) {
        FaceTerms terms = natural_terms(conditions[site.patch]);
        terms.backflow = 0;
        terms.shear_stress = false;
        return traction(terms, terms.traction == Traction::pressure ? given_[site.index] : Vec3{},
                        site, field);
      },
      matrices);
}

bool PlaneFlowSystem::has_natural_load(int patch) const {
  return domain().conditions[patch].is<Outflow, GivenTraction, Slip, Frame>();
}

Vec3 PlaneFlowSystem::traction(const FaceTerms& terms, const Vec3& given, const FaceSite& site,
                               const FaceField& field) const {
  using Vector = kernel::Vector<double, 3>;
  const Vector t = kernel::traction(
      terms, Vector{given}, field.values, kernel::head<3>(field.gradient), Vector{site.normal},
      settings_->fluid.viscosity, 0.0, {.density = settings_->fluid.density});
  return {t[0], t[1], t[2]};
}

Vec3 PlaneFlowSystem::natural_load(const FaceSite& site, const FaceField& field) const {
  return traction(natural_terms(domain().conditions[site.patch], nullptr,
                                integrals_.outlet_pressures()[site.patch]),
                  given_[site.index], site, field);
}

Vec3 PlaneFlowSystem::own_load(const FaceSite& site, const FaceField& field,
                               double /*time*/) const {
  return traction({.normal_stress = true, .shear_stress = true}, {}, site, field);
}

Mat3 PlaneFlowSystem::projector_at(int end) const {
  const BoundaryCondition& condition = domain().conditions[domain().patch_of_end(end)];
  if (condition.holds_velocity()) return {};
  if (const auto* frame = condition.as<Frame>()) {
    const Vec3& x = domain().some_point;
    return constraint_of(*frame, 3, {x[0], x[1], end < 0 ? 0 : domain().planes.length()}, 0)
        .projector();
  }
  return {{1, 0, 0}, {0, 1, 0}, {0, 0, condition.is<Slip>() ? 0.0 : 1.0}};
}

void PlaneFlowSystem::make_solvers(const ModeMatrices& matrices) {
  const Planes& planes = domain().planes;
  if (planes.is_periodic()) {
    solvers_.emplace_back(matrices, fourier_modes(planes, columns));
    return;
  }
  EndStiffness of_pressure{};
  EndStiffness along{};
  EndStiffness across{};
  for (int side = 0; side < 2; ++side) {
    const Mat3 free = projector_at((2 * side) - 1);
    along[side] = std::min(free[0][0], free[1][1]) < 0.5 ? held_end : 0;
    across[side] = free[2][2] < 0.5 ? held_end : 0;
    // An opening all but holds the pressure.
    if (across[side] == 0) of_pressure[side] = std::pow(planes.highest(), 2) / planes.length();
  }
  solvers_.emplace_back(matrices, slipping_modes(planes, of_pressure));
  solvers_.emplace_back(matrices, standing_modes(planes, along, 2));
  solvers_.emplace_back(matrices, standing_modes(planes, across, 1), 2);
}

void PlaneFlowSystem::factor(const ModeMatrices& matrices, std::vector<ModeNode> nodes,
                             std::span<const double> stiffness) {
  if (solvers_.empty()) make_solvers(matrices);
  // Between ends, w ∂/∂z takes a mode to the others. A drag of the same size stands in for it.
  for (LocalIndex node = 0; solvers_.size() > 1 && node < count(nodes); ++node) {
    const Space& space = domain().space;
    nodes[node].drift = settings_->fluid.density * spread_[flat(node, columns, 2)] *
                        domain().node_volumes[node] / space.measure_at(space.position(node));
  }
  for (ModeSolver& solver : std::span(solvers_).subspan(1)) solver.factor(nodes, false);
  if (solvers_.size() > 1) {
    // The friction of the ends on the slowest mode.
    const double held = 2 - projector_at(-1)[0][0] - projector_at(1)[0][0];
    const double friction = std::pow(held * std::numbers::pi / (2 * domain().planes.length()), 2);
    for (LocalIndex node = 0; node < count(nodes); ++node) {
      for (int c = 0; c < 3; ++c)
        nodes[node].added[c] += friction * stiffness[flat(node, columns, c)];
    }
  }
  solvers_[0].factor(std::move(nodes), is_enclosed_);
}

void PlaneFlowSystem::precondition(std::span<const double> residual, std::span<double> out) {
  solvers_[0].add_solution(residual, out);
  fix_level(out);
  if (solvers_.size() == 1) return;
  project(out);
  defect_.resize(out.size());
  differentiate(out, defect_);
  for (std::size_t i = 0; i < defect_.size(); ++i) defect_[i] = residual[i] - defect_[i];
  for (ModeSolver& solver : std::span(solvers_).subspan(1)) solver.add_solution(defect_, out);
}

void PlaneFlowSystem::balance_residual(std::span<double> residual) const {
  if (!is_enclosed_) return;
  spread_net_flow(domain().space.comm(), domain().row_volumes, domain().whole_volume(), residual,
                  columns);
}

void PlaneFlowSystem::fix_level(std::span<double> correction) const {
  if (!is_enclosed_) return;
  remove_mean_pressure(domain().space.comm(), domain().row_volumes, domain().whole_volume(),
                       correction, columns);
}

double PlaneFlowSystem::crossing_rate(std::span<const double> state) {
  const ScopedTimer timer(effort_so_far().assembly_seconds);
  return crossing_rate_of(domain(), state);
}

}  // namespace rotini
