#include "phasta_core/space/face_quadrature.hpp"

#include "phasta_core/basis/cell_map.hpp"

namespace rotini {
namespace {

FaceQuadrature of_order_one(const Space& space, int index) {
  const FaceBlock& block = space.face_blocks()[index];
  const std::vector<VertexModes>& modes = side_table(block.shape, block.side).modes;
  SideTable table{reference_cell(block.shape).sides[block.side], block.nshl};
  for (const auto& [value, gradient] : modes) {
    table.points.push_back({{value.begin(), value.end()}, {gradient.begin(), gradient.end()}});
  }
  FaceQuadrature faces{index, &block, std::make_shared<SideTable>(std::move(table)),
                       face_points(space, block)};
  for (int element = 0; element < block.npro; ++element) {
    for (const VertexModes& at : modes) {
      faces.inverses.push_back(
          inverse(map_point(block.shape, points_of(space, block, element), at).jacobian));
    }
  }
  return faces;
}

FaceQuadrature of_high_order(const HighOrderSpace& space, int index) {
  const HighOrderFaces& block = space.face_blocks()[index];
  const int dimension = space.space().dimension();
  FaceQuadrature faces{index, &block, block.table, space.face_points(index)};
  const int points = faces.points_a_face();
  for (int point = 0; point < count(faces.points); ++point) {
    Mat3& rows = faces.inverses.emplace_back();
    for (int k = 0; k < dimension * dimension; ++k) {
      rows[k / dimension][k % dimension] = block.geometry[flat(
          (point % points * (dimension + 1) * dimension) + k, block.stride(), point / points)];
    }
  }
  return faces;
}

}  // namespace

std::vector<FaceQuadrature> face_quadrature(const Space& space, const HighOrderSpace* high_order,
                                            const std::function<bool(int patch)>& is_wanted) {
  std::vector<FaceQuadrature> all;
  if (high_order != nullptr) {
    for (int b = 0; b < count(high_order->face_blocks()); ++b) {
      if (is_wanted(high_order->face_blocks()[b].patch))
        all.push_back(of_high_order(*high_order, b));
    }
    return all;
  }
  for (int b = 0; b < count(space.face_blocks()); ++b) {
    if (is_wanted(space.face_blocks()[b].patch)) all.push_back(of_order_one(space, b));
  }
  return all;
}

}  // namespace rotini
