#include "solvers/framework/marched_solver.hpp"

#include <deque>
#include <ranges>

#include "solvers/framework/coupled_system.hpp"
#include "solvers/monitors/samples.hpp"
#include "solvers/zones/zoned_mesh.hpp"

namespace rotini {
namespace {

std::vector<std::unique_ptr<Part>> make_parts(const std::vector<PartMaker>& makers,
                                              const PartContext& context) {
  std::vector<std::unique_ptr<Part>> parts;
  for (const PartMaker& make : makers) {
    context.fields.begin_part();
    parts.push_back(make(context));
  }
  for (const std::string& name : context.fields.unread()) {
    throw input_error(context.settings.discretization.method_origin,
                      "a part publishes '{}', which no other part reads with this method. "
                      "Check the name, or use \"vms\".",
                      name);
  }
  return parts;
}

class MarchedSolver final : public Solver {
 public:
  MarchedSolver(std::shared_ptr<const ProblemSettings> settings,
                std::shared_ptr<const Domain> domain, const std::vector<PartMaker>& makers)
      : settings_(std::move(settings)),
        domain_(std::move(domain)),
        parts_(make_parts(makers, {*domain_, *settings_, store_})),
        coupled_(space().comm(), parts_, store_),
        probes_(space(), settings_->probes) {
    set_initial({});
  }

  [[nodiscard]] const Space& space() const override { return domain_->space; }
  [[nodiscard]] bool finished() const override { return marcher_->finished(); }
  [[nodiscard]] double fraction_done() const override { return marcher_->fraction_done(); }

  [[nodiscard]] GlobalIndex unknowns() const override {
    GlobalIndex sum = 0;
    for (const auto& part : parts_) sum += part->info().unknowns;
    return sum;
  }
  [[nodiscard]] double memory_estimate() const override {
    double bytes = 0;
    for (const auto& part : parts_) bytes += part->memory_estimate();
    return bytes;
  }
  [[nodiscard]] std::vector<std::string> notices() const override {
    std::vector<std::string> all =
        notices_of_unused_groups(space().comm(), domain_->lattice.mesh());
    for (const auto& part : parts_) std::ranges::move(part->notices(), std::back_inserter(all));
    return all;
  }
  [[nodiscard]] std::vector<Warning> warnings(bool is_solved) override {
    std::vector<Warning> all;
    for (const auto& each : coupled_.members())
      std::ranges::move(each.part->warnings(view_of(each), is_solved), std::back_inserter(all));
    return all;
  }

  void set_initial(const std::vector<VertexField>& initial) override {
    time_ = settings_->time;
    CorrectorSettings correctors = settings_->correctors;
    std::vector<double> state(coupled_.size());
    std::vector<double> rate(coupled_.size());
    for (const auto& each : std::views::reverse(coupled_.members())) {
      each.part->set_initial({initial, time_, correctors}, each.of(std::span(state)),
                             each.of(std::span(rate)));
    }
    marcher_ =
        make_marcher(coupled_.equations(), time_, correctors, std::move(state), std::move(rate));
    accept(Moment::unchanged);
  }

  void start() override {
    if (!march([&] { return marcher_->start(); })) return accept(Moment::unchanged);
    record_stage(marcher_->stage_time(), marcher_->stage_state(), Moment::start);
    accept(Moment::start);
  }

  StepReport advance() override {
    StepReport step = march([&] { return marcher_->advance(); });
    record_stage(marcher_->stage_time(), marcher_->stage_state(), Moment::step);
    accept(Moment::step);
    return step;
  }

  [[nodiscard]] State state() override {
    State state;
    marcher_->add_state(state);
    split_tables(state);
    for (const auto& part : parts_) part->add_state(state);
    return state;
  }

  void resume() override {
    bool have_stage = true;
    for (const auto& part : parts_) have_stage = part->take_restored() && have_stage;
    join_tables();
    accept(Moment::restart);
    marcher_->resume();
    if (!have_stage) {
      const Stage stage = stage_of_last_state(*marcher_, time_);
      coupled_.equations().evaluate(stage,
                                    {.new_reference = true, .tangent = Tangent::approximate});
      record_stage(stage.time, stage.state, Moment::restart);
    }
    for (const auto& part : parts_) part->system().forget_past();
    accept(Moment::restart);  // again, as the marcher may have changed its state
  }

