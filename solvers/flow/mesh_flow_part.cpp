#include "solvers/flow/mesh_flow_part.hpp"

#include <algorithm>

#include "phasta_core/space/derived_fields.hpp"
#include "solvers/flow/conditions/initial_state.hpp"
#include "solvers/flow/flow_part.hpp"
#include "solvers/flow/flow_system.hpp"
#include "solvers/flow/linear/flow_memory.hpp"
#include "solvers/flow/output/boundary_monitors.hpp"
#include "solvers/flow/output/flow_warnings.hpp"
#include "solvers/flow/output/force_coefficients.hpp"
#include "solvers/flow/output/viscosity_fields.hpp"
#include "solvers/flow/output/wall_shear.hpp"
#include "solvers/flow/terms/bubble_assembler.hpp"

namespace rotini {
namespace {

/// What the user should know of how the input was taken. Collective.
std::vector<std::string> flow_notices(const FlowDomain& domain, const FlowSettings& settings,
                                      const FlowSystem& system) {
  std::vector<std::string> notices;
  if (domain.high_order) {
    const bool is_assembled = chosen_form(domain, settings) == TangentForm::assembled;
    notices.push_back(fmt::format("order {} runs with the {} tangent.", domain.lattice.order(),
                                  is_assembled ? "assembled" : "matrix-free"));
  }
  if (domain.lattice.order() > 1 && domain.has_bent_slip_wall() &&
      !domain.space.comm().any(!domain.lattice.mesh().curves.empty())) {
    notices.emplace_back(
        "a slip wall bends from facet to facet, and above order 1 each of its edges drags. Mesh "
        "it with curved cells, as with 'gmsh -order 3'.");
  }
  if (const int closed = system.pressure_level().closed_parts(); closed > 0) {
    const double datum = domain.datum.value();
    const std::string level = settings.initial.pressure ? "as it starts"
                              : datum == 0              ? "zero"
                                                        : fmt::format("{:.8g}", datum);
    notices.push_back(
        domain.parts.size() == 1
            ? fmt::format("no boundary fixes the pressure, so its mean stays {}.", level)
            : fmt::format("no boundary fixes the pressure in {} of the mesh's {} parts, so its "
                          "mean in each stays {}.",
                          closed, domain.parts.size(), level));
  }
  if (domain.space.comm().any(domain.constraints.has_inlet_layers())) {
    notices.emplace_back(
        "an inlet's velocity jumps to a wall's across thin cells. So it gets the boundary layer "
        "that the length of one cell would grow, and the rest of it keeps the flow rate.");
  }
  if (system.mesh_imbalance() > 0) {
    notices.push_back(fmt::format(
        "the boundary velocities balance, but their values at the nodes miss by {:.0f}% of the "
        "flow. That is spread over the volume: refine the mesh at the inlets and outlets.",
        100 * system.mesh_imbalance()));
  }
  const std::optional<BoundaryCondition>& fallback = settings.boundaries.fallback;
  const auto is_fallback = [&](const BoundaryCondition& condition) {
    return condition.boundary.name == fallback->boundary.name;
  };
  if (fallback && std::ranges::none_of(domain.conditions, is_fallback)) {
    notices.push_back(fallback->boundary.origin.place + ": no face is left for it to cover.");
  }
  return notices;
}

class MeshFlowPart final : public FlowPart {
 public:
  MeshFlowPart(const PartContext& context, FlowDomain& domain, const FlowSettings& settings)
      : FlowPart(context, settings, domain.space.mesh()),
        domain_(&domain),
        system_(domain, settings),
        monitors_(domain, system_.terms()) {
    system_.connect(context.fields);
  }

