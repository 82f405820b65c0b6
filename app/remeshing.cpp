#include "app/remeshing.hpp"

#include "app/progress.hpp"
#include "phasta_core/mesh/partition.hpp"

namespace rotini {
namespace {

GlobalIndex vertices_of(const Problem& problem) {
  return count_vertices(problem.solver().space().comm(), problem.mesh().mesh);
}

}  // namespace

Remeshing::Remeshing(Problem& problem, const Case& settings, const Console& console)
    : problem_(&problem), settings_(&settings), adapter_(problem.adapter()), console_(console) {
  if (adapter_ != nullptr || problem.adaptations() > 0) vertices_ = vertices_of(problem);
}

bool Remeshing::is_finished() const {
  return problem_->solver().finished() && (adapter_ == nullptr || adapter_->is_done());
}

double Remeshing::fraction_done() const {
  const double of_solver = problem_->solver().fraction_done();
  if (adapter_ == nullptr || adapter_->is_done()) return of_solver;
  const auto [before, own] = adapter_->shares_of_work();
  return before + (own * of_solver);
}

bool Remeshing::is_due(long step) const {
  return adapter_ != nullptr && adapter_->is_due(problem_->solver(), step);
}

std::optional<Warning> Remeshing::remesh(long step, bool has_begun,
                                         const std::function<void()>& rebind) {
  const auto make_solver = [&](const Mesh& mesh, const SolverSettings& settings) {
    return problem_->solver_on(mesh, settings, has_begun);
  };
  const long before = problem_->adaptations();
  try {
    problem_->replace_mesh(
        adapter_->next_mesh(problem_->solver(), problem_->mesh(), step, make_solver), has_begun,
        rebind);
  } catch (const Error& error) {
    if (problem_->adaptations() != before) throw;  // from `rebind`, when the old mesh is gone
    adapter_->note_remesh(step, false);
    return Warning{
        "remesh",
        fmt::format(
            "the mesh could not be adapted after step {}, so the run keeps the one that it has: {}",
            step, error.what())};
  }
  adapter_->note_remesh(step, true);
  vertices_ = vertices_of(*problem_);
  return std::nullopt;
}

bool Remeshing::leaves_mesh_after(const Error& error) {
  if (adapter_ == nullptr || error.failure() != Failure::diverged || !adapter_->abandon_mesh())
    return false;
  console_.line("{}",
                lines_.emplace_back(fmt::format("mesh {:>2}  {:>8} vertices  did not converge, so "
                                                "the next mesh is made from its last iteration",
                                                problem_->adaptations(), vertices_)));
  return true;
}

void Remeshing::add_columns(HistoryRow& row) const {
  if (vertices_ > 0) row.push_back({"vertices", static_cast<double>(vertices_)});
}

void Remeshing::judge(const HistoryRow& row) {
  if (adapter_ == nullptr || adapter_->is_done() || !problem_->solver().finished()) return;
  const double error = adapter_->judge(problem_->solver(), problem_->mesh());
  console_.line(
      "{}", lines_.emplace_back(fmt::format(
                "mesh {:>2}  {:>8} vertices  interpolation error {:.2e}{}", problem_->adaptations(),
                vertices_, error, forces_text(settings_->problem, row, true))));
}

void Remeshing::print_convergence() const {
  if (lines_.size() < 2) return;
  console_.line("\nthe result on each mesh:");
  for (const std::string& line : lines_) console_.line("  {}", line);
}

std::vector<Warning> Remeshing::warnings() const {
  const std::optional<AdaptSettings>& adapt = settings_->problem.adapt;
  if (!adapt || problem_->adaptations() < 3) return {};
  const double ratio = static_cast<double>(vertices_) / static_cast<double>(adapt->vertices);
  if (ratio > 0.75 && ratio < 1.3) return {};
  return {
      {"vertices", fmt::format("the mesh has {} vertices, and adapt.vertices is {}. {}", vertices_,
                               adapt->vertices,
                               ratio < 1 ? "Lower adapt.min_size, which allows no more."
                                         : "The curved walls, the faces that stay as they are and "
                                           "adapt.max_size need that many, so few are left for the "
                                           "solution. Raise adapt.vertices.")}};
}

void Remeshing::add_state(State& state) {
  if (adapter_ != nullptr) adapter_->add_state(state);
}

}  // namespace rotini
