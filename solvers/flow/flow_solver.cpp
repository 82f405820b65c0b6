#include "solvers/flow/flow_solver.hpp"

#include <algorithm>

#include "phasta_core/space/derived_fields.hpp"
#include "solvers/flow/boundary_monitors.hpp"
#include "solvers/flow/carried_scalars.hpp"
#include "solvers/flow/flow_memory.hpp"
#include "solvers/flow/flow_notices.hpp"
#include "solvers/flow/flow_system.hpp"
#include "solvers/flow/flow_warnings.hpp"
#include "solvers/flow/initial_state.hpp"
#include "solvers/flow/reported_flow.hpp"
#include "solvers/flow/viscosity_fields.hpp"
#include "solvers/flow/wall_shear.hpp"
#include "solvers/free_surface/moving_flow.hpp"
#include "solvers/initial_fields.hpp"
#include "solvers/marcher_tables.hpp"
#include "solvers/samples.hpp"
#include "solvers/wanted_fields.hpp"
#include "time_integration/stage_extrapolation.hpp"

namespace rotini {
namespace {

class FlowSolver final : public Solver {
 public:
  FlowSolver(const Communicator& comm, const Mesh& mesh, FlowSettings settings)
      : settings_(std::move(settings)),
        domain_(comm, mesh, settings_),
        system_(domain_, settings_),
        carried_(domain_, settings_, system_),
        boundary_monitors_(domain_, system_.terms(), settings_.monitored_boundaries),
        probes_(domain_.space, settings_.probes),
        tables_(domain_, domain_.width(), settings_.scalars, settings_.mesh_mover() != nullptr) {
    if (settings_.mesh_mover() != nullptr) moving_.emplace(domain_, settings_, system_);
    if (settings_.wall_shear) wall_shear_.emplace(domain_, settings_.fluid);
    settings_.time.velocity_is_given = settings_.initial.velocity.has_value();
    settings_.time.pressure_is_given = settings_.initial.pressure.has_value();
    begin_with(initial_state(domain_, settings_, system_.pressure_level()), {}, {});
  }

  [[nodiscard]] const Space& space() const override { return domain_.space; }
  [[nodiscard]] GlobalIndex unknowns() const override {
    const auto owned = domain_.pressure_integrals().first(space().owned_nodes());
    const GlobalIndex idle = domain_.bubbles ? std::ranges::count(owned, 0.0) : 0;
    return (space().global_nodes() * (domain_.width() + count(settings_.scalars))) -
           space().comm().sum(idle);
  }
  [[nodiscard]] bool finished() const override { return marcher_->finished(); }
  [[nodiscard]] double fraction_done() const override { return marcher_->fraction_done(); }

  [[nodiscard]] double memory_estimate() const override {
    return flow_memory(domain_, settings_) + carried_.scalars().memory_estimate();
  }
  [[nodiscard]] std::vector<std::string> notices() const override {
    return flow_notices(domain_, settings_, system_);
  }
  [[nodiscard]] std::vector<Warning> setup_warnings() override {
    return joined<Warning>(
        {outlets_under_gravity(domain_, settings_), warnings_of_data(snapshot())});
  }
  [[nodiscard]] std::vector<Warning> solution_warnings() override {
    return joined<Warning>(
        {warnings_of_solution(snapshot()), carried_.scalars().warnings(*marcher_)});
  }

  void set_initial(const std::vector<VertexField>& initial) override {
    const int width = domain_.width();
    std::vector<double> state = initial_state(domain_, settings_, system_.pressure_level());
    std::vector<double> rate = space().zeros(width);
    TimeSettings& time = settings_.time;
    time.velocity_is_given =
        copy_vertex_field(space(), initial, "velocity", {state, width, 0, width - 1});
    time.pressure_is_given =
        copy_vertex_field(space(), initial, "pressure", {state, width, width - 1});
    if (time.pressure_is_given) domain_.datum.subtract_from(state, width);
    copy_vertex_field(space(), initial, "acceleration", {rate, width, 0, width - 1});
    system_.pressure_level().remove_mean(state);
    begin_with(std::move(state), std::move(rate), initial);
  }