  [[nodiscard]] PartInfo info() const override {
    const auto owned = domain_->pressure_integrals().first(space().owned_nodes());
    PartInfo all = FlowPart::info();
    if (domain_->bubbles)  // whose nodes have no pressure
      all.unknowns -= space().comm().sum(GlobalIndex{std::ranges::count(owned, 0.0)});
    if (domain_->has_solids)
      all.unknowns -= width() * space().comm().sum(GlobalIndex{count(space().owned_solid_nodes())});
    return all;
  }
  [[nodiscard]] NodalSystem& system() override { return system_; }
  [[nodiscard]] double memory_estimate() const override {
    return flow_memory(*domain_, settings());
  }
  [[nodiscard]] std::vector<std::string> notices() const override {
    return flow_notices(*domain_, settings(), system_);
  }
  [[nodiscard]] std::vector<Warning> warnings(const PartState& now, bool is_solved) override {
    const FlowSnapshot flow{domain_, &settings(), now.marcher->time(), values()};
    if (is_solved) return warnings_of_solution(flow);
    return joined<Warning>({outlets_under_gravity(*domain_, settings()), warnings_of_data(flow)});
  }

  void publish(const Stage& stage) override { system_.carry(stage.state); }

  void accept(const PartState& now, Moment moment) override {
    FlowPart::accept(now, moment);
    if (space().has_moved()) wall_shear_.reset();
    // A transient step has measured its result for the CFL number.
    measures_ =
        moment == Moment::step && !is_steady() ? std::optional(system_.measures()) : std::nullopt;
    if (moment == Moment::step && now.marcher->finished())
      system_.drop_matrices();  // which leaves room for the output
  }

  void add_state(State& state) override {
    FlowPart::add_state(state);
    system_.add_state(state);
  }

 private:
  [[nodiscard]] PressureDatum& datum() const override { return domain_->datum; }
  [[nodiscard]] IntegralConditions& integrals() const override { return domain_->integrals; }
  [[nodiscard]] bool is_enclosed() const override { return system_.pressure_level().is_enclosed(); }
  [[nodiscard]] std::span<const FaceShare> face_integrals() const override {
    return domain_->face_integrals();
  }

  void set_at_rest(std::span<double> values) const override {
    std::ranges::copy(state_at_rest(*domain_, settings().fluid, system_.pressure_level()),
                      values.begin());
  }

  void adjust_initial(const InitialData& data, std::span<double> values) override {
    if (!data.given.empty()) system_.pressure_level().remove_mean(values);
    if (!data.time.velocity_is_given) fill_with_free_stream(*domain_, data.time.start, values);
    const std::optional<Vec3>& bulk = settings().fluid.bulk_velocity;
    if (bulk && settings().rans && !data.time.velocity_is_given) {
      for (LocalIndex node = 0; node < space().nodes(); ++node)
        store_vector(*bulk, values, node, width(), width() - 1);
    }
    // Or else surface tension would swamp the first residual, to which the tolerance is relative.
    if (domain_->surface_loads != nullptr && !data.time.pressure_is_given) {
      const double pressure = domain_->surface_loads->balancing_pressure();
      for (LocalIndex node = 0; node < space().nodes(); ++node)
        values[domain_->pressure_of(node)] += pressure;
    }
    // A fixed number of correctors leave the last residual out, unless something needs it.
    data.correctors.needs_last_residual = needs_loads() || system_.subscales() != nullptr ||
                                          domain_->has_cell_pressures() || space().has_moved();
    keep_reactions(data.correctors.needs_last_residual || data.correctors.tolerance > 0 ||
                   is_steady());
  }

  [[nodiscard]] std::vector<double> pressure_of(std::span<const double> values) override {
    const auto* const bubbles = dynamic_cast<const BubbleAssembler*>(&system_.terms());
    return bubbles != nullptr ? bubbles->nodal_pressure(values) : FlowPart::pressure_of(values);
  }
  [[nodiscard]] std::vector<double> find_reactions(double time,
                                                   std::span<const double> state) override {
    system_.terms().set_time_of_loads(time);  // a mesh that moves drops its loads
    return monitors_.reactions(system_.values_of(state), system_.unconstrained_residual());
  }
  [[nodiscard]] std::vector<double> find_vortex_fields() override {
    return system_.terms().vortex_fields(values());
  }
  [[nodiscard]] WallShear& shear_recovery() {
    return wall_shear_ ? *wall_shear_ : wall_shear_.emplace(*domain_, settings().fluid);
  }
  [[nodiscard]] std::vector<double> find_wall_shear() override {
    return shear_recovery()(velocity()).on_wall;
  }

