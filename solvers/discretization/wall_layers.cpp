#include "solvers/discretization/wall_layers.hpp"

#include <algorithm>

namespace rotini {
namespace {

/// The vertex of a cell at the other end of the edge that leaves a side at vertex a. The side of a
/// pyramid that is a triangle has two such edges at its apex, and takes the first.
int vertex_above(const ReferenceCell& cell, const std::vector<int>& side, int a) {
  for (const std::vector<int>& edge : cell.edges) {
    const int other = edge[0] + edge[1] - a;
    if (std::ranges::count(edge, a) > 0 && std::ranges::count(side, other) == 0) return other;
  }
  return a;
}

}  // namespace

WallLayers::WallLayers(const Domain& domain, const std::function<bool(int patch)>& is_wanted,
                       const kernel::WallLaw& law)
    : domain_(&domain), law_(law), areas_(domain.space.zeros(1)) {
  const Space& space = domain.space;
  for (int b = 0; b < count(space.fluid_face_blocks()); ++b) {
    if (is_wanted(space.face_blocks()[b].patch)) add_links(b);
  }
  for (const WallLink& link : links_) areas_[link.node] += link.area;
  space.sum_everywhere(areas_, 1, Quantity::scalar);
  heights_ = mean_size([](const WallLink& link) { return link.height; });
  friction_velocities_ = space.zeros(1);
}

void WallLayers::add_links(int face_block) {
  const Space& space = domain_->space;
  const FaceBlock& block = space.face_blocks()[face_block];
  const ReferenceCell& cell = reference_cell(block.shape);
  const std::vector<VertexModes>& modes = side_table(block.shape, block.side).modes;
  const std::vector<FacePoint> points = face_points(space, block);
  const Spin* const turning = domain_->conditions[block.patch].turning;
  for (int element = 0; element < block.npro; ++element) {
    for (const int a : cell.sides[block.side]) {
      FaceShare share;
      for (int q = 0; q < count(modes); ++q)
        share.add(modes[q].value[a], points[flat(element, count(modes), q)]);
      if (!(share.area > 0)) continue;
      const int b = vertex_above(cell, cell.sides[block.side], a);
      const Vec3 above = space.position(block.ien(element, b));
      const Vec3 down = space.position(block.ien(element, a)) - above;
      const Vec3 normal = normalized(share.normal);
      links_.push_back(
          {.node = block.ien(element, a),
           .above = block.ien(element, b),
           .patch = block.patch,
           .area = share.area,
           .height = std::max(dot(down, normal), 1e-9 * norm(down)),
           .normal = normal,
           .frame = turning != nullptr ? turning->velocity_at(above) : Vec3{},
           .face_block = face_block,
           .place = static_cast<int>(flat((a * block.nshl) + b, block.stride(), element))});
    }
  }
}

Vec3 WallLayers::slip(const WallLink& link, const FieldView& velocity) const {
  const bool slides = domain_->conditions[link.patch].is<GivenVelocity, GivenFluxes>();
  const Vec3 relative = velocity[link.above] - (slides ? velocity[link.node] : link.frame);
  return relative - dot(relative, link.normal) * link.normal;
}

std::vector<double> WallLayers::mean_size(
    const std::function<double(const WallLink&)>& size) const {
  std::vector<double> means = domain_->space.zeros(1);
  for (const WallLink& link : links_)
    means[link.node] += link.area / areas_[link.node] * size(link);
  domain_->space.sum_everywhere(means, 1, Quantity::scalar);
  return means;
}

std::vector<double> WallLayers::mean_of(const std::function<Vec3(const WallLink&)>& vector) const {
  const int d = domain_->dimension();
  std::vector<double> means = domain_->space.zeros(d);
  for (const WallLink& link : links_)
    add_vector((link.area / areas_[link.node]) * vector(link), means, link.node, d, d);
  domain_->space.sum_everywhere(means, d, Quantity::vector);
  return means;
}

void WallLayers::set_velocity(const FieldView& velocity) {
  friction_velocities_ = mean_size(
      [&](const WallLink& link) { return friction(link, slip(link, velocity)).velocity; });
}

}  // namespace rotini
