#include "solvers/flow/flow_solver.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "phasta_core/space/derived_fields.hpp"
#include "solvers/flow/boundary_monitors.hpp"
#include "solvers/flow/flow_memory.hpp"
#include "solvers/flow/flow_system.hpp"
#include "solvers/flow/initial_state.hpp"
#include "time_integration/stage_extrapolation.hpp"

namespace rotini {
namespace {

class FlowSolver final : public Solver {
 public:
  FlowSolver(const Communicator& comm, const Mesh& mesh, FlowSettings settings)
      : settings_(std::move(settings)),
        domain_(comm, mesh, settings_.boundaries, settings_.discretization),
        system_(domain_, settings_),
        boundary_monitors_(domain_, system_.terms(), settings_.monitored_boundaries) {
    begin_with(initial_state(domain_, settings_, system_.pressure_level()));
    try_exact_solution();
    for (const ProbeSettings& probe : settings_.probes) probes_.emplace_back(domain_.space, probe);
  }

  [[nodiscard]] const Space& space() const override { return domain_.space; }
  [[nodiscard]] GlobalIndex unknowns() const override {
    return space().global_nodes() * domain_.width();
  }
  [[nodiscard]] bool finished() const override { return marcher_->finished(); }
  [[nodiscard]] double fraction_done() const override { return marcher_->fraction_done(); }

  [[nodiscard]] double memory_estimate() const override { return flow_memory(domain_, settings_); }

  [[nodiscard]] std::vector<std::string> notices() const override {
    std::vector<std::string> notices;
    if (domain_.high_order) {
      const bool is_assembled = chosen_form(domain_, settings_) == TangentForm::assembled;
      notices.push_back(fmt::format("order {} runs with the {} tangent.", domain_.lattice.order(),
                                    is_assembled ? "assembled" : "matrix-free"));
    }
    if (domain_.high_order && domain_.has_faceted_slip_wall()) {
      notices.emplace_back(
          "a slip wall bends from facet to facet, and above order 1 each of its edges drags. Mesh "
          "it "
          "with curved cells, as with 'gmsh -order 3'.");
    }
    if (system_.pressure_level().is_enclosed()) {
      notices.push_back(fmt::format("no boundary fixes the pressure, so its mean stays {}.",
                                    settings_.initial.pressure ? "as it starts" : "zero"));
    }
    if (system_.mesh_imbalance() > 0) {
      notices.push_back(fmt::format(
          "the boundary velocities balance, but their values at the nodes miss by {:.0f}% of the "
          "flow. That is spread over the volume: refine the mesh at the inlets and outlets.",
          100 * system_.mesh_imbalance()));
    }
    const std::optional<BoundaryCondition>& fallback = settings_.boundaries.fallback;
    const auto is_fallback = [&](const BoundaryCondition& condition) {
      return condition.boundary.name == fallback->boundary.name;
    };
    if (fallback && std::ranges::none_of(domain_.conditions, is_fallback)) {
      notices.push_back(fallback->boundary.origin.place + ": no face is left for it to cover.");
    }
    return notices;
  }

  void set_initial(const std::vector<VertexField>& initial) override {
    const int dimension = domain_.dimension();
    std::vector<double> state = space().zeros(domain_.width());
    std::vector<double> rate = state;
    for (LocalIndex vertex = 0; vertex < count(space().mesh().points); ++vertex) {
      const LocalIndex node = space().node_of_vertex(vertex);
      store_vector(load_vector(initial[0].values, vertex, dimension, dimension), state, node,
                   domain_.width(), dimension);
      state[domain_.pressure_of(node)] = initial[1].values[vertex];
      if (initial.size() > 2)
        store_vector(load_vector(initial[2].values, vertex, dimension, dimension), rate, node,
                     domain_.width(), dimension);
    }
    system_.pressure_level().remove_mean(state);

    begin_with(std::move(state), std::move(rate));
    pressure_is_given_ = true;
  }

  void start() override {
    if (!marcher_->start()) return;
    measures_.reset();
    record_stage();
    if (!pressure_is_given_) report_pressure(marcher_->stage_time());
  }

  StepReport advance() override {
    const StepReport step = marcher_->advance();
    record_stage();
    report();
    // A transient step has measured its result for the CFL number.
    if (settings_.time.scheme != Scheme::steady) measures_ = system_.measures();
    if (finished()) system_.drop_matrices();  // which leaves room for the output
    return step;
  }

