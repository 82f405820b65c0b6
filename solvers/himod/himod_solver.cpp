#include "solvers/himod/himod_solver.hpp"

#include <algorithm>

#include "solvers/himod/reduced_measures.hpp"
#include "solvers/himod/reduced_run.hpp"
#include "solvers/himod/shown_channel.hpp"
#include "solvers/monitors/monitored_boundaries.hpp"
#include "solvers/monitors/samples.hpp"

namespace rotini {
namespace {

/// The patch of each of `channel_sides`, or −1.
std::array<int, 6> patches_of_sides(const Mesh& mesh) {
  std::array<int, 6> patches{};
  for (int side = 0; side < count(patches); ++side) {
    const bool is_absent = mesh.dimension == 2 && side / 2 == 1;
    patches[side] = is_absent ? -1 : patches_of(mesh, {channel_sides[side]})[0];
  }
  return patches;
}

std::vector<ChannelProblem> problems_of(const Space& space, const ChannelAxis& axis,
                                        const HimodSettings& settings) {
  const Mesh& mesh = space.mesh();
  const PatchConditions of_flow = assign_conditions(space.comm(), mesh, settings.boundaries);
  std::vector<ChannelProblem> problems;
  for (const ScalarSettings& scalar : settings.scalars) {
    const auto of_patches = assign_scalar_conditions(mesh, scalar.boundaries, of_flow);
    std::array<ScalarCondition, 6> conditions;
    for (int side = 0; const int patch : patches_of_sides(mesh))
      conditions[side++] = patch < 0 ? ScalarCondition() : of_patches[patch];
    space.comm().agree([&] { problems.emplace_back(axis, settings, scalar, conditions); });
  }
  return problems;
}

class HimodSolver final : public Solver {
 public:
  HimodSolver(const Communicator& comm, const Mesh& mesh, HimodSettings settings)
      : settings_(std::move(settings)),
        axis_(settings_.reduction.channel),
        shown_(comm, mesh, settings_.reduction),
        problems_(problems_of(shown_.space(), axis_, settings_)),
        run_(comm, problems_, settings_),
        probes_(shown_.space(), settings_.probes),
        monitored_(comm, mesh, settings_.monitored_boundaries),
        tables_(problems_.size()) {
    for (int k = 0; k < count(problems_); ++k) {
      series_.emplace_back([this, k](const Vec3& x) {
        return Vec3(space().comm().is_root() ? value_at(scalar(k), values(k), x) : 0, 0, 0);
      });
    }
    set_initial({});
  }

  [[nodiscard]] const Space& space() const override { return shown_.space(); }
  [[nodiscard]] bool finished() const override { return run_.finished(); }
  [[nodiscard]] double fraction_done() const override { return run_.marcher().fraction_done(); }
  [[nodiscard]] std::vector<std::string> notices() const override {
    return {fmt::format(
        "that mesh only shows the results. The solution has {} nodes of order {} along x.",
        axis_.nodes(), axis_.order())};
  }
  void start() override { run_.start(); }
  StepReport advance() override { return run_.advance(); }
  void resume() override { run_.resume(); }

  [[nodiscard]] GlobalIndex unknowns() const override {
    GlobalIndex sum = 0;
    for (int k = 0; k < count(problems_); ++k)
      sum += GlobalIndex{axis_.nodes()} * scalar(k).space().modes();
    return sum;
  }

  [[nodiscard]] double memory_estimate() const override {
    constexpr double bytes_a_cell = 700;  // of the mesh that is shown, while it is written
    double bytes = bytes_a_cell * count(space().mesh().cells);
    for (const ReducedSystem::Part& part : run_.system().parts())
      bytes += space().comm().is_root() ? part.scalar->memory_estimate() : 0;
    return bytes;
  }

  void set_initial(const std::vector<VertexField>& initial) override {
    std::vector<std::vector<double>> given;
    for (const ScalarSettings& each : settings_.scalars) {
      const auto field = std::ranges::find(initial, each.name, &VertexField::name);
      given.push_back(field == initial.end() ? std::vector<double>()
                                             : shown_.gather(field->values));
    }
    run_.set_initial([this, given = std::move(given)](int k, int node, const SectionGrid& grid) {
      const Formula& formula = settings_.scalars[k].initial;
      if (!given[k].empty()) return shown_.layer(given[k], node, grid);
      if (formula == Formula()) return SmallMatrix();
      return table_of(grid, axis_.section(node), [&](const Vec3& x) { return formula(x, 0); });
    });
  }

