#include "solvers/discretization/wall_gradients.hpp"

#include <algorithm>
#include <numeric>

namespace rotini {
namespace {

/// The basis at the centre of a reference cell, and that cell's volume.
struct Centre {
  VertexModes modes;
  double volume = 0;
};

const Centre& centre_of(Shape shape) {
  static const auto centres = [] {
    std::array<Centre, all_shapes.size()> all;
    for (const Shape each : all_shapes) {
      const std::vector<double>& weights = cell_table(each).weights;
      all[static_cast<int>(each)] = {vertex_modes(each, reference_cell(each).centre()),
                                     std::reduce(weights.begin(), weights.end())};
    }
    return all;
  }();
  return centres[static_cast<int>(shape)];
}

/// Divides each row by its node's number, unless that is zero.
void divide_rows(std::span<double> table, int width, std::span<const double> divisors) {
  for (LocalIndex node = 0; node < count(divisors); ++node) {
    for (int c = 0; c < width && divisors[node] > 0; ++c)
      table[flat(node, width, c)] /= divisors[node];
  }
}

}  // namespace

WallGradients::WallGradients(const Domain& domain, Faces is_wall, bool in_solids)
    : domain_(&domain),
      is_wall_(std::move(is_wall)),
      areas_(domain.space.zeros(1)),
      normals_(domain.space.zeros(domain.dimension())),
      slopes_(domain.space) {
  const int dimension = domain.dimension();
  for (const FaceShare& share : domain.shares) {
    if (!is_wall_(share.patch, share.node)) continue;
    areas_[share.node] += share.area;
    add_vector(share.normal, normals_, share.node, dimension, dimension);
  }
  domain.space.sum_everywhere(areas_, 1, Quantity::scalar);
  domain.space.sum_everywhere(normals_, dimension, Quantity::vector);
  if (domain.true_cells() != nullptr) {
    lattice_areas_ = domain.space.zeros(1);
    for (const FaceShare& share : face_shares(domain.space))
      lattice_areas_[share.node] += is_wall_(share.patch, share.node) ? share.area : 0;
    domain.space.sum_everywhere(lattice_areas_, 1, Quantity::scalar);
  }
  if (domain.lattice.order() > 1) return;
  find_near_cells(in_solids);
  find_levers();
}

Vec3 WallGradients::normal(LocalIndex node) const {
  const Vec3 sum = load_vector(normals_, node, domain_->dimension(), domain_->dimension());
  return norm(sum) > 1e-9 * areas_[node] ? normalized(sum) : Vec3{};
}

void WallGradients::find_near_cells(bool in_solids) {
  const Space& space = domain_->space;
  const auto touches = [&](const Cell& cell, std::span<const double> marks) {
    const bool is_solid = domain_->has_solids && space.mesh().zones[cell.zone].region.is_solid;
    return is_solid == in_solids && std::ranges::any_of(cell.corners(), [&](LocalIndex vertex) {
             return marks[space.node_of_vertex(vertex)] > 0;
           });
  };
  const std::vector<Cell>& cells = domain_->lattice.mesh().cells;
  std::vector<double> is_near = space.zeros(1);
  for (const Cell& cell : cells) {
    if (!touches(cell, areas_)) continue;
    for (const LocalIndex vertex : cell.corners()) is_near[space.node_of_vertex(vertex)] = 1;
  }
  space.sum_everywhere(is_near, 1, Quantity::scalar);
  std::vector<const Cell*> near;
  std::size_t corners = 0;
  for (const Cell& cell : cells) {
    if (touches(cell, is_near)) corners += near.emplace_back(&cell)->corners().size();
  }
  cells_.reserve(near.size());
  corners_.reserve(corners);
  for (const Cell* cell : near) add_near_cell(*cell, touches(*cell, areas_));
}

void WallGradients::add_near_cell(const Cell& cell, bool touches_wall) {
  const Space& space = domain_->space;
  const auto& [modes, reference_volume] = centre_of(cell.shape);
  const int size = vertex_count(cell.shape);
  CellPoints points;
  for (int a = 0; a < size; ++a) points[a] = space.position(space.node_of_vertex(cell.vertices[a]));
  const Mat3 jacobian = map_point(cell.shape, points, modes).jacobian;
  const Mat3 to_gradient = transposed(inverse(jacobian));
  cells_.push_back({count(corners_), size, reference_volume * determinant(jacobian), touches_wall});
  for (int a = 0; a < size; ++a)
    corners_.push_back({space.node_of_vertex(cell.vertices[a]), to_gradient * modes.gradient[a]});
}

void WallGradients::find_levers() {
  const Space& space = domain_->space;
  volumes_ = space.zeros(1);
  std::vector<double> cells = volumes_;
  for (const NearCell& cell : cells_) {
    for (const Corner& corner : corners_of(cell)) {
      volumes_[corner.node] += cell.volume;
      ++cells[corner.node];
    }
  }
  space.sum_everywhere(volumes_, 1, Quantity::scalar);
  space.sum_everywhere(cells, 1, Quantity::scalar);
  off_wall_weights_ = sum_off_wall(std::vector(cells.size(), 1.0), 1, Quantity::scalar);

  // In layers of heights h₁ and h₂, the mean volumes of a cell are as h₁ to (h₁ + h₂)/2.
  std::vector<double> mean_volumes = volumes_;
  divide_rows(mean_volumes, 1, cells);
  levers_ = sum_off_wall(mean_volumes, 1, Quantity::scalar);
  for (LocalIndex node = 0; node < space.nodes(); ++node) {
    if (off_wall_weights_[node] == 0) continue;
    const double growth = (2 * levers_[node] / off_wall_weights_[node] / mean_volumes[node]) - 1;
    levers_[node] = 1 / std::max(growth, 0.8);
  }
}

std::vector<double> WallGradients::sum_off_wall(std::span<const double> table, int width,
                                                Quantity quantity) const {
  std::vector<double> sums = domain_->space.zeros(width);
  std::vector<double> of_cell(width);
  for (const NearCell& cell : cells_) {
    if (!cell.touches_wall) continue;
    std::ranges::fill(of_cell, 0);
    for (const Corner& corner : corners_of(cell)) {
      for (int c = 0; c < width && !has(corner.node); ++c)
        of_cell[c] += cell.volume * table[flat(corner.node, width, c)];
    }
    for (const Corner& corner : corners_of(cell)) {
      for (int c = 0; c < width && has(corner.node); ++c)
        sums[flat(corner.node, width, c)] += of_cell[c];
    }
  }
  domain_->space.sum_everywhere(sums, width, quantity);
  return sums;
}

std::vector<double> WallGradients::from_own_slopes(const FieldView& field, const Law& law,
                                                   int width, Quantity quantity) {
  const Space& space = domain_->space;
  std::vector<double> sums = space.zeros(width);
  std::vector<double> faces = space.zeros(1);
  std::vector<double> flux(width);
  for (const BoundaryFace& face : domain_->lattice.mesh().boundary) {
    for (const NodalSlope& slope : slopes_(field, face.cell, face.side)) {
      if (!is_wall_(face.patch, slope.node)) continue;
      law(slope.gradient, flux);
      for (int c = 0; c < width; ++c) sums[flat(slope.node, width, c)] += flux[c];
      ++faces[slope.node];
    }
  }
  space.sum_everywhere(sums, width, quantity);
  space.sum_everywhere(faces, 1, Quantity::scalar);
  divide_rows(sums, width, faces);
  return sums;
}

WallGradients::Fluxes WallGradients::operator()(const FieldView& field, const Law& law, int width,
                                                Quantity quantity) {
  if (domain_->lattice.order() > 1) {
    const std::vector<double> fluxes = from_own_slopes(field, law, width, quantity);
    return {fluxes, fluxes};
  }
  const Space& space = domain_->space;
  std::vector<double> means = space.zeros(width);
  std::vector<double> flux(width);
  for (const NearCell& cell : cells_) {
    Mat3 gradient;
    const Vec3 first = field[corners_of(cell)[0].node];
    for (const auto& [node, slope] : corners_of(cell).subspan(1))
      gradient = gradient + outer(field[node] - first, slope);
    law(gradient, flux);
    for (const Corner& corner : corners_of(cell)) {
      for (int c = 0; c < width; ++c) means[flat(corner.node, width, c)] += cell.volume * flux[c];
    }
  }
  space.sum_everywhere(means, width, quantity);
  divide_rows(means, width, volumes_);

  std::vector<double> on_wall = sum_off_wall(means, width, quantity);
  divide_rows(on_wall, width, off_wall_weights_);
  for (LocalIndex node = 0; node < space.nodes(); ++node) {
    for (std::size_t k = flat(node, width); k < flat(node + 1, width); ++k) {
      if (!has(node)) means[k] = 0;
      on_wall[k] = means[k] + (levers_[node] * (means[k] - on_wall[k]));
    }
  }
  return {std::move(on_wall), std::move(means)};
}

}  // namespace rotini