  [[nodiscard]] State state() override {
    State state;
    reactions_.add_state(state, "reaction", domain_.width());
    if (settings_.time.scheme == Scheme::steady) system_.add_reference(state);
    // Those are kept on the owned nodes only.
    for (State::Table& table : state.tables) {
      table.values->resize(flat(space().nodes(), table.width));
      space().update_ghosts(*table.values, table.width, Quantity::scalar);
      table.has_loads = true;
    }
    pressures_.add_state(state, "stage_pressure", 1);
    const std::size_t first = state.tables.size();
    marcher_->add_state(state);
    if (domain_.is_modal()) {
      for (State::Table& table : std::span(state.tables).subspan(first)) {
        table.values = &(saved_values_[table.values] = *table.values);
        domain_.to_values(*table.values);
      }
    }
    return state;
  }

  void resume() override {
    for (auto& [coefficients, values] : std::exchange(saved_values_, {})) {
      domain_.to_coefficients(*coefficients = std::move(values));
    }
    if (!space().comm().any(!reactions_.is_empty())) find_loads();
    system_.drop_preconditioner();
    marcher_->resume();
    report();
  }

  [[nodiscard]] std::vector<NamedField> fields(const std::vector<std::string>& derived) override {
    std::vector<NamedField> fields{{"velocity", velocity()}, {"pressure", pressure()}};
    const auto is_wanted = [&](const char* name) { return std::ranges::count(derived, name) > 0; };
    const auto add = [&](const char* name, const auto& view) {
      if (is_wanted(name)) fields.push_back({name, view()});
    };
    if (is_wanted("vorticity") || is_wanted("q_criterion"))
      vortices_ = system_.terms().vortex_fields(reported_);
    add("vorticity", [&] { return FieldView{vortices_, vortex_width, 0, 3}; });
    add("q_criterion", [&] { return FieldView{vortices_, vortex_width, 3, 1}; });
    add("acceleration", [&] {
      return FieldView{domain_.values_of(marcher_->rate(), acceleration_), domain_.width(), 0,
                       domain_.dimension()};
    });
    if (const std::optional<HighOrderSpace>& cells = domain_.high_order;
        cells && is_wanted("resolved_digits")) {
      const double speed =
          std::sqrt(2 * kinetic_energy() / (settings_.fluid.density * domain_.volume));
      digits_ = resolved_digits(*cells, velocity(), speed);
      fields.push_back({"resolved_digits", {digits_}});
    }
    return fields;
  }

  [[nodiscard]] std::vector<NamedValue> monitors() override {
    std::vector<NamedValue> values{{"kinetic_energy", kinetic_energy()},
                                   {"volume", domain_.volume}};
    if (!boundary_monitors_.empty()) {
      system_.terms().set_time_of_loads(pressure_time());
      std::ranges::move(boundary_monitors_.evaluate(reported_, reactions_.at(pressure_time())),
                        std::back_inserter(values));
    }
    std::vector<double> samples;
    for (const Probe& probe : probes_) {
      std::ranges::copy(probe.local_value(velocity()), std::back_inserter(samples));
      samples.push_back(probe.local_value(pressure())[0]);
    }
    space().comm().sum_in_place(samples);
    for (int i = 0; i < count(samples); ++i) {
      values.push_back({settings_.probes[i / 4].name + '.' + "uvwp"[i % 4], samples[i]});
    }
    return values;
  }

  [[nodiscard]] std::vector<NamedValue> errors() const override {
    const double time = marcher_->time();
    std::vector<NamedValue> errors;
    if (const auto& exact = settings_.exact.velocity) {
      const auto truth = [&](const Vec3& x) { return (*exact)(x, time); };
      errors.push_back({"velocity", relative_error(space(), velocity(), truth, Mean::keep)});
    }
    if (const auto& exact = settings_.exact.pressure) {
      const auto truth = [&](const Vec3& x) { return Vec3{(*exact)(x, pressure_time()), 0, 0}; };
      const Mean mean = system_.pressure_level().is_enclosed() ? Mean::remove : Mean::keep;
      errors.push_back({"pressure", relative_error(space(), pressure(), truth, mean)});
    }
    return errors;
  }

  [[nodiscard]] Effort effort() const override {
    Effort effort = system_.effort();
    effort.iterations = marcher_->iterations();
    return effort;
  }

 private:
  [[nodiscard]] FieldView velocity() const {
    return {reported_, domain_.width(), 0, domain_.dimension()};
  }
  [[nodiscard]] FieldView pressure() const {
    return {reported_, domain_.width(), domain_.dimension(), 1};
  }

