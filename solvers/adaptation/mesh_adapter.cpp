#include "solvers/adaptation/mesh_adapter.hpp"

#include "phasta_core/mesh/partition.hpp"
#include "phasta_core/remesh/curving.hpp"
#include "phasta_core/remesh/metric_design.hpp"
#include "solvers/adaptation/field_hessians.hpp"
#include "solvers/zones/regions.hpp"

namespace rotini {
namespace {

using remesh::FittedMesh;
using remesh::Metric;

/// Of the vertices, from one mesh of a steady solve to the next.
constexpr double growth = 2;

std::vector<int> periodic_patches(const Mesh& mesh, const BoundarySettings& boundaries) {
  std::vector<int> patches;
  for (const BoundaryCondition& condition : boundaries.named) {
    const Periodic* const periodic = condition.as<Periodic>();
    if (periodic == nullptr) continue;
    for (const BoundaryName& side : {condition.boundary, periodic->partner})
      std::ranges::copy(sets_in_group(mesh, mesh.patches, side.name), std::back_inserter(patches));
  }
  return patches;
}

/// Throws an input error if a bound on the sizes is far from any mesh of the wanted vertices, as it
/// is in the wrong units. Collective.
void check_size_bounds(const Communicator& comm, const Mesh& mesh, const AdaptSettings& settings,
                       GlobalIndex kept) {
  double volume = 0;
  for (const Cell& cell : mesh.cells)
    volume += is_simplex(cell.shape) ? remesh::simplex_volume(mesh, cell) : 0;
  const double even_size = std::pow(remesh::vertices_a_unit(mesh.dimension) * comm.sum(volume) /
                                        static_cast<double>(settings.vertices - kept),
                                    1.0 / mesh.dimension);
  const auto refusal = [&](std::string_view key, double size, std::string_view remedy) {
    return input_error(
        settings.origin,
        "{} is {:g}, and an even mesh of {} vertices has edges of {:.3g}. Check its units, or {}.",
        key, size, settings.vertices, even_size, remedy);
  };
  const auto& [least, most, aspect] = settings.bounds;
  if (least && *least > 3 * even_size) throw refusal("min_size", *least, "lower it");
  if (most && *most < 0.75 * even_size)
    throw refusal("max_size", *most, "raise it or the vertices");
}

/// For a solver that only looks ahead. It takes steps of twice the size, and records nothing.
SolverSettings forecast_settings(SolverSettings settings) {
  TimeSettings& time = settings.problem.time;
  time.step *= 2;
  for (std::optional<double>* const bound : {&time.cfl, &time.max_step}) {
    if (*bound) **bound *= 2;
  }
  time.retry = true;
  double& tolerance = settings.problem.correctors.tolerance;
  tolerance = std::max(tolerance, 1e-2);
  settings.problem.averages_from.reset();
  settings.problem.probes.clear();
  settings.problem.observer = std::make_shared<SolveObserver>(*settings.problem.observer);
  settings.problem.observer->notify = nullptr;
  return settings;
}

}  // namespace

MeshAdapter::MeshAdapter(const Communicator& comm, SolverSettings settings, const Mesh& mesh,
                         const remesh::SourceSurface& surface)
    : comm_(comm),
      all_(std::move(settings)),
      adapt_(all_.problem.adapt.value_or(AdaptSettings())),
      boundaries_{&surface, periodic_patches(mesh, all_.problem.boundaries)},
      kept_vertices_(remesh::count_kept_vertices(comm, mesh)) {
  if (!comm.any(std::ranges::any_of(mesh.cells, is_simplex, &Cell::shape))) {
    throw input_error(
        adapt_.origin,
        "only triangles and tetrahedra are adapted, and the mesh has none. Mesh with those "
        "(in a box, shape = \"{}\"), or remove [adapt].",
        mesh.dimension == 2 ? "triangle" : "tetrahedron");
  }

  constexpr double least_share_for_simplices = 0.1;
  if (const double least = (1 + least_share_for_simplices) * static_cast<double>(kept_vertices_);
      static_cast<double>(adapt_.vertices) < least) {
    throw input_error(
        adapt_.vertices_origin,
        "the cells that stay as they are have {} vertices of their own, which leaves too few "
        "for the {}. Give at least {:.0f}.",
        kept_vertices_, mesh.dimension == 2 ? "triangles" : "tetrahedra", std::ceil(least));
  }
  check_size_bounds(comm, mesh, adapt_, kept_vertices_);
}

bool MeshAdapter::is_due(const Solver& solver, long step) const {
  if (is_steady()) return (solver.finished() || record_.is_abandoned) && !is_done();
  return record_.adapted_at < 0 || (step % adapt_.every == 0 && step != record_.adapted_at);
}

std::pair<double, double> MeshAdapter::shares_of_work() const {
  // The meshes on the way add up to one of the full size, and about three of that size follow.
  const double size = std::min(1.0, record_.aim / static_cast<double>(adapt_.vertices));
  const double before = size < 1 ? size : record_.meshes_at_aim;
  const double all = std::max(4.0, before + 1.5);
  return {before / all, size / all};
}

double MeshAdapter::judge(Solver& solver, const FittedMesh& fitted) {
  FieldHessians hessians(solver, adapt_.fields);
  hessians.sample();
  const double vertices = static_cast<double>(count_vertices(comm_, fitted.mesh));
  const double error =
      remesh::interpolation_error(comm_, fitted.mesh, hessians.at_vertices(fitted.mesh));
  // Meshes are compared as if they had the same size.
  const double scaled = error * std::pow(vertices, 2.0 / fitted.mesh.dimension);
  const double before = std::exchange(record_.last_error, scaled);
  const bool gains_little = scaled >= 0.95 * before && scaled <= 1.1 * before;
  const bool has_size = std::abs((vertices / record_.aim) - 1) < 0.1;
  constexpr int most_meshes_at_aim = 6;
  if (record_.aim == static_cast<double>(adapt_.vertices) &&
      (record_.meshes_at_aim >= most_meshes_at_aim ||
       (record_.meshes_at_aim >= 2 && gains_little && has_size)))
    record_.settled_at = adapt_.vertices;
  return error;
}

bool MeshAdapter::abandon_mesh() {
  constexpr int most_abandoned = 3;
  const bool has_had_full_size =
      record_.aim == static_cast<double>(adapt_.vertices) && record_.meshes_at_aim > 1;
  if (is_done() || has_had_full_size || record_.abandoned_meshes >= most_abandoned) return false;
  ++record_.abandoned_meshes;
  return record_.is_abandoned = true;
}

double MeshAdapter::next_aim(const Mesh& mesh) const {
  const auto of_simplices = [&](double all) { return all - static_cast<double>(kept_vertices_); };
  const double wanted = of_simplices(static_cast<double>(adapt_.vertices));
  const double first =
      std::min(of_simplices(static_cast<double>(count_vertices(comm_, mesh))), wanted);
  const double least = record_.aim > 0 ? 1.01 * of_simplices(record_.aim) : first;
  double aim = wanted;
  while (aim / growth >= least) aim /= growth;
  return aim + static_cast<double>(kept_vertices_);
}

std::vector<Metric> MeshAdapter::forecast(const Mesh& mesh, int steps,
                                          const SolverMaker& make_solver) const {
  const std::unique_ptr<Solver> solver = make_solver(mesh, forecast_settings(all_));
  FieldHessians hessians(*solver, adapt_.fields);
  hessians.sample();
  constexpr int most_samples = 12;
  const int own_steps = (steps + 1) / 2;
  const int between_samples = 1 + ((own_steps - 1) / most_samples);
  for (int left = own_steps - 1; left >= 0 && !solver->finished(); --left) {
    try {
      solver->advance();
    } catch (const Error& error) {
      if (error.failure() != Failure::diverged) throw;
      break;  // the run itself will meet this, and say so, if it is not just the long step's fault
    }
    if (left % between_samples == 0 || solver->finished()) hessians.sample();
  }
  return hessians.at_vertices(mesh);
}

FittedMesh MeshAdapter::mesh_for(const FittedMesh& fitted, std::span<const Metric> hessians,
                                 double vertices) {
  const auto kept = static_cast<double>(kept_vertices_);
  const remesh::MetricDesign design(comm_, fitted, boundaries_, adapt_.bounds);
  const std::vector<Metric> metrics =
      design.metric_for(hessians, (vertices - kept) / planned_.yield);
  const double in_metric = design.vertices_in(metrics);
  if (!(in_metric + kept < (3 * static_cast<double>(adapt_.vertices)) + 1000)) {
    throw input_error(
        adapt_.vertices_origin,
        "the sizes that the curved walls and adapt.max_size allow need {:.3g} vertices. "
        "Raise one of the two keys.",
        in_metric + kept);
  }
  FittedMesh old = fitted;
  assign_regions(comm_, all_.problem.zones, old.mesh);  // by which the cells are weighed
  FittedMesh next = remesh::adapt_mesh(comm_, std::move(old), metrics, boundaries_);
  if (const std::optional<std::string> fault = remesh::fault_of(comm_, next.mesh))
    throw Error(Failure::diverged, *fault + ".");
  if (const int order = all_.problem.discretization.order; order > 1)
    remesh::curve_cells(comm_, *boundaries_.surface, order, next);

  const double made = static_cast<double>(count_vertices(comm_, next.mesh)) - kept;
  planned_.yield = std::clamp(made / in_metric, 0.5, 3.0);
  planned_.meshes_at_aim = vertices == planned_.aim ? planned_.meshes_at_aim + 1 : 1;
  planned_.aim = vertices;
  return next;
}

FittedMesh MeshAdapter::next_mesh(Solver& solver, const FittedMesh& fitted, long step,
                                  const SolverMaker& make_solver) {
  planned_ = record_;
  if (is_steady()) {
    FieldHessians hessians(solver, adapt_.fields);
    hessians.sample();
    return mesh_for(fitted, hessians.at_vertices(fitted.mesh), next_aim(fitted.mesh));
  }
  // A forecast is only as good as its mesh. So the first one, which has the source's, is repeated.
  const int forecasts = record_.adapted_at < 0 ? 3 : 1;
  const int steps = adapt_.every - static_cast<int>(step % adapt_.every);
  const auto wanted = static_cast<double>(adapt_.vertices);
  FittedMesh next = mesh_for(fitted, forecast(fitted.mesh, steps, make_solver), wanted);
  for (int round = 1; round < forecasts; ++round)
    next = mesh_for(next, forecast(next.mesh, steps, make_solver), wanted);
  return next;
}

void MeshAdapter::note_remesh(long step, bool is_taken) {
  if (is_taken) record_ = planned_;
  record_.adapted_at = step;
  record_.is_abandoned = false;
  record_.settled_at = is_taken ? 0 : adapt_.vertices;
}

void MeshAdapter::add_state(State& state) {
  State own;
  own.add_number("adapt.adapted_at", record_.adapted_at);
  own.add_number("adapt.aim", record_.aim);
  own.add_number("adapt.yield", record_.yield);
  own.add_number("adapt.meshes_at_aim", record_.meshes_at_aim);
  own.add_number("adapt.abandoned_meshes", record_.abandoned_meshes);
  own.add_number("adapt.is_abandoned", record_.is_abandoned);
  own.add_number("adapt.last_error", record_.last_error);
  own.add_number("adapt.settled_at", record_.settled_at);
  state.add_optional(std::move(own));
}

}  // namespace rotini
