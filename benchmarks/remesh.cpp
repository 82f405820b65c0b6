// Adapts a cube or a square to a known metric or function, and reports the mesh, the time and the
// memory as one line of JSON a pass. benchmarks/adaptation.py drives it.
//
//     remesh_benchmark linear SCALE PASSES [FILE]   UGAWG's "linear" metric, with its sizes times
//     SCALE remesh_benchmark sinfun3|tanh3 VERTICES PASSES
//
// FILE.mesh and FILE.sol get the input of the last pass, in Medit's format, for other remeshers.

#include <fmt/os.h>
#include <sys/resource.h>

#include <numbers>

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/mesh/box.hpp"
#include "phasta_core/mesh/partition.hpp"
#include "phasta_core/parallel/session.hpp"
#include "phasta_core/remesh/metric_design.hpp"
#include "phasta_core/remesh/recovery.hpp"
#include "phasta_core/remesh/surface_fit.hpp"
#include "phasta_core/support/stopwatch.hpp"

namespace rotini::remesh {
namespace {

using Function = double (*)(const Vec3&);

double sinfun3(const Vec3& x) {
  const double s = (x[0] - 0.4) * (x[1] - 0.4) * (x[2] - 0.4);
  const double limit = std::numbers::pi / 50;
  return (s > -limit && s <= 2 * limit ? 1 : 0.1) * std::sin(50 * s);
}

double tanh3(const Vec3& x) {
  return std::tanh(std::pow(x[0] + 1.3, 20) * std::pow(x[1] - 0.3, 9) * x[2]);
}

Metric linear_metric(const Vec3& x, double scale) {
  const auto of_size = [&](double size) { return 1 / (scale * scale * size * size); };
  return {of_size(0.1), of_size(0.1), of_size(0.001 + (0.198 * std::abs(x[2] - 0.5)))};
}

/// The L2 error of linear interpolation. Collective.
double true_error(const Communicator& comm, const Mesh& mesh, Function function) {
  const Quadrature rule = collapsed_rule(Shape::tetrahedron, 4);
  double sum = 0;
  for (const Cell& cell : mesh.cells) {
    const CellPoints points = points_of(mesh, cell);
    std::array<double, 4> values{};
    std::transform(points.begin(), points.begin() + 4, values.begin(), function);
    for (const auto& [at, weight] : rule) {
      double error = values[0] - function(map_point(cell.shape, points, at).position);
      for (int k = 0; k < 3; ++k) error += at[k] * (values[k + 1] - values[0]);
      sum += 6 * simplex_volume(mesh, cell) * weight * error * error;
    }
  }
  return std::sqrt(comm.sum(sum));
}

/// UGAWG's measures in the "linear" metric, as members of a JSON object. An edge on a seam counts
/// on each of its ranks. Collective.
std::string conformity(const Communicator& comm, const Mesh& mesh, double scale) {
  const auto metric_at = [&](LocalIndex vertex) {
    return linear_metric(mesh.points[vertex], scale);
  };
  Graph cells;
  double worst = 1;
  for (const Cell& cell : mesh.cells) {
    std::ranges::copy(cell.corners(), std::back_inserter(cells.targets));
    cells.end_row();
    const Metric finest = metric_at(std::ranges::max(
        cell.corners(), {}, [&](LocalIndex vertex) { return metric_at(vertex).zz; }));
    double squares = 0;
    for (const std::vector<int>& edge : reference_cell(cell.shape).edges)
      squares += finest.squared_length(mesh.points[cell.vertices[edge[0]]] -
                                       mesh.points[cell.vertices[edge[1]]]);
    const double volume =
        simplex_volume(mesh, cell) * std::sqrt(finest.determinant(3)) / unit_volume(3);
    worst = std::min(worst, std::cbrt(volume * volume) / (squares / 6));
  }
  const Graph neighbours = node_graph(cells, count(mesh.points));
  std::array<double, 2> edges{};  // of unit length, and all
  double longest = 0;
  for (LocalIndex a = 0; a < neighbours.rows(); ++a) {
    for (const LocalIndex b : neighbours[a]) {
      if (b <= a) continue;
      const Vec3 edge = mesh.points[b] - mesh.points[a];
      const double first = std::sqrt(metric_at(a).squared_length(edge));
      const double second = std::sqrt(metric_at(b).squared_length(edge));
      const double length = std::abs(first - second) < 1e-3
                                ? (first + second) / 2
                                : (first - second) / std::log(first / second);
      edges = {edges[0] + (length * length >= 0.5 && length * length <= 2 ? 1 : 0), edges[1] + 1};
      longest = std::max(longest, length);
    }
  }
  comm.sum_in_place(edges);
  return fmt::format(R"("unit_edges": {:.4f}, "longest": {:.3g}, "worst_quality": {:.3g})",
                     edges[0] / edges[1], comm.max(longest), comm.min(worst));
}

void write_medit(const std::string& name, const Mesh& mesh, const std::vector<Metric>& metrics) {
  auto file = fmt::output_file(name + ".mesh");
  file.print("MeshVersionFormatted 2\nDimension 3\nVertices\n{}\n", mesh.points.size());
  for (const Vec3& x : mesh.points) file.print("{} {} {} 0\n", x[0], x[1], x[2]);
  file.print("Triangles\n{}\n", mesh.boundary.size());
  for (const BoundaryFace& face : mesh.boundary) {
    const std::vector<LocalIndex> v = vertices_of(mesh, face);
    file.print("{} {} {} {}\n", v[0] + 1, v[1] + 1, v[2] + 1, face.patch + 1);
  }
  file.print("Tetrahedra\n{}\n", mesh.cells.size());
  for (const auto& [shape, zone, v] : mesh.cells)
    file.print("{} {} {} {} 0\n", v[0] + 1, v[1] + 1, v[2] + 1, v[3] + 1);
  file.print("End\n");
  auto sizes = fmt::output_file(name + ".sol");
  sizes.print("MeshVersionFormatted 2\nDimension 3\nSolAtVertices\n{}\n1 3\n", metrics.size());
  for (const Metric& m : metrics)
    sizes.print("{} {} {} {} {} {}\n", m.xx, m.xy, m.yy, m.xz, m.yz, m.zz);
  sizes.print("End\n");
}

double peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) * 1024 / 1e6;
}