  [[nodiscard]] State state() override {
    State state;
    run_.add_state(state);
    return state;
  }

  [[nodiscard]] std::vector<NamedField> fields(
      const std::vector<std::string>& /*derived*/) override {
    std::vector<NamedField> fields;
    for (int k = 0; k < count(problems_); ++k) {
      tables_[k] = shown_.own_part(shown_.whole_table(scalar(k), values(k)));
      fields.push_back({name(k), {.table = tables_[k], .series = &series_[k]}});
    }
    return fields;
  }

  [[nodiscard]] std::vector<NamedTable> tables() const override {
    std::vector<NamedTable> tables;
    for (int k = 0; k < count(problems_); ++k) {
      std::vector<std::string> names;
      for (const auto& [p, q] : scalar(k).space().basis.numbers) {
        names.push_back(axis_.dimension() == 3 ? fmt::format("mode_{}_{}", p + 1, q + 1)
                                               : fmt::format("mode_{}", p + 1));
      }
      NamedTable& table = tables.emplace_back(NamedTable{name(k) + ".modes"});
      for (int node = 0; node < axis_.nodes(); ++node) {
        const double x = axis_.section(node).x;
        auto& row = table.rows.emplace_back(
            std::vector<NamedValue>{{"distance", x - axis_.section(0).x}, {"x", x}});
        for (int mode = 0; mode < count(names); ++mode)
          row.push_back({names[mode], scalar(k).row(values(k), node)[mode]});
      }
    }
    return tables;
  }

  [[nodiscard]] std::vector<NamedValue> monitors() override {
    std::vector<NamedValue> columns{{"volume", volume_of(axis_)}};
    add_probe_columns(probes_, settings_.probes, fields({}), columns);
    for (int k = 0; k < count(problems_); ++k) {
      add_range_columns(space().comm(), name(k), tables_[k], mean_of(scalar(k), values(k)),
                        columns);
      add_fluxes(k, columns);
      columns.push_back({name(k) + ".modes", static_cast<double>(scalar(k).space().modes())});
      if (!settings_.reduction.modes)
        columns.push_back({name(k) + ".modal_error", run_.estimate(k)});
    }
    return columns;
  }

  [[nodiscard]] std::vector<NamedValue> errors() const override {
    std::vector<NamedValue> errors;
    for (int k = 0; k < count(problems_); ++k) {
      const std::optional<Formula>& exact = settings_.scalars[k].exact;
      if (!exact) continue;
      double error = 0;
      space().comm().on_root(
          [&] { error = error_of(scalar(k), values(k), *exact, run_.marcher().time()); });
      space().comm().broadcast(error);
      errors.push_back({name(k), error});
    }
    return errors;
  }

  [[nodiscard]] Effort effort() const override {
    Effort effort = run_.system().effort();
    effort.iterations = run_.marcher().iterations();
    return effort;
  }

 private:
  [[nodiscard]] const std::string& name(int k) const { return settings_.scalars[k].name; }
  [[nodiscard]] ReducedScalar& scalar(int k) const { return *run_.part(k).scalar; }
  [[nodiscard]] std::span<const double> values(int k) const {
    return run_.part(k).of(run_.marcher().state());
  }

  void add_fluxes(int k, std::vector<NamedValue>& columns) const {
    if (monitored_.empty()) return;
    std::vector<double> by_patch(space().mesh().patches.size());
    space().comm().on_root([&] {
      const std::array<double, 6> fluxes = fluxes_of(
          scalar(k), run_.part(k).of(stage_of_last_state(run_.marcher(), settings_.time)));
      for (int side = 0; const int patch : patches_of_sides(space().mesh())) {
        if (patch >= 0) by_patch[patch] = settings_.scalars[k].capacity * fluxes[side];
        ++side;
      }
    });
    monitored_.add_columns(name(k) + "_flux", by_patch, columns);
  }

  HimodSettings settings_;
  ChannelAxis axis_;
  ShownChannel shown_;
  std::vector<ChannelProblem> problems_;
  ReducedRun run_;
  Probes probes_;
  MonitoredBoundaries monitored_;
  std::vector<std::vector<double>> tables_;  ///< of each scalar, on the mesh that is shown
  std::vector<PointFunction> series_;
};

}  // namespace

std::unique_ptr<Solver> make_himod_solver(const Communicator& comm, const Mesh& mesh,
                                          const HimodSettings& settings) {
  return std::make_unique<HimodSolver>(comm, mesh, settings);
}

}  // namespace rotini