  void start() override {
    if (!march([&] { return marcher_->start(); })) return follow_mesh();
    measures_.reset();
    record_stage();
    follow_mesh();
    system_.integral_conditions().accept(
        marcher_->time(), domain_.values_of(of_flow(marcher_->state()), stage_values_),
        marcher_->time());
    if (!settings_.time.pressure_is_given) reported_.set_pressure(marcher_->stage_time());
  }

  StepReport advance() override {
    const StepReport step = march([&] { return marcher_->advance(); });
    record_stage();
    report();
    system_.integral_conditions().accept(
        marcher_->stage_time(), domain_.values_of(of_flow(marcher_->stage_state()), stage_values_),
        marcher_->time());
    // A transient step has measured its result for the CFL number.
    if (settings_.time.scheme != Scheme::steady) measures_ = system_.measures();
    if (finished()) system_.drop_matrices();  // which leaves room for the output
    return step;
  }

  [[nodiscard]] State state() override {
    State state;
    if (has_reactions()) {
      State own;
      reactions_.add_state(own, "reaction", domain_.width());
      state.add_optional(std::move(own));
    }
    if (settings_.time.scheme == Scheme::steady) system_.add_reference(state, "reference_residual");
    mark_as_loads(space(), state);
    reported_.add_state(state);
    tables_.add_state(*marcher_, state);
    domain_.datum.add_state(state);
    carried_.scalars().add_state(state);
    system_.add_state(state);
    return state;
  }

  void resume() override {
    const bool has_new_datum = domain_.datum.resume();
    tables_.write_back();
    system_.integral_conditions().resume(marcher_->time());
    const bool scalars_have_loads = carried_.scalars().resume(*marcher_);
    follow_mesh();
    marcher_->resume();
    if (has_new_datum ||
        (has_reactions() &&
         !(reactions_.has_begun() && space().comm().any(!reactions_.is_empty()))) ||
        !scalars_have_loads)
      find_loads();
    system_.drop_preconditioner();
    report();
  }

  [[nodiscard]] std::vector<NamedField> fields(const std::vector<std::string>& derived) override {
    WantedFields wanted{derived,
                        {{"velocity", reported_.velocity()}, {"pressure", reported_.pressure()}}};
    carried_.scalars().add_fields(*marcher_, wanted.has("rates"), wanted.fields);
    if (moving_)
      wanted.offer("displacement", {displacement_, domain_.dimension(), 0, domain_.dimension()});
    if (wanted.has("vorticity") || wanted.has("q_criterion"))
      vortices_ = system_.terms().vortex_fields(reported_.values());
    wanted.offer("vorticity", {vortices_, vortex_width, 0, 3});
    wanted.offer("q_criterion", {vortices_, vortex_width, 3, 1});
    if (wanted.has("acceleration") || wanted.has("rates")) {
      wanted.fields.push_back({"acceleration",
                               {domain_.values_of(of_flow(marcher_->rate()), acceleration_),
                                domain_.width(), 0, domain_.dimension()}});
    }
    if (const std::optional<HighOrderSpace>& cells = domain_.high_order;
        cells && wanted.has("resolved_digits")) {
      const double speed =
          std::sqrt(2 * kinetic_energy() / (settings_.fluid.density * domain_.volume));
      digits_ = resolved_digits(*cells, reported_.velocity(), speed);
      wanted.offer("resolved_digits", {digits_});
    }
    if (const ViscosityModel& model = settings_.fluid.model;
        model.varies() && (wanted.has("viscosity") || wanted.has("eddy_viscosity"))) {
      viscosities_ =
          viscosity_fields(space(), reported_.velocity(), system_.terms().coefficients());
      if (model.has_law()) wanted.offer("viscosity", {viscosities_, 2, 0, 1});
      if (model.wale > 0) wanted.offer("eddy_viscosity", {viscosities_, 2, 1, 1});
    }
    if (wall_shear_ && wanted.has("wall_shear_stress"))
      wanted.offer("wall_shear_stress", shear_stress(*wall_shear_));
    if (settings_.wall_flux && wanted.has("wall_flux"))
      carried_.scalars().add_wall_fluxes(*marcher_, wanted.fields);
    return wanted.fields;
  }

