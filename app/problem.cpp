#include "app/problem.hpp"

#include <algorithm>

#include "phasta_core/support/spelling.hpp"
#include "solvers/flow/flow_solver.hpp"

namespace rotini {

std::string describe_cells(const Communicator& comm, const Mesh& mesh) {
  std::vector<std::string> parts;
  for (const Shape shape : all_shapes) {
    const GlobalIndex cells =
        comm.sum(GlobalIndex{std::ranges::count(mesh.cells, shape, &Cell::shape)});
    if (cells == 0) continue;
    std::string text = counted(cells, reference_cell(shape).name);
    if (text.ends_with("hedrons")) text.replace(text.size() - 3, 3, "a");
    parts.push_back(text);
  }
  return listed(parts);
}

Problem::Problem(const Communicator& comm, const Case& settings, const Console& console) {
  LoadedMesh loaded = load_mesh(comm, settings.mesh);
  mesh_ = std::move(loaded.mesh);
  settings.check_dimension(mesh_.dimension);
  solver_ = make_flow_solver(comm, mesh_, settings.flow);

  console.line("{}; {} unknowns on {}", describe_cells(comm, mesh_), solver_->unknowns(),
               counted(comm.size(), "rank"));
  console.notices(settings.notices);
  console.notices(loaded.notices);
  console.notices(solver_->notices());
}

}  // namespace rotini