  [[nodiscard]] std::vector<NamedField> fields(const std::vector<std::string>& derived) override {
    WantedFields wanted{derived};
    for (const auto& each : coupled_.members()) each.part->add_fields(view_of(each), wanted);
    return joined<NamedField>({wanted.solution, wanted.derived});
  }

  [[nodiscard]] std::vector<NamedValue> monitors() override {
    Columns columns{.boundaries = {{"volume", domain_->whole_volume()}}};
    for (const auto& each : coupled_.members()) each.part->add_columns(view_of(each), columns);
    probes_.follow_mesh();
    add_probe_columns(probes_, settings_->probes, fields({}), columns.boundaries);
    return joined<NamedValue>(
        {columns.energy, columns.boundaries, columns.others, columns.modes, columns.engineering});
  }

  [[nodiscard]] std::vector<NamedValue> errors() const override {
    std::vector<NamedValue> errors;
    for (const auto& each : coupled_.members()) each.part->add_errors(view_of(each), errors);
    return errors;
  }

  [[nodiscard]] Effort effort() const override {
    Effort effort = coupled_.effort();
    effort.iterations = marcher_->iterations();
    return effort;
  }

 private:
  /// One of the marcher's vectors, and each part's share of it as values at the nodes.
  struct SplitTable {
    std::vector<double>* whole;
    std::vector<std::vector<double>> shares;
  };

  [[nodiscard]] PartState view_of(const CoupledSystem::Member& member) const {
    return {marcher_.get(), member.first, member.system->size(),
            settings_->stage_pressure ? marcher_->stage_time() : marcher_->time()};
  }

  /// Does some of the marcher's work. If that fails, the parts are as the last step left them.
  template <typename Work>
  std::invoke_result_t<Work> march(const Work& work) {
    try {
      return work();
    } catch (const std::exception&) {
      accept(Moment::unchanged);
      throw;
    }
  }

  void record_stage(double time, std::span<const double> state, Moment moment) {
    for (const auto& each : std::views::reverse(coupled_.members()))
      each.part->record_stage(time, each.of(state), moment);
  }

  void accept(Moment moment) {
    for (const auto& each : std::views::reverse(coupled_.members()))
      each.part->accept(view_of(each), moment);
  }

  /// A checkpoint has a table of values for each part. So a restart can change the basis, and add
  /// or drop any part but the flow.
  void split_tables(State& state) {
    splits_.clear();
    const bool is_flow_alone = parts_.size() == 1 && parts_[0]->info().name.empty();
    if (is_flow_alone && !domain_->high_order) return;  // which needs no copies
    for (const State::Table& table : std::exchange(state.tables, {})) {
      SplitTable& split = splits_.emplace_back(SplitTable{table.values});
      split.shares.reserve(parts_.size());
      for (const auto& each : coupled_.members()) {
        const auto [name, width, unknowns] = each.part->info();
        const std::span<double> own = each.of(std::span(*table.values));
        each.system->to_values(split.shares.emplace_back(own.begin(), own.end()));
        state.add_table(name.empty() ? table.name : table.name + "." + name, split.shares.back(),
                        width);
        state.tables.back().is_optional = !name.empty();
        if (table.name == "unknowns")
          state.tables.back().node_integrals = each.part->weights_of_mean();
      }
    }
  }

  void join_tables() {
    for (auto& [whole, shares] : std::exchange(splits_, {})) {
      for (int k = 0; k < count(parts_); ++k) parts_[k]->system().to_coefficients(shares[k]);
      *whole = joined(shares);
    }
  }

  std::shared_ptr<const ProblemSettings> settings_;
  std::shared_ptr<const Domain> domain_;
  FieldStore store_;
  std::vector<std::unique_ptr<Part>> parts_;
  CoupledSystem coupled_;
  Probes probes_;
  TimeSettings time_;  ///< with what the parts have noted of their initial state
  std::unique_ptr<Marcher> marcher_;
  std::deque<SplitTable> splits_;
};

}  // namespace

std::unique_ptr<Solver> make_marched_solver(std::shared_ptr<const ProblemSettings> settings,
                                            std::shared_ptr<const Domain> domain,
                                            const std::vector<PartMaker>& makers) {
  return std::make_unique<MarchedSolver>(std::move(settings), std::move(domain), makers);
}

}  // namespace rotini