  [[nodiscard]] double kinetic_energy() {
    if (!measures_) measures_ = system_.terms().measure(marcher_->state());
    return measures_->kinetic_energy;
  }

  /// So that a formula that cannot give the errors is found before the run, and not after it.
  void try_exact_solution() const {
    const Mesh& mesh = space().mesh();
    space().comm().agree([&] {
      for (const Cell& cell : mesh.cells) {
        const auto& exact = settings_.exact;
        if (exact.velocity)
          std::ignore = (*exact.velocity)(centre_of(mesh, cell), settings_.time.end);
        if (exact.pressure)
          std::ignore = (*exact.pressure)(centre_of(mesh, cell), settings_.time.end);
      }
    });
  }

  /// From values at the owned nodes.
  void begin_with(std::vector<double> state, std::vector<double> rate = {}) {
    for (std::vector<double>* table : {&state, &rate}) {
      table->resize(state.size());
      space().update_ghosts(*table, domain_.width(), Quantity::vector);
      domain_.to_coefficients(*table);
    }
    system_.constrain(settings_.time.start, state);
    domain_.to_values(reported_ = state);
    settings_.correctors.needs_last_residual = !boundary_monitors_.empty();  // for the reactions
    marcher_ = make_marcher(system_, settings_.time, settings_.correctors, std::move(state),
                            std::move(rate));
  }

  void record_stage() {
    const std::span<const double> values =
        domain_.values_of(marcher_->stage_state(), stage_values_);
    std::vector<double> pressure(space().nodes());
    for (LocalIndex node = 0; node < count(pressure); ++node)
      pressure[node] = values[domain_.pressure_of(node)];
    pressures_.record(marcher_->stage_time(), pressure);
    reactions_.record(marcher_->stage_time(),
                      boundary_monitors_.reactions(values, system_.unconstrained_residual()));
  }

  /// Those of a checkpoint of another order do not carry over, so they come from its last state.
  void find_loads() {
    const bool is_steady = settings_.time.scheme == Scheme::steady;
    const double step = is_steady ? 0 : settings_.time.step;
    const Stage stage{marcher_->time(), step, is_steady ? 0 : 1 / step, marcher_->state(),
                      marcher_->rate()};
    system_.evaluate(stage, {.new_reference = true, .tangent = Tangent::approximate});
    reactions_ = {};
    reactions_.record(stage.time,
                      boundary_monitors_.reactions(domain_.values_of(stage.state, stage_values_),
                                                   system_.unconstrained_residual()));
  }

  [[nodiscard]] double pressure_time() const {
    return settings_.stage_pressure ? marcher_->stage_time() : marcher_->time();
  }

  void report() {
    measures_.reset();
    std::ranges::copy(marcher_->state(), reported_.begin());
    domain_.to_values(reported_);
    report_pressure(pressure_time());
  }

  void report_pressure(double time) {
    const std::vector<double> pressure = pressures_.at(time);
    double mean = 0;
    if (settings_.zero_mean_pressure) {
      mean = space().comm().sum(
                 std::reduce(pressure.begin(), pressure.begin() + space().owned_nodes())) /
             static_cast<double>(space().global_nodes());
    }
    for (LocalIndex node = 0; node < count(pressure); ++node) {
      reported_[domain_.pressure_of(node)] = pressure[node] - mean;
    }
  }

  FlowSettings settings_;
  FlowDomain domain_;
  FlowSystem system_;
  BoundaryMonitors boundary_monitors_;
  std::vector<Probe> probes_;
  std::vector<double>
      reported_;  ///< the values of velocity and pressure, both at the end of the step
  std::unique_ptr<Marcher> marcher_;
  StageExtrapolation pressures_;
  StageExtrapolation reactions_;
  std::optional<FlowMeasures> measures_;  ///< of `reported_`, if they are known
  std::vector<double> stage_values_;
  /// The values that stand in a `State` for the marcher's tables of coefficients, until `resume`.
  std::map<std::vector<double>*, std::vector<double>> saved_values_;
  std::vector<double> vortices_;
  std::vector<double> acceleration_;
  std::vector<double> digits_;
  bool pressure_is_given_ = settings_.initial.pressure.has_value();
};

}  // namespace

std::unique_ptr<Solver> make_flow_solver(const Communicator& comm, const Mesh& mesh,
                                         const FlowSettings& settings) {
  try {
    return std::make_unique<FlowSolver>(comm, mesh, settings);
  } catch (const Error& error) {
    // Data that are not finite before anything is solved are bad input, not divergence.
    throw Error(Failure::bad_input, error.what());
  }
}

}  // namespace rotini
