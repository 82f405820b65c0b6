#include "solvers/darcy/darcy_solver.hpp"

#include "phasta_core/support/memory.hpp"
#include "solvers/darcy/darcy_measures.hpp"
#include "solvers/darcy/shown_grid.hpp"
#include "solvers/monitors/samples.hpp"

namespace rotini {
namespace {

/// A number that changes with the mobility of any cell. Collective.
double signature_of(const PorousMedium& medium) {
  double sum = 0;
  for (LocalIndex cell = 0; cell < medium.cells(); ++cell) {
    const double place = std::sin(static_cast<double>(medium.number(cell)));
    const Mat3 mobility = medium.mobility(cell);
    sum += (2 + place) * std::log(dot(Vec3(1, 2, 3), mobility * Vec3(1, 2, 3)));
  }
  return medium.comm().sum(sum) / static_cast<double>(medium.grid().cells());
}

class DarcySolver final : public Solver {
 public:
  DarcySolver(const Communicator& comm, const Mesh& mesh, ProblemSettings settings,
              DarcySettings darcy)
      : settings_(std::move(settings)),
        darcy_(std::move(darcy)),
        shown_(comm, mesh, darcy_.grid),
        medium_(comm, darcy_.grid, darcy_.mobility),
        flow_(medium_, darcy_, settings_,
              {medium_, darcy_.sides, darcy_.source, darcy_.wells, darcy_.origin}),
        probes_(shown_.space(), settings_.probes) {
    for (const BoundaryName& boundary : settings_.monitored_boundaries)
      monitored_sides_.push_back(mesh.patches[patches_of(mesh, boundary)[0]].groups[0]);
    velocity_series_ = series(
        [this](LocalIndex cell, const Vec3& local) { return velocity_in(flow_, cell, local); });
    pressure_series_ = series([this](LocalIndex cell, const Vec3& local) {
      return Vec3(pressure_in(flow_, cell, local), 0, 0);
    });
    mobility_series_ = series([this](LocalIndex cell, const Vec3&) {
      return load_vector(medium_.table(), cell, medium_.components(),
                         std::min(medium_.components(), 3));
    });
  }

  [[nodiscard]] const Space& space() const override { return shown_.space(); }
  [[nodiscard]] std::vector<std::string> notices() const override { return flow_.data().notices; }
  [[nodiscard]] bool finished() const override { return is_solved_; }
  [[nodiscard]] double fraction_done() const override { return is_solved_ ? 1 : 0; }
  [[nodiscard]] Effort effort() const override { return effort_; }
  void set_initial(const std::vector<VertexField>& /*initial*/) override {
    require(false, "a Darcy problem has no initial state");
  }
  void start() override {}

  [[nodiscard]] GlobalIndex unknowns() const override {
    const Grid& grid = medium_.grid();
    GlobalIndex sum = grid.cells();
    for (int d = 0; d < grid.dimension; ++d)
      sum += grid.cells() / grid.size[d] * (grid.size[d] + 1);
    return sum;
  }

  [[nodiscard]] double memory_estimate() const override {
    const double bytes_a_cell = medium_.grid().dimension == 3 ? 1300 : 900;
    return bytes_a_cell * (darcy_.upscales ? 1.3 : 1) * medium_.cells();
  }

  StepReport advance() override {
    flow_.solve(effort_);
    effective_.fill(NAN);
    for (int d = 0; darcy_.upscales && d < medium_.grid().dimension; ++d)
      effective_[d] = effective_mobility(medium_, darcy_, settings_, d, effort_);
    release_freed_memory();
    is_solved_ = true;
    ++steps_;
    return {.step = steps_, .time = static_cast<double>(steps_), .residual = flow_.residual()};
  }

  [[nodiscard]] State state() override {
    stored_pressure_ = shown_.to_corners(flow_.pressure());
    stored_signature_ = signature_of(medium_);
    State state;
    state.add_number("darcy.steps", steps_);
    state.add_number("darcy.solved", is_solved_);
    state.add_number("darcy.medium", stored_signature_);
    for (int d = 0; d < medium_.grid().dimension; ++d)
      state.add_number(fmt::format("darcy.effective_mobility.{}", "xyz"[d]), effective_[d]);
    effort_.iterations.add_state(state);
    state.add_table("cell_pressure", stored_pressure_, 1);
    return state;
  }

