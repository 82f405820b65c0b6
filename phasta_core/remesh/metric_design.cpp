#include "phasta_core/remesh/metric_design.hpp"

#include <algorithm>
#include <numeric>

#include "phasta_core/mesh/neighbours.hpp"

namespace rotini::remesh {

MetricDesign::MetricDesign(const Communicator& comm, const FittedMesh& fitted,
                           const Boundaries& boundaries, const SizeBounds& bounds)
    : mesh_(&fitted.mesh),
      dimension_(fitted.mesh.dimension),
      shared_(comm, fitted.mesh),
      diagonal_(comm.enclose(bounding_box(fitted.mesh.points)).diagonal()),
      min_size_(
          bounds.min_size.value_or(std::min(1e-6 * diagonal_, bounds.max_size.value_or(HUGE_VAL)))),
      max_size_(bounds.max_size.value_or(std::max(0.1 * diagonal_, min_size_))),
      max_aspect_(bounds.max_aspect) {
  Graph simplices;
  for (const Cell& cell : mesh_->cells) {
    if (!is_simplex(cell.shape)) continue;
    std::ranges::copy(cell.corners(), std::back_inserter(simplices.targets));
    simplices.end_row();
  }
  neighbours_ = node_graph(simplices, count(mesh_->points));
  find_wall_metrics(fitted, *boundaries.surface);
  find_kept_edges(boundaries);
}

void MetricDesign::find_wall_metrics(const FittedMesh& fitted, const SourceSurface& surface) {
  constexpr double angle_an_edge = 0.25;
  std::set<std::pair<LocalIndex, int>> done;
  const auto add = [&](const OnFeature& place, std::span<const LocalIndex> vertices) {
    if (!surface.is_curved(place.feature)) return;
    for (const LocalIndex vertex : vertices) {
      if (!done.emplace(vertex, place.feature).second) continue;
      const CubicPiece* piece =
          surface
              .project(place.feature, mesh_->points[vertex], direction_of(*mesh_, vertices, place))
              .piece;
      wall_metrics_.emplace_back(vertex, piece->curvature_metric(angle_an_edge));
    }
  };
  for (const SurfaceMark& mark : fitted.marks) {
    if (is_simplex(mesh_->cells[mark.cell].shape)) for_each_marked(*mesh_, mark, add);
  }
}

void MetricDesign::find_kept_edges(const Boundaries& boundaries) {
  const auto keep = [&](const CellSide& side) {
    if (!is_simplex(mesh_->cells[side.cell].shape)) return;
    const std::vector<LocalIndex> vertices = vertices_of(*mesh_, side);
    for (const LocalIndex a : vertices) {
      for (const LocalIndex b : vertices) {
        if (a != b) kept_edges_.emplace_back(a, b);
      }
    }
  };
  for (const BoundaryFace& face : mesh_->boundary) {
    if (std::ranges::count(boundaries.frozen_patches, face.patch) > 0) keep(face);
  }
  if (shared_.comm().any(!std::ranges::all_of(mesh_->cells, is_simplex, &Cell::shape))) {
    for_each_neighbour(shared_.comm(), *mesh_,
                       [&](const CellSide& side, const NeighbourCell& beyond) {
                         if (!is_simplex(beyond.shape)) keep(side);
                       });
  }
  sort_unique(kept_edges_);
}

Spectrum MetricDesign::ideal_spectrum(const Metric& squared_hessian) const {
  Spectrum spectrum(squared_hessian, dimension_);
  const std::span values = std::span(spectrum.values).first(dimension_);
  for (double& value : values) value = std::sqrt(std::max(value, 0.0));
  // The first floor gives a field without curvature an even mesh, whatever its rounding errors.
  const double floor = std::max(1e-3 / (diagonal_ * diagonal_),
                                std::ranges::max(values) / (max_aspect_ * max_aspect_));
  double determinant = 1;
  for (double& value : values) determinant *= value = std::max(value, floor);
  constexpr double p = 2;  // of the norm
  spectrum.values = std::pow(determinant, -1.0 / (2 * p + dimension_)) * spectrum.values;
  return spectrum;
}

double MetricDesign::bounded(double eigenvalue) const {
  return std::clamp(eigenvalue, 1 / (max_size_ * max_size_), 1 / (min_size_ * min_size_));
}

double MetricDesign::vertices_in(std::span<const Metric> metrics) const {
  // With the geometric mean over each cell, as the remesher interpolates.
  std::vector<double> logs;
  for (const Metric& metric : metrics) logs.push_back(std::log(metric.determinant(dimension_)) / 2);
  double sum = 0;
  for (const Cell& cell : mesh_->cells) {
    if (!is_simplex(cell.shape)) continue;
    double mean = 0;
    for (const LocalIndex vertex : cell.corners()) mean += logs[vertex] / (dimension_ + 1);
    double variance = 0;  // of a linear function over the cell
    for (const LocalIndex vertex : cell.corners())
      variance +=
          (logs[vertex] - mean) * (logs[vertex] - mean) / ((dimension_ + 1) * (dimension_ + 2));
    sum += simplex_volume(*mesh_, cell) * std::exp(mean) * (1 + (variance / 2));
  }
  return vertices_a_unit(dimension_) * shared_.comm().sum(sum);
}

double interpolation_error(const Communicator& comm, const Mesh& mesh,
                           std::span<const Metric> squared_hessians) {
  const int d = mesh.dimension;
  std::vector<Metric> sizes;  // |H|
  for (const Metric& square : squared_hessians)
    sizes.push_back(
        Spectrum(square, d).mapped([](double value) { return std::sqrt(std::max(value, 0.0)); }));
  std::array<double, 2> integrals{};  // of the error's square, and of 1
  for (const Cell& cell : mesh.cells) {
    if (!is_simplex(cell.shape)) continue;
    Metric mean;
    for (const LocalIndex vertex : cell.corners()) mean += (1.0 / (d + 1)) * sizes[vertex];
    double error = 0;  // its mean over the cell
    for (const std::vector<int>& edge : reference_cell(cell.shape).edges) {
      const Vec3 along = mesh.points[cell.vertices[edge[1]]] - mesh.points[cell.vertices[edge[0]]];
      error += mean.squared_length(along) / (2 * (d + 1) * (d + 2));
    }
    const double volume = simplex_volume(mesh, cell);
    integrals = {integrals[0] + (volume * error * error), integrals[1] + volume};
  }
  comm.sum_in_place(integrals);
  return std::sqrt(integrals[0] / integrals[1]);
}

void MetricDesign::fit_kept_edges(std::vector<Metric>& metrics) const {
  if (!shared_.comm().any(!kept_edges_.empty())) return;
  struct Fitted {
    Metric sum;
    int ranks = 0;
  };
  constexpr int sweeps = 4;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (const auto& [a, b] : kept_edges_) {
      // The update of rank one that scales this length, and keeps the directions conjugate to it.
      const Vec3 edge = mesh_->points[b] - mesh_->points[a];
      const Vec3 image = metrics[a].matrix() * edge;
      const double square = dot(edge, image);
      const double wanted = std::clamp(square, 0.6, 1.7);
      metrics[a] += ((wanted - square) / (square * square)) * Metric::of(outer(image, image));
    }
  }
  std::vector<Fitted> fitted(metrics.size());
  for (const auto& [a, b] : kept_edges_) fitted[a] = {metrics[a], 1};
  shared_.combine(fitted, [](const Fitted& a, const Fitted& b) {
    return Fitted{a.sum + b.sum, a.ranks + b.ranks};
  });
  for (const LocalIndex vertex : shared_.vertices()) {
    if (fitted[vertex].ranks > 0)
      metrics[vertex] = (1.0 / fitted[vertex].ranks) * fitted[vertex].sum;
  }
}

