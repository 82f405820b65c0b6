#include "solvers/turbulence/wall_distance.hpp"

#include <algorithm>

#include "phasta_core/mesh/box_tree.hpp"

namespace rotini {
namespace {

/// A triangle, or in 2D an edge whose last corner is repeated.
using Facet = std::array<Vec3, 3>;

double distance_to_edge(const Vec3& point, const Vec3& from, const Vec3& to) {
  const Vec3 edge = to - from;
  const double share = std::clamp(dot(point - from, edge) / (dot(edge, edge) + 1e-300), 0.0, 1.0);
  return norm(point - from - share * edge);
}

double distance_to_facet(const Vec3& point, const Facet& facet) {
  const Vec3 normal = cross(facet[1] - facet[0], facet[2] - facet[1]);
  double to_edges = HUGE_VAL;
  for (int k = 0; k < 3; ++k) {
    const Vec3& from = facet[k];
    const Vec3& to = facet[(k + 1) % 3];
    const bool is_beyond = !(dot(cross(to - from, point - from), normal) > 0);
    if (is_beyond) to_edges = std::min(to_edges, distance_to_edge(point, from, to));
  }
  return std::isfinite(to_edges) ? to_edges : std::abs(dot(point - facet[0], normalized(normal)));
}

/// Of all ranks. A quadrilateral is four triangles round its centre. Collective.
std::vector<Facet> wall_facets(const Space& space, const std::function<bool(int patch)>& is_wall) {
  std::vector<Facet> own;
  for (const FaceBlock& block : space.fluid_face_blocks()) {
    const std::vector<int>& side = reference_cell(block.shape).sides[block.side];
    for (int element = 0; is_wall(block.patch) && element < block.npro; ++element) {
      const auto corner = [&](int k) {
        return space.position(block.ien(element, side[k % count(side)]));
      };
      if (side.size() < 4) {
        own.push_back({corner(0), corner(1), corner(count(side) - 1)});
        continue;
      }
      const Vec3 centre = (corner(0) + corner(1) + corner(2) + corner(3)) / 4;
      for (int k = 0; k < 4; ++k) own.push_back({corner(k), corner(k + 1), centre});
    }
  }
  std::vector<Facet> all = joined(space.comm().gather(std::move(own)));
  space.comm().broadcast_sequence(all);
  return all;
}

/// A point, and then its images in all neighbouring periods.
std::vector<Vec3> periodic_images(const Vec3& point, std::span<const Motion> motions) {
  std::vector<Vec3> images{point};
  for (const Motion& motion : motions) {
    for (const Vec3& image : std::vector(images))
      images.insert(images.end(), {motion(image), motion.reversed()(image)});
  }
  return images;
}

}  // namespace

std::vector<double> wall_distances(const Domain& domain,
                                   const std::function<bool(int patch)>& is_wall) {
  const Space& space = domain.space;
  const std::vector<Facet> facets = wall_facets(space, is_wall);
  std::vector<double> distances(space.nodes(), HUGE_VAL);
  if (facets.empty()) return distances;
  std::vector<BoundingBox> boxes;
  for (const Facet& facet : facets) boxes.push_back(bounding_box(facet));
  const BoxTree tree(boxes);
  LocalIndex nearest = 0;  // to the last node, which is mostly close by
  for (LocalIndex node = 0; node < space.owned_nodes(); ++node) {
    double& least = distances[node];
    for (const Vec3& point : periodic_images(space.position(node), domain.periodicity.motions)) {
      const auto visit = [&](LocalIndex facet) {
        if (const double distance = distance_to_facet(point, facets[facet]); distance < least) {
          least = distance;
          nearest = facet;
        }
        return least;
      };
      tree.search(point, visit, visit(nearest));
    }
  }
  space.update_ghosts(distances, 1, Quantity::scalar);
  return distances;
}

}  // namespace rotini
