#include "phasta_core/remesh/recovery.hpp"

#include <set>

#include "phasta_core/basis/cell_map.hpp"

namespace rotini::remesh {
namespace {

/// A cell's volume, and its ∇N at its centre times that.
struct CellSlopes {
  CellSlopes(const Mesh& mesh, const Cell& cell) {
    static const auto at_centre = [] {
      std::array<VertexModes, all_shapes.size()> modes;
      for (const Shape shape : all_shapes)
        modes[static_cast<int>(shape)] = vertex_modes(shape, reference_cell(shape).centre());
      return modes;
    }();
    const VertexModes& modes = at_centre[static_cast<int>(cell.shape)];
    const double of_reference =
        std::array{0.5, 4.0, 1.0 / 6, 8.0, 1.0, 4.0 / 3}[static_cast<int>(cell.shape)];
    const Mat3 jacobian = map_point(cell.shape, points_of(mesh, cell), modes).jacobian;
    const Mat3 duals = of_reference * cofactors(jacobian);
    volume = of_reference * determinant(jacobian);
    for (int a = 0; a < vertex_count(cell.shape); ++a) slopes[a] = duals * modes.gradient[a];
  }

  double volume;
  CellPoints slopes;
};

constexpr auto larger = [](int a, int b) { return std::max(a, b); };

}  // namespace

Recovery::Recovery(const Communicator& comm, const Mesh& mesh)
    : mesh_(&mesh),
      shared_(comm, mesh),
      regions_at_(mesh.points.size()),
      is_on_edge_(mesh.points.size()) {
  std::set<Region> regions;
  for (const Zone& zone : mesh.zones) regions.insert(zone.region);
  regions_.assign(regions.begin(), regions.end());
  if (regions_.empty()) regions_.emplace_back();
  for (const Region& region : regions_) {
    std::vector<int> is_in(mesh.points.size());
    for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
      if (mesh.region_of(cell) != region) continue;
      for (const LocalIndex vertex : mesh.cells[cell].corners()) is_in[vertex] = 1;
    }
    shared_.combine(is_in, larger);
    for (LocalIndex vertex = 0; vertex < count(is_in); ++vertex) {
      regions_at_[vertex] += is_in[vertex];
      is_on_edge_[vertex] = is_between_regions(vertex) ? 1 : 0;
    }
  }
  for (const BoundaryFace& face : mesh.boundary) {
    if (mesh.patches[face.patch].kind == Patch::Kind::section) continue;
    for (const LocalIndex vertex : vertices_of(mesh, face)) is_on_edge_[vertex] = 1;
  }
  shared_.combine(is_on_edge_, larger);
}

void Recovery::divide_by_volumes(std::vector<Vec3>& sums, std::vector<double>& volumes,
                                 int width) const {
  shared_.sum(sums, width);
  shared_.sum(volumes);
  for (std::size_t k = 0; k < sums.size(); ++k) {
    if (const double volume = volumes[k / width]; volume > 0) sums[k] = sums[k] / volume;
  }
}

std::vector<Vec3> Recovery::mean_gradients(const Region* region, std::span<const double> values,
                                           int width) const {
  std::vector<Vec3> sums(values.size());
  std::vector<double> volumes(mesh_->points.size());
  std::vector<Vec3> moments(width);
  for (LocalIndex index = 0; index < count(mesh_->cells); ++index) {
    if (region != nullptr && mesh_->region_of(index) != *region) continue;
    const std::span<const LocalIndex> corners = mesh_->cells[index].corners();
    const CellSlopes cell(*mesh_, mesh_->cells[index]);
    std::ranges::fill(moments, Vec3());
    const double* const first = &values[flat(corners[0], width)];
    for (int a = 1; a < count(corners); ++a) {
      const double* const row = &values[flat(corners[a], width)];
      for (int c = 0; c < width; ++c) moments[c] += (row[c] - first[c]) * cell.slopes[a];
    }
    for (const LocalIndex vertex : corners) {
      volumes[vertex] += cell.volume;
      for (int c = 0; c < width; ++c) sums[flat(vertex, width, c)] += moments[c];
    }
  }
  divide_by_volumes(sums, volumes, width);
  return sums;
}

void Recovery::correct(const Region* region, std::span<const double> values, int width,
                       std::vector<Vec3>& gradients) const {
  std::vector<Vec3> sums(values.size());
  std::vector<double> volumes(mesh_->points.size());
  const auto is_on_edge = [&](LocalIndex vertex) { return is_on_edge_[vertex] != 0; };
  for (LocalIndex index = 0; index < count(mesh_->cells); ++index) {
    const std::span<const LocalIndex> corners = mesh_->cells[index].corners();
    if (std::ranges::none_of(corners, is_on_edge) ||
        (region != nullptr && mesh_->region_of(index) != *region))
      continue;
    const CellSlopes cell(*mesh_, mesh_->cells[index]);
    for (const LocalIndex a : corners) {
      if (!is_on_edge(a)) continue;
      volumes[a] += cell.volume;
      for (int k = 0; const LocalIndex b : corners) {
        const Vec3 edge = mesh_->points[b] - mesh_->points[a];
        for (int c = 0; c < width; ++c) {
          const std::size_t from = flat(a, width, c);
          const std::size_t to = flat(b, width, c);
          sums[from] +=
              ((2 * (values[to] - values[from])) - dot(gradients[from] + gradients[to], edge)) *
              cell.slopes[k];
        }
        ++k;
      }
    }
  }
  divide_by_volumes(sums, volumes, width);
  for (std::size_t k = 0; k < sums.size(); ++k) gradients[k] += sums[k];
}

std::vector<Vec3> Recovery::gradients_in(const Region* region, std::span<const double> values,
                                         int width) const {
  std::vector<Vec3> gradients = mean_gradients(region, values, width);
  correct(region, values, width, gradients);
  return gradients;
}

std::vector<Metric> Recovery::squared_hessians(std::span<const double> values, int width,
                                               bool in_solids) const {
  const int d = mesh_->dimension;
  std::vector<Metric> total(mesh_->points.size());
  for (const Region& region : regions_) {
    if (region.is_solid && !in_solids) continue;
    std::vector<double> slopes;
    for (const Vec3& gradient : gradients_in(&region, values, width))
      slopes.insert(slopes.end(), gradient.begin(), gradient.begin() + d);
    const std::vector<Vec3> rows = mean_gradients(&region, slopes, width * d);

    for (std::size_t k = 0; k < values.size(); ++k) {
      Mat3 hessian;
      std::copy_n(&rows[k * d], d, hessian.begin());
      hessian = Metric::of(hessian).matrix();
      total[k / width] += Metric::of(hessian * hessian);
    }
  }
  return total;
}

}  // namespace rotini::remesh
