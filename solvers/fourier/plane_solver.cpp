#include "solvers/fourier/plane_solver.hpp"

#include <numeric>

#include "solvers/exact_solution.hpp"
#include "solvers/flow/flow_warnings.hpp"
#include "solvers/flow/reported_flow.hpp"
#include "solvers/fourier/plane_equations.hpp"
#include "solvers/fourier/plane_measures.hpp"
#include "solvers/fourier/plane_monitors.hpp"
#include "solvers/marcher_tables.hpp"
#include "solvers/samples.hpp"
#include "solvers/wanted_fields.hpp"
#include "time_integration/stage_extrapolation.hpp"

namespace rotini {
namespace {

constexpr int flow_width = PlaneFlowSystem::columns;

class PlaneSolver final : public Solver {
 public:
  PlaneSolver(const Communicator& comm, const Mesh& mesh, FlowSettings settings, bool has_flow)
      : settings_(std::move(settings)),
        domain_(comm, mesh, settings_),
        datum_(domain_, settings_),
        boundary_(domain_),
        equations_(domain_, boundary_, settings_, has_flow),
        monitors_(domain_, boundary_, settings_.monitored_boundaries),
        probes_(domain_.space, settings_.probes),
        tables_(domain_, has_flow ? flow_width : 0, settings_.scalars),
        reactions_(equations_.parts().size()) {
    PlaneSolver::set_initial({});
  }

  [[nodiscard]] const Space& space() const override { return domain_.space; }
  [[nodiscard]] GlobalIndex unknowns() const override {
    return space().global_nodes() * domain_.planes.size() * columns();
  }
  [[nodiscard]] bool finished() const override { return marcher_->finished(); }
  [[nodiscard]] double fraction_done() const override { return marcher_->fraction_done(); }
  [[nodiscard]] std::vector<std::string> notices() const override { return {}; }
  [[nodiscard]] std::vector<Warning> setup_warnings() override {
    return has_flow() ? outlets_under_gravity(domain_, settings_) : std::vector<Warning>();
  }

  [[nodiscard]] double memory_estimate() const override {
    const Communicator& comm = space().comm();
    const auto nodes = static_cast<double>(space().global_nodes());
    const double neighbours = std::pow(domain_.lattice.order() + 2, 2);
    const double blocks = (has_flow() ? 16.0 : 0.0) + count(settings_.scalars);
    const int modes = (domain_.planes.highest() + comm.size() - comm.rank()) / comm.size();
    // Nested dissection fills in about n log n blocks.
    const double factors = modes * (domain_.planes.is_periodic() ? 10.0 : 13.0) *
                           (neighbours + (5.5 * std::log2(nodes + 1)));
    const double matrices = modes > 0 ? 48 * neighbours : 0;
    const double vectors = settings_.time.scheme == Scheme::steady ? 220 : 100;
    return (nodes * blocks * (factors + matrices)) + (8 * vectors * space().rows() * columns());
  }

  void set_initial(const std::vector<VertexField>& initial) override {
    auto [state, has_pressure] = equations_.initial(initial, datum_);
    settings_.time.pressure_is_given = has_pressure;
    settings_.time.velocity_is_given =
        has_flow() && (settings_.initial.velocity || !initial.empty());
    marcher_ =
        make_marcher(equations_.whole(), settings_.time, settings_.correctors, std::move(state));
    report_velocity();
  }

  void start() override {
    if (!marcher_->start()) return;
    record_stage();
    if (!settings_.time.pressure_is_given) report_pressure(marcher_->stage_time());
  }

  StepReport advance() override {
    const StepReport step = marcher_->advance();
    record_stage();
    report_velocity();
    report_pressure(pressure_time());
    return step;
  }

  [[nodiscard]] State state() override {
    State loads;
    for (int part = 0; PlaneSystem * system : equations_.parts()) {
      const std::string name = part < equations_.first_scalar() ? "" : "." + scalar(part).name;
      reactions_[part++].add_state(loads, "reaction" + (name.empty() ? "" : name + ".load"),
                                   system->width());
      if (settings_.time.scheme == Scheme::steady)
        system->add_reference(loads, "reference_residual" + name);
    }
    mark_as_loads(space(), loads);
    State state;
    tables_.add_state(*marcher_, state);
    if (has_flow()) {
      reported_.add_state(state);
      datum_.add_state(state);
      equations_.flow()->add_state(state);
    }
    state.add_optional(std::move(loads));
    return state;
  }

  void resume() override {
    const bool has_new_datum = datum_.resume();
    tables_.write_back();
    marcher_->resume();
    if (has_new_datum ||
        space().comm().any(std::ranges::any_of(reactions_, [&](const StageExtrapolation& each) {
          return !each.has_begun() || (each.is_empty() && space().nodes() > 0);
        })))
      find_loads();
    std::ranges::for_each(equations_.parts(), &PlaneSystem::forget_factors);
    report_velocity();
    report_pressure(pressure_time());
  }