  void resume() override {
    // The case may have changed since, so a restored solution is checked again.
    std::vector<double> pressure = shown_.from_corners(stored_pressure_);
    const bool is_finite = std::ranges::all_of(pressure, [](double p) { return std::isfinite(p); });
    if (space().comm().any(!is_finite)) std::ranges::fill(pressure, 0);
    if (space().comm().any(!std::ranges::equal(pressure, flow_.pressure())))
      flow_.set_pressure(pressure);
    const bool lacks_effective =
        std::isnan(effective_[0]) || std::abs(signature_of(medium_) - stored_signature_) > 1e-11;
    is_solved_ = is_solved_ && flow_.has_converged() && !(darcy_.upscales && lacks_effective);
  }

  [[nodiscard]] std::vector<NamedField> fields(
      const std::vector<std::string>& /*derived*/) override {
    const int dimension = medium_.grid().dimension;
    std::vector<double> velocity(flat(medium_.cells(), dimension));
    std::vector<double> pressure(medium_.cells());
    for (LocalIndex cell = 0; cell < medium_.cells(); ++cell) {
      store_vector(velocity_in(flow_, cell, {0.5, 0.5, 0.5}), velocity, cell, dimension, dimension);
      pressure[cell] = flow_.data().level + flow_.pressure()[cell];
    }
    std::vector<NamedField> fields;
    const auto add = [&](const char* name, std::span<const double> cells, int width,
                         const PointFunction* exact) {
      auto& [on_mesh, nodal] = tables_[fields.size()];
      on_mesh = shown_.on_mesh(cells, width);
      nodal = shown_.at_nodes(on_mesh, width);
      fields.push_back({name, {nodal, width, 0, width, exact}, on_mesh});
    };
    add("velocity", velocity, dimension, &velocity_series_);
    add("pressure", pressure, 1, &pressure_series_);
    add("mobility", medium_.table(), medium_.components(),
        medium_.is_diagonal() ? &mobility_series_ : nullptr);
    return fields;
  }

  [[nodiscard]] std::vector<NamedValue> monitors() override {
    const Grid& grid = medium_.grid();
    std::vector<NamedValue> columns{
        {"volume", grid.cell_volume() * static_cast<double>(grid.cells())},
        {"mass_defect", flow_.mass_defect()}};
    for (int b = 0; b < count(monitored_sides_); ++b) {
      const SideSums sums = sums_on(flow_, monitored_sides_[b]);
      columns.push_back({settings_.monitored_boundaries[b].name + ".flow_rate", sums.flow_rate});
      columns.push_back({settings_.monitored_boundaries[b].name + ".pressure", sums.pressure});
    }
    for (const Well& well : darcy_.wells)
      columns.push_back({well.name + ".well_pressure", well_pressure(flow_, well)});
    if (!settings_.probes.empty()) {
      const std::vector<NamedField> all = fields({});
      add_probe_columns(probes_, settings_.probes, {all[0], all[1]}, columns);
    }
    for (int d = 0; darcy_.upscales && d < grid.dimension; ++d)
      columns.push_back({fmt::format("effective_mobility.{}", "xyz"[d]), effective_[d]});
    return columns;
  }

  [[nodiscard]] std::vector<NamedValue> errors() const override {
    return errors_of(flow_, settings_.exact);
  }

 private:
  /// As `FieldView::series`. A point on a face belongs to the upper cell.
  PointFunction series(std::function<Vec3(LocalIndex cell, const Vec3& local)> in_cell) const {
    return [this, in_cell = std::move(in_cell)](const Vec3& x) {
      const Grid& grid = medium_.grid();
      const Grid::Place place = grid.place_of(x, 1e-9);
      Vec3 local = x - grid.position(place, {});
      for (int d = 0; d < 3; ++d) local[d] /= grid.spacing[d];
      const std::optional<LocalIndex> cell = medium_.cell_at(place);
      return cell ? in_cell(*cell, local) : Vec3();
    };
  }

  ProblemSettings settings_;
  DarcySettings darcy_;
  ShownGrid shown_;
  PorousMedium medium_;
  DarcyFlow flow_;
  Probes probes_;
  std::vector<int> monitored_sides_;
  PointFunction velocity_series_;
  PointFunction pressure_series_;
  PointFunction mobility_series_;
  std::array<std::array<std::vector<double>, 2>, 3> tables_;  ///< of each field

  Effort effort_;
  long steps_ = 0;
  bool is_solved_ = false;
  std::array<double, 3> effective_{NAN, NAN, NAN};
  std::vector<double> stored_pressure_;
  double stored_signature_ = 0;
};

}  // namespace

std::unique_ptr<Solver> make_darcy_solver(const Communicator& comm, const Mesh& mesh,
                                          const ProblemSettings& settings,
                                          const DarcySettings& darcy) {
  return std::make_unique<DarcySolver>(comm, mesh, settings, darcy);
}

}  // namespace rotini
