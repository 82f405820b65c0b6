#include "solvers/zones/rotation.hpp"

#include <algorithm>

#include "phasta_core/mesh/box_tree.hpp"
#include "phasta_core/mesh/region_borders.hpp"
#include "phasta_core/space/probe.hpp"

namespace rotini {
namespace {

bool rotates(const ZoneSettings& zone) { return zone.type == ZoneSettings::Type::rotating; }

/// A face between a rotating zone and other fluid.
struct EdgeFace {
  Vec3 centre;
  BoundingBox box;
  double cell_size = 0;
};

/// Those of all ranks, in an order that does not depend on the partition. Collective.
std::vector<EdgeFace> edge_of(const Communicator& comm, const Mesh& mesh, int region,
                              std::span<const BorderFace> borders) {
  std::vector<EdgeFace> faces;
  for (const BorderFace& face : borders) {
    if (mesh.region_of(face.cell).number != region || face.beyond.is_solid) continue;
    const Cell& cell = mesh.cells[face.cell];
    const CellPoints corners = points_of(mesh, cell);
    EdgeFace& edge = faces.emplace_back(
        EdgeFace{centre_of(mesh, face),
                 {},
                 bounding_box(std::span(corners).first(vertex_count(cell.shape))).diagonal()});
    for (const LocalIndex vertex : vertices_of(mesh, face)) edge.box.add(mesh.points[vertex]);
  }
  faces = joined(comm.gather(std::move(faces)));
  std::ranges::sort(faces, {}, &EdgeFace::centre);
  comm.broadcast_sequence(faces);
  return faces;
}

/// A round edge turns into itself. A turned point may miss it by a cell, as an edge that `where`
/// has picked is jagged, and it may leave the mesh, as that may be a sector.
void check_edge(const Space& space, const ZoneSettings& zone, std::span<const EdgeFace> edge) {
  constexpr int most_samples = 500;
  constexpr std::array angles{0.2, -0.4, 0.75, -1.3, 2.1, 3.0};
  std::vector<BoundingBox> boxes;
  for (const EdgeFace& face : edge) boxes.push_back(face.box);
  const BoxTree tree(boxes);
  std::vector<Vec3> strays;
  std::vector<std::pair<double, Vec3>> misses;  // of each stray: its distance, and where it was
  for (int k = 0; k < count(edge); k += 1 + (count(edge) / most_samples)) {
    for (const double angle : angles) {
      const Spin& spin = zone.rotation;
      const Vec3 point =
          spin.origin + rotation_matrix(spin.axis, angle) * (edge[k].centre - spin.origin);
      double distance = HUGE_VAL;
      double size = 0;
      tree.search(point, [&](LocalIndex face) {
        if (const double own = boxes[face].distance_to(point); own < distance) {
          distance = own;
          size = edge[face].cell_size;
        }
        return distance;
      });
      if (distance <= std::max(size, edge[k].cell_size)) continue;
      strays.push_back(point);
      misses.emplace_back(distance, edge[k].centre);
    }
  }
  const Probes probes(space, strays);
  std::pair<double, Vec3> worst;
  for (int k = 0; k < count(strays); ++k) {
    if (probes.is_inside(k)) worst = std::max(worst, misses[k]);
  }
  if (worst.first == 0) return;
  throw input_error(zone.origin,
                    "the edge of the rotating zone '{}' is not round its axis: turning its point "
                    "at {} takes it {:.3g} away from the edge. "
                    "Make the zone a disk, a cylinder or another body of revolution, and check the "
                    "axis and the origin of its rotation.",
                    zone.name, format_point(worst.second, space.dimension()), worst.first);
}

/// Whether turning would move a face along its normal, and by more than its being a facet explains.
bool faces_the_turn(const Space& space, const FaceShare& share, const Spin& spin) {
  constexpr double least_cosine = 0.5;
  const Vec3 motion = cross(spin.axis, space.position(share.node) - spin.origin);
  const double rounding = 1e-6 * std::pow(share.area, space.dimension() == 2 ? 1 : 0.5);
  return std::abs(dot(motion, normalized(share.normal))) > (least_cosine * norm(motion)) + rounding;
}

void check_walls(const Space& space, std::span<const FaceShare> shares,
                 const PatchConditions& conditions, const ZoneSettings& zone, int region) {
  const auto is_in_zone = [&](int patch) {
    return space.mesh().patches[patch].region.number == region;
  };
  std::vector<double> on_fixed_wall_outside = space.zeros(1);
  for (const FaceShare& share : shares) {
    if (conditions[share.patch].is_at_rest() && !is_in_zone(share.patch))
      on_fixed_wall_outside[share.node] = 1;
  }
  space.sum_everywhere(on_fixed_wall_outside, 1, Quantity::scalar);
  space.comm().agree([&] {
    for (const FaceShare& share : shares) {
      const BoundaryCondition& wall = conditions[share.patch];
      if (!wall.is<Wall>() || !is_in_zone(share.patch) ||
          !faces_the_turn(space, share, zone.rotation))
        continue;
      const std::string place = format_point(space.position(share.node), space.dimension());
      if (wall.turning == nullptr) {
        throw input_error(wall.boundary.origin,
                          "this wall stands still in the rotating zone '{}', and is not round its "
                          "axis at {}. Make the zone smaller, so that it leaves out any baffles.",
                          zone.name, place);
      }
      if (on_fixed_wall_outside[share.node] == 0) continue;
      throw input_error(
          zone.origin,
          "the edge of the rotating zone '{}' cuts through a wall that is not round its axis, at "
          "{}. Let the edge pass through the fluid, between the blades and any baffles.",
          zone.name, place);
    }
  });
}

}  // namespace

void turn_walls(const Mesh& mesh, const ProblemSettings& settings, PatchConditions& conditions) {
  for (int patch = 0; patch < count(mesh.patches); ++patch) {
    BoundaryCondition& condition = conditions[patch];
    const std::optional<bool> turns =
        condition.is<Wall>() ? condition.as<Wall>()->turns : std::nullopt;
    if (!condition.is<Wall, Slip>() || turns == false) continue;
    const ZoneSettings* const zone = settings.zone_of(mesh.patches[patch].region);
    if (zone != nullptr && rotates(*zone)) {
      condition.turning = &zone->rotation;
    } else if (turns) {
      if (std::ranges::count_if(settings.zones, rotates) != 1) {
        throw input_error(
            condition.boundary.origin,
            "outside a rotating zone, turns = true needs the case to have exactly one such zone. "
            "Give the wall type = \"velocity\", with the velocity of its rotation.");
      }
      condition.turning = &std::ranges::find_if(settings.zones, rotates)->rotation;
    }
  }
}

void check_rotating_zones(const Space& space, std::span<const FaceShare> shares,
                          const PatchConditions& conditions, const ProblemSettings& settings) {
  if (std::ranges::none_of(settings.zones, rotates)) return;
  const Mesh& mesh = space.lattice().mesh();
  const std::vector<BorderFace> borders = region_borders(space.comm(), mesh);
  for (int region = 1; region <= count(settings.zones); ++region) {
    const ZoneSettings& zone = settings.zones[region - 1];
    if (!rotates(zone)) continue;
    if (mesh.dimension == 2 && norm(cross(zone.rotation.axis, {0, 0, 1})) > 0)
      throw input_error(zone.origin,
                        "the rotation leaves the plane of the mesh. In 2D, give axis = [0, 0, 1].");
    check_walls(space, shares, conditions, zone, region);
    check_edge(space, zone, edge_of(space.comm(), mesh, region, borders));
  }
}

}  // namespace rotini
