#include "solvers/planes/plane_domain.hpp"

#include <complex>
#include <numeric>

#include "bc/axis_check.hpp"
#include "phasta_core/basis/gauss_grid.hpp"
#include "phasta_core/support/fast_sum.hpp"

namespace rotini {

PlaneDomain::PlaneDomain(const Communicator& comm, const Mesh& mesh,
                         const ProblemSettings& settings)
    : Domain(comm, mesh, settings),
      planes(*space.planes()),
      named(with_ends(mesh, settings)),
      transform(make_transform(planes)) {
  kernels = kernels_for(blocks(), make_plane_cells);
  for (const HighOrderBlock& cells : blocks()) {
    cell_faces_.push_back({cells});
    if (!is_cylindrical()) continue;
    const int points = cells.points_a_cell();
    std::vector<double>& radii = radii_.emplace_back(flat(points, cells.stride()));
    const std::vector<MappedPoint> mapped = true_cells()->grid_points(cells);
    for (int k = 0; k < count(radii); ++k) {
      const int element = std::min(k % cells.stride(), cells.npro - 1);
      radii[k] = mapped[flat(element, points, k / cells.stride())].position[1];
    }
  }
  for (LocalIndex row = 0; row < space.owned_rows(); ++row) {
    row_volumes.push_back(node_integrals()[row / planes.size()] * per_unit_z() *
                          planes[row % planes.size()].weight);
  }
  if (!mesh.cells.empty()) some_point = centre_of(mesh, mesh.cells[0]);
  comm.broadcast(some_point, comm.rank_of_max(mesh.cells.empty() ? 0 : 1));
  some_point[2] = planes.length() / 2;
  find_axis(planes.settings().origin);
}

void PlaneDomain::find_axis(const Origin& origin) {
  std::vector<double> touches = space.zeros(1);
  for (const FaceShare& share : shares)
    touches[share.node] += conditions[share.patch].is<Axis>() ? 1 : 0;
  // A corner may touch the axis where no face lies on it.
  const double tolerance = axis_tolerance(space.comm(), space.mesh());
  space.sum_everywhere(touches, 1, Quantity::scalar);
  for (LocalIndex node = 0; node < space.nodes(); ++node) {
    on_axis_.push_back(touches[node] > 0 ||
                       (is_cylindrical() && space.position(node)[1] <= tolerance));
    if (on_axis_.back() && node < space.owned_nodes()) owned_on_axis_.push_back(node);
  }
  if (!space.comm().any(!owned_on_axis_.empty())) return;
  const double sectors = planes.wavenumber(1);
  if (!planes.is_periodic()) {
    throw input_error(origin,
                      "a sector between walls cannot reach the axis. Use basis = \"fourier\", or "
                      "keep the mesh away from y = 0.");
  }
  if (std::abs(sectors - std::round(sectors)) > 1e-6) {
    throw input_error(origin,
                      "the mesh reaches the axis, so a whole number of sectors must go round it, "
                      "and this length gives {:.7g}. Give length = \"2*pi\", or that over a whole "
                      "number.",
                      sectors);
  }
}

double PlaneDomain::mean(const FieldView& field) const {
  const double integral = fast_sum(
      space.owned_rows(), [&](LocalIndex row) { return row_volumes[row] * field.row(row)[0]; });
  return space.comm().sum(integral) / whole_volume();
}

FaceQuadrature PlaneDomain::cell_rule(int b) const {
  const HighOrderBlock& cells = blocks()[b];
  const GaussGrid grid(cells.shape, cells.points_a_line());
  SideTable table{std::vector<int>(cells.nshl), cells.nshl, {}};
  std::iota(table.nodes.begin(), table.nodes.end(), 0);
  for (const GaussGrid::Point& point : grid.points)
    table.points.push_back(cells.element->lagrange_at(point.position));
  FaceQuadrature rule{b, &cell_faces_[b], std::make_shared<SideTable>(std::move(table))};
  for (const auto& [position, jacobian] : true_cells()->grid_points(cells)) {
    const double weight = grid.points[rule.points.size() % grid.size()].reference_weight();
    rule.points.push_back({position, {0, 0, weight * determinant(jacobian)}});
    rule.inverses.push_back(inverse(jacobian));
  }
  return rule;
}

void PlaneDomain::make_regular_on_axis(std::span<double> rows, int width) const {
  const int size = planes.size();
  // A velocity across the axis is harmonic 1 of the full circle: v + i w = (a + i b) e^{−iθ}.
  const bool crosses = width > 1 && planes.highest() > 0 && planes.wavenumber(1) < 1.5;
  std::complex<double> across;
  for (int j = 0; crosses && j < size; ++j) {
    across += std::complex(rows[flat(j, width, 1)], rows[flat(j, width, 2)]) *
              std::polar(1.0 / size, planes[j].z);
  }
  for (int c = 0; c < width; ++c) {
    double mean = 0;
    for (int j = 0; j < size; ++j) mean += rows[flat(j, width, c)] / size;
    for (int j = 0; j < size; ++j) rows[flat(j, width, c)] = mean;
  }
  for (int j = 0; width > 1 && j < size; ++j) {
    const std::complex<double> turned = across * std::polar(1.0, -planes[j].z);
    rows[flat(j, width, 1)] = turned.real();
    rows[flat(j, width, 2)] = turned.imag();
  }
}

void PlaneDomain::make_regular(std::span<double> table, int width) const {
  planes.filter(table.first(flat(space.owned_rows(), width)), width);
  for (const LocalIndex node : owned_on_axis_)
    make_regular_on_axis(table.subspan(flat(row_of(node, 0), width)), width);
}

}  // namespace rotini