  [[nodiscard]] double kinetic_energy(const PartState& now) {
    if (!measures_) measures_ = system_.terms().measure(now.state());
    return measures_->kinetic_energy;
  }
  void add_energy(const PartState& now, Columns& columns) override {
    columns.energy.push_back({"kinetic_energy", kinetic_energy(now)});
  }

  [[nodiscard]] std::vector<FlowSums> loads(double time,
                                            const std::optional<Vec3>& centre) override {
    system_.terms().set_time_of_loads(time);
    std::vector<FlowSums> sums = monitors_.loads(values(), reactions_at(time), centre);
    for (const FaceShare& share : face_integrals()) {
      if (!domain_->conditions[share.patch].bounds_fluid()) continue;
      sums[share.patch].add_force(datum().value() * share.normal,
                                  space().position(share.node) - centre.value_or(Vec3{}));
    }
    if (const std::optional<WallFunctions>& laws = domain_->wall_functions) {
      for (const WallLink& link : laws->layers().links()) {
        sums[link.patch].add_force(link.area * laws->shear(link, velocity()),
                                   space().position(link.node) - centre.value_or(Vec3{}));
      }
    }
    for (FlowSums& each : sums) {
      if (space().is_axisymmetric()) each.force[1] = 0;  // round a ring the radial forces cancel
    }
    return sums;
  }

  void add_surface_fields(WantedFields& fields) {
    enum Column : std::uint8_t { y_plus, cp, cf, columns };
    const FieldView shear = wall_shear();
    const FieldView absolute = pressure();
    const std::optional<ReferenceValues>& reference = settings().reference;
    on_surfaces_ = space().zeros(columns);
    for (LocalIndex node = 0; node < space().nodes(); ++node) {
      double* const row = &on_surfaces_[flat(node, columns)];
      row[y_plus] = shear_recovery().y_plus(node, shear[node]);
      if (!reference) continue;
      const double dynamic = dynamic_pressure(*reference, settings().fluid.density);
      row[cp] = (absolute.row(node)[0] - reference->pressure) / dynamic;
      row[cf] = std::copysign(norm(shear[node]), dot(shear[node], reference->velocity)) / dynamic;
    }
    fields.derived.insert(fields.derived.end(),
                          {{"shear", shear}, {"y_plus", {on_surfaces_, columns, y_plus}}});
    if (reference)
      fields.derived.insert(fields.derived.end(), {{"cp", {on_surfaces_, columns, cp}},
                                                   {"cf", {on_surfaces_, columns, cf}}});
  }

  void add_other_fields(const PartState& now, WantedFields& fields) override {
    if (fields.has(surface_fields)) add_surface_fields(fields);
    if (const std::optional<HighOrderSpace>& cells = domain_->high_order;
        cells && fields.has("resolved_digits")) {
      const double speed =
          std::sqrt(2 * kinetic_energy(now) / (settings().fluid.density * domain_->volume));
      digits_ = resolved_digits(*cells, velocity(), speed);
      fields.offer("resolved_digits", {digits_});
    }
    if (const ViscosityModel& model = settings().fluid.model;
        model.varies() && (fields.has("viscosity") || fields.has("eddy_viscosity"))) {
      viscosities_ = viscosity_fields(space(), velocity(), system_.terms().coefficients());
      if (model.has_law()) fields.offer("viscosity", {viscosities_, 2, 0, 1});
      if (model.wale > 0) fields.offer("eddy_viscosity", {viscosities_, 2, 1, 1});
    }
  }

  FlowDomain* domain_;
  FlowSystem system_;
  BoundaryMonitors monitors_;
  std::optional<WallShear> wall_shear_;   ///< for the mesh as it lies now
  std::optional<FlowMeasures> measures_;  ///< of the reported flow, if they are known
  std::vector<double> viscosities_;
  std::vector<double> digits_;
  std::vector<double> on_surfaces_;
};

}  // namespace

PartMaker mesh_flow_part(FlowDomain& domain, const FlowSettings& settings) {
  return [&](const PartContext& context) {
    return std::make_unique<MeshFlowPart>(context, domain, settings);
  };
}

}  // namespace rotini