void run(const Communicator& comm, const std::vector<std::string>& arguments) {
  const bool is_linear = arguments[0] == "linear";
  const Function function = arguments[0] == "tanh3" ? tanh3 : sinfun3;
  const double size = std::stod(arguments[1]);
  const int passes = std::stoi(arguments[2]);
  const BoxSettings box{.max = {1, 1, 1}, .cells = {8, 8, 8}, .shape = Shape::tetrahedron};
  FittedMesh fitted{distribute(comm, comm.is_root() ? make_box(box) : Mesh())};
  auto [surface, marks] = fit_surface(comm, fitted.mesh);
  fitted.marks = std::move(marks);
  const Boundaries boundaries{&surface};
  for (int pass = 1; pass <= passes; ++pass) {
    // A scale below 1 is reached in the last pass, by doubling the vertices in each.
    const double scale = size < 1 ? size * std::cbrt(std::pow(2, passes - pass)) : size;
    std::vector<Metric> metrics;
    std::vector<double> values;
    for (const Vec3& x : fitted.mesh.points) {
      if (is_linear) metrics.push_back(linear_metric(x, scale));
      if (!is_linear) values.push_back(function(x));
    }
    if (!is_linear) {
      metrics =
          MetricDesign(comm, fitted, boundaries,
                       {.min_size = 1e-9, .max_size = 1, .max_aspect = 1e5})
              .metric_for(Recovery(comm, fitted.mesh).squared_hessians(values, 1, true), size);
    }
    if (pass == passes && arguments.size() > 3) write_medit(arguments[3], fitted.mesh, metrics);
    std::ignore = comm.any(true);
    const Stopwatch watch;
    fitted = adapt_mesh(comm, std::move(fitted), metrics, boundaries);
    const double seconds = comm.max(watch.seconds());
    const double megabytes = comm.max(peak_megabytes());
    const Mesh& mesh = fitted.mesh;
    require(!fault_of(comm, mesh), "the mesh is sound");
    const std::string line = fmt::format(
        R"({{"vertices": {}, "cells": {}, "seconds": {:.3f}, "megabytes": {:.0f}, {}}})",
        count_vertices(comm, mesh), comm.sum(GlobalIndex{count(mesh.cells)}), seconds, megabytes,
        is_linear ? conformity(comm, mesh, scale)
                  : fmt::format(R"("error": {:.4g})", true_error(comm, mesh, function)));
    if (comm.is_root()) fmt::print("{}\n", line);
  }
}

}  // namespace
}  // namespace rotini::remesh

int main(int argc, char** argv) try {
  const rotini::MpiSession session;
  if (argc < 4) {
    fmt::print(stderr, "usage: remesh_benchmark linear|sinfun3|tanh3 SIZE PASSES [FILE]\n");
    return 2;
  }
  rotini::remesh::run(rotini::MpiSession::world(), {argv + 1, argv + argc});
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