  [[nodiscard]] std::vector<NamedValue> monitors() override {
    std::vector<NamedValue> columns{{"kinetic_energy", kinetic_energy()},
                                    {"volume", domain_.volume}};
    const bool has_boundaries = !boundary_monitors_.empty();
    const std::vector<double> reactions =
        has_boundaries ? reported_reactions() : std::vector<double>();
    if (has_boundaries) boundary_monitors_.add_forces(reported_.values(), reactions, columns);
    if (moving_) boundary_monitors_.add_extents(columns);
    probes_.follow_mesh();
    add_probe_columns(probes_, settings_.probes, fields({}), columns);
    if (has_boundaries && settings_.torque_about)
      boundary_monitors_.add_torques(reported_.values(), reactions, *settings_.torque_about,
                                     columns);
    if (has_boundaries && wall_shear_)
      boundary_monitors_.add_mean_sizes(shear_stress(*wall_shear_), "wall_shear", columns);
    if (settings_.fluid.bulk_velocity)
      columns.push_back({"bulk_force", system_.integral_conditions().accepted_force()});
    carried_.scalars().add_monitors(*marcher_, pressure_time(), columns);
    return columns;
  }

  [[nodiscard]] std::vector<NamedValue> errors() const override {
    std::vector<NamedValue> errors =
        reported_.errors(*marcher_, system_.pressure_level().is_enclosed());
    carried_.scalars().add_errors(*marcher_, errors);
    return errors;
  }

  [[nodiscard]] Effort effort() const override {
    Effort effort = carried_.effort();
    if (moving_) effort.solve_seconds += moving_->mesh_seconds();
    effort.iterations = marcher_->iterations();
    return effort;
  }

 private:
  [[nodiscard]] ImplicitSystem& equations() { return moving_ ? *moving_ : carried_.system(); }

  [[nodiscard]] FlowSnapshot snapshot() const {
    return {&domain_, &settings_, marcher_->time(), reported_.values()};
  }

  /// Does some of the marcher's work. If that fails, the mesh is as the last step left it.
  template <typename Work>
  std::invoke_result_t<Work> march(const Work& work) {
    try {
      return work();
    } catch (const std::exception&) {
      follow_mesh();
      throw;
    }
  }

  /// Takes the domain to the marcher's state.
  void follow_mesh() {
    if (!moving_) return;
    moving_->show(marcher_->state());
    displacement_ = space().displacement();
    if (wall_shear_) wall_shear_.emplace(domain_, settings_.fluid);
  }

  [[nodiscard]] double kinetic_energy() {
    if (!measures_) measures_ = system_.terms().measure(of_flow(marcher_->state()));
    return measures_->kinetic_energy;
  }

  /// The flow's part of a marcher's vector.
  [[nodiscard]] std::span<const double> of_flow(std::span<const double> all) const {
    return all.first(system_.size());
  }

  /// A fixed number of correctors leave the last residual out, unless the output needs it.
  [[nodiscard]] bool has_reactions() const {
    return settings_.correctors.needs_last_residual || settings_.correctors.tolerance > 0 ||
           settings_.time.scheme == Scheme::steady;
  }

  /// Those at the time of the reported pressure. Sets the loads to that time too.
  std::vector<double> reported_reactions() {
    system_.terms().set_time_of_loads(pressure_time());
    if (system_.integral_conditions().has_outlets())
      system_.integral_conditions().set_pressures(marcher_->time(), reported_.values());
    return reactions_.at(pressure_time());
  }

  FieldView shear_stress(WallShear& shear) {
    if (!shear_stress_) shear_stress_ = shear(reported_.velocity()).on_wall;
    return {*shear_stress_, domain_.dimension(), 0, domain_.dimension()};
  }

