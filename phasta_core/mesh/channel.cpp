#include "phasta_core/mesh/channel.hpp"

#include <algorithm>

#include "phasta_core/basis/cell_map.hpp"

namespace rotini {
namespace {

Curve curve_of(const ChannelSettings& channel, const Cell& cell, const std::vector<Vec3>& in_box) {
  const ReferenceElement& element = reference_element(cell.shape, channel.order);
  CellPoints corners;
  std::ranges::transform(cell.corners(), corners.begin(),
                         [&](LocalIndex vertex) { return in_box[vertex]; });
  std::vector<Vec3> positions;
  for (const Vec3& node : element.nodes()) {
    Vec3 point = map_point(cell.shape, corners, node).position;
    point[0] = std::clamp(point[0], channel.box.min[0], channel.box.max[0]);
    positions.push_back(channel(point));
  }
  return curve_through(element, positions);
}

}  // namespace

ChannelSettings ChannelSettings::of(const BoxSettings& box) {
  ChannelSettings channel{box};
  for (int axis = 1; axis < channel.dimension(); ++axis) {
    channel.walls.push_back({Formula(box.min[axis]), Formula(box.max[axis])});
    channel.box.min[axis] = 0;
    channel.box.max[axis] = 1;
  }
  return channel;
}

Vec3 ChannelSettings::operator()(const Vec3& point) const {
  Vec3 place = point;
  for (int axis = 1; axis < dimension(); ++axis) {
    const auto wall = [&](int side) {
      try {
        return walls[axis - 1][side]({point[0], 0, 0}, 0);
      } catch (const Error& error) {
        throw Error(Failure::bad_input, error.what());
      }
    };
    const double low = wall(0);
    const double high = wall(1);
    if (!(high > low)) {
      throw input_error(origin,
                        "the channel is closed at x = {:.6g}, where {} runs from {:.6g} to {:.6g}. "
                        "Keep the second wall above the first.",
                        point[0], "xyz"[axis], low, high);
    }
    place[axis] = std::lerp(low, high, point[axis]);
  }
  return place;
}

Mesh make_channel(const ChannelSettings& channel) {
  MeshDescription mesh = describe_box(channel.box);
  mesh.origin_of_cell = [&](LocalIndex) { return channel.origin; };
  const auto bends = [](const std::array<Formula, 2>& pair) {
    return !pair[0].is_constant() || !pair[1].is_constant();
  };
  if (channel.order > 1 && std::ranges::any_of(channel.walls, bends)) {
    for (const Cell& cell : mesh.cells) mesh.curves.push_back(curve_of(channel, cell, mesh.points));
  }
  for (Vec3& point : mesh.points) point = channel(point);
  return build_mesh(std::move(mesh));
}

}  // namespace rotini
