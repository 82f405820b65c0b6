#include "solvers/transport/transport_solver.hpp"

#include "solvers/coupled_system.hpp"
#include "solvers/marcher_tables.hpp"
#include "solvers/samples.hpp"
#include "solvers/transport/scalars.hpp"

namespace rotini {
namespace {

class TransportSolver final : public Solver {
 public:
  TransportSolver(const Communicator& comm, const Mesh& mesh, ProblemSettings settings)
      : settings_(std::move(settings)),
        domain_(comm, mesh, settings_),
        scalars_(domain_, settings_, nullptr),
        system_(comm, nullptr, scalars_.systems(), {}),
        probes_(domain_.space, settings_.probes),
        tables_(domain_, 0, settings_.scalars) {
    set_initial({});
  }

  [[nodiscard]] const Space& space() const override { return domain_.space; }
  [[nodiscard]] GlobalIndex unknowns() const override {
    return space().global_nodes() * count(settings_.scalars);
  }
  [[nodiscard]] bool finished() const override { return marcher_->finished(); }
  [[nodiscard]] double fraction_done() const override { return marcher_->fraction_done(); }
  [[nodiscard]] std::vector<std::string> notices() const override { return {}; }
  [[nodiscard]] std::vector<Warning> solution_warnings() override {
    return scalars_.warnings(*marcher_);
  }

  [[nodiscard]] double memory_estimate() const override {
    constexpr double bytes_a_cell = 200;  // of the mesh, its blocks and its text
    return scalars_.memory_estimate() + (bytes_a_cell * count(space().mesh().cells));
  }

  void set_initial(const std::vector<VertexField>& initial) override {
    std::vector<double> state;
    std::vector<double> rate;
    scalars_.add_initial(initial, state, rate);
    marcher_ = make_marcher(system_, settings_.time, settings_.correctors, std::move(state),
                            std::move(rate));
  }

  void start() override {
    if (marcher_->start()) scalars_.record(*marcher_, marcher_->stage_time());
  }

  StepReport advance() override {
    const StepReport step = marcher_->advance();
    scalars_.record(*marcher_, marcher_->stage_time());
    return step;
  }

  [[nodiscard]] State state() override {
    State state;
    tables_.add_state(*marcher_, state);
    scalars_.add_state(state);
    return state;
  }

  void resume() override {
    tables_.write_back();
    if (!scalars_.resume(*marcher_)) {
      system_.evaluate(stage_of_last_state(*marcher_, settings_.time),
                       {.new_reference = true, .tangent = Tangent::approximate});
      scalars_.record(*marcher_, marcher_->time());
    }
    marcher_->resume();
  }

  [[nodiscard]] std::vector<NamedField> fields(
      const std::vector<std::string>& /*derived*/) override {
    std::vector<NamedField> fields;
    scalars_.add_fields(*marcher_, false, fields);
    return fields;
  }

  [[nodiscard]] std::vector<NamedValue> monitors() override {
    std::vector<NamedValue> columns{{"volume", domain_.volume}};
    add_probe_columns(probes_, settings_.probes, fields({}), columns);
    scalars_.add_monitors(*marcher_, marcher_->time(), columns);
    return columns;
  }

  [[nodiscard]] std::vector<NamedValue> errors() const override {
    std::vector<NamedValue> errors;
    scalars_.add_errors(*marcher_, errors);
    return errors;
  }

  [[nodiscard]] Effort effort() const override {
    Effort effort = system_.effort();
    effort.iterations = marcher_->iterations();
    return effort;
  }

 private:
  ProblemSettings settings_;
  Domain domain_;
  Scalars scalars_;
  CoupledSystem system_;
  Probes probes_;
  MarcherTables tables_;
  std::unique_ptr<Marcher> marcher_;
};

}  // namespace

std::unique_ptr<Solver> make_transport_solver(const Communicator& comm, const Mesh& mesh,
                                              const ProblemSettings& settings) {
  return std::make_unique<TransportSolver>(comm, mesh, settings);
}

}  // namespace rotini
