#include "solvers/adaptation/field_hessians.hpp"

namespace rotini {
namespace {

/// A field at the vertices over its range, as [vertex][component]. Collective.
std::vector<double> in_unit_range(const Space& space, const FieldView& field, bool is_of_flow) {
  BoundingBox box;
  std::vector<bool> is_solid(space.nodes());  // where the flow is held at zero, and has no range
  for (const LocalIndex node : is_of_flow ? space.solid_nodes() : std::span<const LocalIndex>())
    is_solid[node] = true;
  for (LocalIndex node = 0; node < space.nodes(); ++node) {
    if (!is_solid[node]) box.add(field[node]);
  }
  box = space.comm().enclose(box);
  // A uniform field has only the errors of its solve for a range.
  const double range = std::max(box.diagonal(), 1e-4 * norm(box.max));
  std::vector<double> values;
  for (LocalIndex vertex = 0; vertex < space.nodes(); ++vertex) {
    for (const double value : field.row(space.node_of_vertex(vertex)))
      values.push_back(range > 0 ? value / range : 0);
  }
  return values;
}

}  // namespace

FieldHessians::FieldHessians(Solver& solver, std::vector<std::string> fields)
    : solver_(&solver),
      fields_(std::move(fields)),
      recovery_(solver.space().comm(), solver.space().mesh()),
      sums_(solver.space().nodes()) {}

void FieldHessians::sample() {
  ++samples_;
  for (const auto& [name, field, of_cells] : solver_->fields({})) {
    if (std::ranges::count(fields_, name) == 0) continue;
    const bool is_of_flow = name == "velocity" || name == "pressure";
    const std::vector<remesh::Metric> squares = recovery_.squared_hessians(
        in_unit_range(solver_->space(), field, is_of_flow), field.components, !is_of_flow);
    for (LocalIndex vertex = 0; vertex < count(sums_); ++vertex) sums_[vertex] += squares[vertex];
  }
}

std::vector<remesh::Metric> FieldHessians::at_vertices(const Mesh& mesh) const {
  // The solver's mesh has the same cells, but a vertex for each side of a thin wall. Above order 1
  // a vertex takes the mean over the nodes of its cells.
  const Lattice& lattice = solver_->space().lattice();
  std::vector<remesh::Metric> means(mesh.points.size());
  std::vector<int> terms(mesh.points.size());
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    const std::span<const LocalIndex> nodes = lattice.vertices(cell);
    for (int corner = 0; const LocalIndex vertex : mesh.cells[cell].corners()) {
      for (const LocalIndex node : lattice.order() > 1 ? nodes : nodes.subspan(corner++, 1)) {
        means[vertex] += sums_[node];
        terms[vertex] += samples_;
      }
    }
  }
  const SharedVertices shared(solver_->space().comm(), mesh);
  shared.sum(means);
  shared.sum(terms);
  for (LocalIndex vertex = 0; vertex < count(means); ++vertex)
    means[vertex] = (1.0 / terms[vertex]) * means[vertex];
  return means;
}

}  // namespace rotini