  [[nodiscard]] std::vector<NamedField> fields(const std::vector<std::string>& derived) override {
    WantedFields wanted{derived};
    if (has_flow())
      wanted.fields = {{"velocity", reported_.velocity()}, {"pressure", reported_.pressure()}};
    for (int part = equations_.first_scalar(); part < count(reactions_); ++part)
      wanted.fields.push_back({scalar(part).name, {equations_.table(marcher_->state(), part)}});
    if (!has_flow()) return wanted.fields;

    if (wanted.has("vorticity") || wanted.has("q_criterion"))
      vortices_ = vortex_fields(domain_, reported_.values());
    wanted.offer("vorticity", {vortices_, vortex_width, 0, 3});
    wanted.offer("q_criterion", {vortices_, vortex_width, 3, 1});
    wanted.offer("acceleration", {equations_.table(marcher_->rate(), 0), flow_width, 0, 3});
    if (domain_.lattice.order() > 1 && wanted.has("resolved_digits")) {
      const std::vector<double> squares = mode_squares(domain_, reported_.values());
      digits_ = digits_in_planes(
          domain_, reported_.values(),
          std::sqrt(std::reduce(squares.begin(), squares.end()) / domain_.whole_volume));
      wanted.offer("resolved_digits", {digits_});
    }
    return wanted.fields;
  }

  [[nodiscard]] std::vector<NamedValue> monitors() override {
    std::vector<NamedValue> columns;
    std::vector<double> energies =
        has_flow() ? mode_squares(domain_, reported_.values()) : std::vector<double>();
    for (double& energy : energies) energy *= settings_.fluid.density / 2;
    if (has_flow())
      columns.push_back({"kinetic_energy", std::reduce(energies.begin(), energies.end())});
    columns.push_back({"volume", domain_.whole_volume});

    std::vector<NamedValue> torques;
    if (has_flow() && !monitors_.empty()) {
      torques =
          monitors_.add_flow({equations_.flow(), pressure_time(), reported_.values(),
                              reactions_[0].at(pressure_time())},
                             datum_.value(), settings_.torque_about.value_or(Vec3()), columns);
    }
    add_probe_columns(probes_, settings_.probes, fields({}), columns);
    if (settings_.torque_about) columns.insert(columns.end(), torques.begin(), torques.end());
    for (int part = equations_.first_scalar(); part < count(reactions_); ++part)
      add_scalar_columns(part, columns);
    for (int k = 0; !domain_.planes.settings().is_implied && k < count(energies); ++k)
      columns.push_back({fmt::format("mode_{}.energy", k), energies[k]});
    return columns;
  }

  [[nodiscard]] std::vector<NamedValue> errors() const override {
    std::vector<NamedValue> errors;
    if (has_flow()) errors = reported_.errors(*marcher_, equations_.flow()->is_enclosed());
    for (int part = equations_.first_scalar(); part < count(reactions_); ++part) {
      add_scalar_error(space(), scalar(part), {equations_.table(marcher_->state(), part)},
                       marcher_->time(), errors);
    }
    return errors;
  }

  [[nodiscard]] Effort effort() const override {
    Effort effort = equations_.effort();
    effort.iterations = marcher_->iterations();
    return effort;
  }

 private:
  [[nodiscard]] bool has_flow() const { return equations_.flow() != nullptr; }
  [[nodiscard]] int columns() const {
    return (has_flow() ? flow_width : 0) + count(settings_.scalars);
  }
  [[nodiscard]] const ScalarSettings& scalar(int part) const {
    return settings_.scalars[part - equations_.first_scalar()];
  }

  [[nodiscard]] double pressure_time() const { return reported_.pressure_time(*marcher_); }

  void add_scalar_columns(int part, std::vector<NamedValue>& columns) {
    const std::string& name = scalar(part).name;
    const std::span<const double> values = equations_.table(marcher_->state(), part);
    add_range_columns(space().comm(), name, values.first(space().owned_rows()),
                      domain_.mean({values}), columns);
    if (monitors_.empty()) return;
    const double time = pressure_time();
    monitors_.add_scalar({equations_.parts()[part], time, values, reactions_[part].at(time)}, name,
                         columns);
  }

  void record_loads(double time) {
    for (int part = 0; const PlaneSystem* system : equations_.parts())
      reactions_[part++].record(time, system->unconstrained_residual());
  }

  void record_stage() {
    record_loads(marcher_->stage_time());
    if (!has_flow()) return;
    std::vector<double> values(space().rows());
    for (LocalIndex row = 0; row < count(values); ++row)
      values[row] = marcher_->stage_state()[flat(row, flow_width, 3)];
    reported_.record_stage(marcher_->stage_time(), values);
  }

  /// Those of a checkpoint of another order, or of other planes, do not carry over.
  void find_loads() {
    const Stage stage = stage_of_last_state(*marcher_, settings_.time);
    equations_.whole().evaluate(stage, {.new_reference = true, .tangent = Tangent::approximate});
    std::ranges::fill(reactions_, StageExtrapolation());
    record_loads(stage.time);
  }

  void report_velocity() {
    if (!has_flow()) return;
    const std::span<const double> values = equations_.table(marcher_->state(), 0);
    reported_.values().assign(values.begin(), values.end());
  }

  void report_pressure(double time) {
    if (has_flow()) reported_.set_pressure(time);
  }

  FlowSettings settings_;
  PlaneDomain domain_;
  PressureDatum datum_;
  PlaneBoundary boundary_;
  PlaneEquations equations_;
  PlaneMonitors monitors_;
  Probes probes_;
  MarcherTables tables_;
  std::unique_ptr<Marcher> marcher_;
  ReportedFlow reported_{domain_.space, settings_, datum_.value()};

  std::vector<StageExtrapolation> reactions_;  ///< of each part of the equations
  std::vector<double> vortices_;
  std::vector<double> digits_;
};

}  // namespace

std::unique_ptr<Solver> make_plane_solver(const Communicator& comm, const Mesh& mesh,
                                          const FlowSettings& settings, bool has_flow) {
  return std::make_unique<PlaneSolver>(comm, mesh, settings, has_flow);
}

}  // namespace rotini