void MetricDesign::grade(std::vector<Metric>& metrics) const {
  // Alauzet, Finite Elem. Anal. Des. 46 (2010): M_b ← M_b ∩ (1 + l_a ln β)⁻² M_a.
  const double log_gradation = std::log(3.0);
  constexpr double slack = 1.1;
  constexpr int most_sweeps = 30;
  std::vector<bool> has_changed(metrics.size(), true);
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    for (LocalIndex k = 0; k < count(metrics); ++k) {
      const LocalIndex a = sweep % 2 == 0 ? k : count(metrics) - 1 - k;
      if (!has_changed[a]) continue;
      has_changed[a] = false;
      for (const LocalIndex b : neighbours_[a]) {
        const double growth =
            1 + (log_gradation *
                 std::sqrt(metrics[a].squared_length(mesh_->points[b] - mesh_->points[a])));
        const Metric grown = (1 / (growth * growth)) * metrics[a];
        if (is_as_fine(slack * metrics[b], grown, dimension_)) continue;
        metrics[b] = intersection(metrics[b], grown, dimension_);
        has_changed[b] = true;
      }
    }
    std::vector<Metric> before;
    for (const LocalIndex vertex : shared_.vertices()) before.push_back(metrics[vertex]);
    shared_.combine(metrics, [&](const Metric& a, const Metric& b) {
      return is_as_fine(1.01 * a, b, dimension_) ? a : intersection(a, b, dimension_);
    });
    for (int k = 0; const LocalIndex vertex : shared_.vertices()) {
      if (!is_as_fine(slack * before[k++], metrics[vertex], dimension_)) has_changed[vertex] = true;
    }
    if (!shared_.comm().any(std::ranges::count(has_changed, true) > 0)) break;
  }
}

std::vector<Metric> MetricDesign::metric_for(std::span<const Metric> squared_hessians,
                                             double vertices) const {
  std::vector<Spectrum> ideal;
  std::vector<Metric> metrics;
  for (const Metric& square : squared_hessians)
    metrics.push_back(ideal.emplace_back(ideal_spectrum(square)).metric());
  // The bounds and the gradation add vertices, so the factor is found by a secant iteration on the
  // logarithms. It begins with the exponent that the factor has without them.
  double exponent = dimension_ / 2.0;
  double factor = std::pow(vertices / vertices_in(metrics), 1 / exponent);
  constexpr int most_tries = 6;
  double last_miss = 0;
  double last_step = 0;
  for (int attempt = 0; attempt < most_tries; ++attempt) {
    for (LocalIndex vertex = 0; vertex < count(metrics); ++vertex)
      metrics[vertex] = ideal[vertex].mapped([&](double value) { return bounded(factor * value); });
    for (const auto& [vertex, wall] : wall_metrics_)
      metrics[vertex] = intersection(metrics[vertex], wall, dimension_);
    fit_kept_edges(metrics);
    grade(metrics);
    const double miss = std::log(vertices / vertices_in(metrics));
    if (std::abs(miss) < 0.03) break;
    if (attempt > 0) exponent = std::clamp((last_miss - miss) / last_step, 0.3, dimension_ / 2.0);
    last_miss = miss;
    last_step = std::clamp(miss / exponent, -3.0, 3.0);
    factor *= std::exp(last_step);
  }
  fit_kept_edges(metrics);
  return metrics;
}

}  // namespace rotini::remesh