  /// From the flow's values at the owned nodes, and any scalars among `given`.
  void begin_with(std::vector<double> state, std::vector<double> rate,
                  const std::vector<VertexField>& given) {
    for (std::vector<double>* table : {&state, &rate}) {
      table->resize(state.size());
      space().update_ghosts(*table, domain_.width(), Quantity::vector);
      domain_.to_coefficients(*table);
    }
    if (moving_) {
      std::vector<double> displacement = space().zeros(domain_.dimension());
      copy_vertex_field(space(), given, "displacement",
                        {displacement, domain_.dimension(), 0, domain_.dimension()});
      std::ranges::copy(displacement, std::back_inserter(state));
      moving_->begin(state, settings_.time.pressure_is_given);
    } else {
      system_.constrain(settings_.time.start, state);
    }
    reported_.values().assign(state.begin(), state.begin() + std::ssize(of_flow(state)));
    domain_.to_values(reported_.values());
    shear_stress_.reset();
    system_.integral_conditions().begin(settings_.time.start, reported_.values(),
                                        settings_.time.pressure_is_given);
    carried_.scalars().add_initial(given, state, rate);
    settings_.correctors.needs_last_residual = !boundary_monitors_.empty() ||
                                               system_.subscales() != nullptr ||
                                               domain_.has_cell_pressures() || moving_;
    marcher_ = make_marcher(equations(), settings_.time, settings_.correctors, std::move(state),
                            std::move(rate));
    follow_mesh();
  }

  void record_stage() {
    const std::span<const double> values =
        domain_.values_of(of_flow(marcher_->stage_state()), stage_values_);
    reported_.record_stage(marcher_->stage_time(), system_.terms().nodal_pressure(values));
    record_loads(marcher_->stage_time(), values);
  }

  void record_loads(double time, std::span<const double> values) {
    if (has_reactions())
      reactions_.record(time,
                        boundary_monitors_.reactions(values, system_.unconstrained_residual()));
    carried_.scalars().record(*marcher_, time);
    shear_stress_.reset();
  }

  /// Those of a checkpoint of another order do not carry over, so they come from its last state.
  void find_loads() {
    const Stage stage = stage_of_last_state(*marcher_, settings_.time);
    follow_mesh();
    equations().evaluate(stage, {.new_reference = true, .tangent = Tangent::approximate});
    reactions_ = {};
    record_loads(stage.time, domain_.values_of(of_flow(stage.state), stage_values_));
  }

  [[nodiscard]] double pressure_time() const { return reported_.pressure_time(*marcher_); }

  void report() {
    follow_mesh();
    measures_.reset();
    shear_stress_.reset();
    std::ranges::copy(of_flow(marcher_->state()), reported_.values().begin());
    domain_.to_values(reported_.values());
    reported_.set_pressure(pressure_time());
  }

  FlowSettings settings_;
  FlowDomain domain_;
  FlowSystem system_;
  CarriedScalars carried_;
  std::optional<MovingFlow> moving_;
  BoundaryMonitors boundary_monitors_;
  std::optional<WallShear> wall_shear_;
  Probes probes_;
  MarcherTables tables_;
  ReportedFlow reported_{domain_.space, settings_, domain_.datum.value()};
  std::unique_ptr<Marcher> marcher_;

  StageExtrapolation reactions_;
  std::optional<FlowMeasures> measures_;             ///< of `reported_`, if they are known
  std::optional<std::vector<double>> shear_stress_;  ///< the same
  std::vector<double> viscosities_;
  std::vector<double> stage_values_;
  std::vector<double> vortices_;
  std::vector<double> acceleration_;
  std::vector<double> digits_;
  std::vector<double> displacement_;
};

}  // namespace

std::unique_ptr<Solver> make_flow_solver(const Communicator& comm, const Mesh& mesh,
                                         const FlowSettings& settings) {
  return std::make_unique<FlowSolver>(comm, mesh, settings);
}

}  // namespace rotini
