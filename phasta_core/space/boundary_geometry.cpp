#include "phasta_core/space/boundary_geometry.hpp"

#include "phasta_core/basis/cell_map.hpp"

namespace rotini {

CellPoints points_of(const Space& space, const ElementBlock& block, int element) {
  CellPoints points;
  for (int a = 0; a < vertex_count(block.shape); ++a) {
    points[a] = space.position(block.ien(element, a));
  }
  return points;
}

std::vector<FacePoint> face_points(const Space& space, const FaceBlock& block) {
  const Tabulation& table = side_table(block.shape, block.side);
  const Vec3 reference_normal = reference_cell(block.shape).normal(block.side);
  std::vector<FacePoint> points;
  for (int element = 0; element < block.npro; ++element) {
    const CellPoints corners = points_of(space, block, element);
    for (int q = 0; q < count(table.weights); ++q) {
      // Nanson's formula: n dΓ = det(J) J⁻ᵀ n̂ dΓ̂.
      const auto [position, jacobian] = map_point(block.shape, corners, table.modes[q]);
      points.push_back({position, table.weights[q] * space.measure_at(position) *
                                      (cofactors(jacobian) * reference_normal)});
    }
  }
  return points;
}

std::vector<FaceShare> face_shares(const Space& space) {
  std::vector<FaceShare> shares;
  for (const FaceBlock& block : space.face_blocks()) {
    const Tabulation& table = side_table(block.shape, block.side);
    const int points_a_face = count(table.weights);
    const std::vector<FacePoint> points = face_points(space, block);
    for (int element = 0; element < block.npro; ++element) {
      for (const int a : reference_cell(block.shape).sides[block.side]) {
        FaceShare& share = shares.emplace_back();
        share.node = block.ien(element, a);
        share.patch = block.patch;
        for (int q = 0; q < points_a_face; ++q) {
          share.add(table.modes[q].value[a], points[flat(element, points_a_face, q)]);
        }
      }
    }
  }
  shares.shrink_to_fit();
  return shares;
}

std::vector<double> nodal_normals(const Space& space, std::span<const FaceShare> shares,
                                  const std::function<bool(int patch)>& is_wanted) {
  const int dimension = space.dimension();
  std::vector<double> normals = space.zeros(dimension);
  for (const FaceShare& share : shares) {
    if (is_wanted(share.patch)) add_vector(share.normal, normals, share.node, dimension, dimension);
  }
  space.sum_everywhere(normals, dimension, Quantity::vector);
  return normals;
}

}  // namespace rotini
