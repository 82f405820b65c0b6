#include "bc/periodicity.hpp"

#include <algorithm>
#include <map>
#include <numbers>

namespace rotini {
namespace {

struct SurfaceVertex {
  GlobalIndex id = 0;
  Vec3 position;
  double spacing = 0;  ///< the shortest boundary edge there
  Vec3 inward;  ///< the sum of the ways to its faces' centres, which tells the two sides of a thin
                ///< wall apart
};
using Surface = std::vector<SurfaceVertex>;

/// The vertices of a boundary on the root, and none elsewhere. Collective.
Surface gather_surface(const Communicator& comm, const Mesh& mesh, const BoundaryName& boundary) {
  const std::vector<int> patches = patches_of(mesh, boundary);
  const auto keep_one_of_each = [](Surface& surface) {
    std::ranges::sort(surface, {},
                      [](const SurfaceVertex& v) { return std::tie(v.id, v.spacing); });
    for (int k = count(surface) - 1; k > 0; --k) {
      if (surface[k].id == surface[k - 1].id) surface[k - 1].inward += surface[k].inward;
    }
    surface.erase(std::ranges::unique(surface, {}, &SurfaceVertex::id).begin(), surface.end());
  };
  Surface own;
  for (const BoundaryFace& face : mesh.boundary) {
    if (std::ranges::count(patches, face.patch) == 0) continue;
    const std::vector<LocalIndex> vertices = vertices_of(mesh, face);
    const Vec3 centre = centre_of(mesh, face);
    for (std::size_t i = 0; i < vertices.size(); ++i) {
      const std::array ends{vertices[i], vertices[(i + 1) % vertices.size()]};
      const double length = norm(mesh.points[ends[0]] - mesh.points[ends[1]]);
      for (const LocalIndex end : ends)
        own.push_back({mesh.vertex_ids[end], mesh.points[end], length, centre - mesh.points[end]});
    }
  }
  keep_one_of_each(own);
  Surface whole = joined(comm.gather(own));
  keep_one_of_each(whole);
  return whole;
}

/// A rotation may go either way, so that its sign need not be worked out.
std::vector<Motion> candidate_motions(const Periodic& periodic, const Surface& from,
                                      const Surface& to) {
  if (!periodic.rotation) {
    Vec3 shift;
    for (std::size_t i = 0; i < from.size(); ++i) shift += to[i].position - from[i].position;
    return {{.shift = shift / count(from)}};
  }
  const auto& [axis, origin, degrees] = *periodic.rotation;
  std::vector<Motion> motions;
  for (const double sign : {1, -1}) {
    const Mat3 rotation = rotation_matrix(axis, sign * degrees * std::numbers::pi / 180);
    motions.push_back({rotation, origin - rotation * origin});
  }
  return motions;
}

/// The vertex of `to` at the image of each vertex of `from`, up to the first that has none.
std::vector<GlobalIndex> find_images(const Surface& from, Surface to, const Motion& motion) {
  // Along a direction that no mesh follows, few vertices are close to each other.
  const Vec3 direction = normalized({1, std::numbers::pi / 4, std::numbers::e / 5});
  const auto along = [&](const SurfaceVertex& vertex) { return dot(vertex.position, direction); };
  std::ranges::sort(to, {}, along);
  std::vector<GlobalIndex> images;
  for (const SurfaceVertex& vertex : from) {
    const Vec3 image = motion(vertex.position);
    const double tolerance = 1e-3 * vertex.spacing;
    const auto first = std::ranges::lower_bound(to, dot(image, direction) - tolerance, {}, along);
    const auto last = std::ranges::upper_bound(to, dot(image, direction) + tolerance, {}, along);
    const auto misfit = [&](const SurfaceVertex& other) {
      return norm(other.position - image) <= tolerance
                 ? norm(other.inward - motion.rotation * vertex.inward)
                 : HUGE_VAL;
    };
    const auto found = std::ranges::min_element(first, last, {}, misfit);
    if (found == last || std::isinf(misfit(*found))) break;
    images.push_back(found->id);
  }
  return images;
}

/// A vector at `other` is `rotation` times the one here.
struct Link {
  GlobalIndex other = 0;
  Mat3 rotation;
};
using Links = std::map<GlobalIndex, std::vector<Link>>;

Motion link_surfaces(const BoundaryCondition& condition, const Surface& from, const Surface& to,
                     int dimension, Links& links) {
  const Periodic& periodic = *condition.as<Periodic>();
  const auto mismatch = [&](const std::string& how) {
    return input_error(condition.boundary.origin,
                       "the periodic boundaries '{}' and '{}' do not match: {}. Mesh one as a copy "
                       "of the other (Periodic, in gmsh){}.",
                       condition.boundary.name, periodic.partner.name, how,
                       periodic.rotation ? ", and check the rotation's axis, origin and degrees"
                                         : ", and give 'rotation' if one is turned");
  };
  if (periodic.rotation && dimension == 2 && norm(cross(periodic.rotation->axis, {0, 0, 1})) > 0) {
    throw input_error(condition.boundary.origin,
                      "the rotation leaves the plane of the mesh. In 2D, give axis = [0, 0, 1].");
  }
  if (from.size() != to.size()) {
    throw mismatch(fmt::format("they have {} and {} vertices", from.size(), to.size()));
  }
  std::size_t matched = 0;
  for (const Motion& motion : candidate_motions(periodic, from, to)) {
    const std::vector<GlobalIndex> images = find_images(from, to, motion);
    matched = std::max(matched, images.size());
    if (images.size() < from.size()) continue;
    for (std::size_t i = 0; i < from.size(); ++i) {
      links[from[i].id].push_back({images[i], motion.rotation});
      links[images[i]].push_back({from[i].id, transposed(motion.rotation)});
    }
    return motion;
  }
  throw mismatch(fmt::format("the vertex at {} has no partner",
                             format_point(from[matched].position, dimension)));
}

/// The outcome for the whole mesh, in rising order of vertex. It has the size of the periodic
/// surfaces.
struct Identifications {
  struct Copy {
    GlobalIndex vertex;
    GlobalIndex master;
    int rotation;
  };
  struct Axis {
    GlobalIndex vertex = 0;
    Vec3 direction;
  };
  std::vector<Copy> copies;
  std::vector<Mat3> rotations{Mat3::identity()};
  std::vector<Axis> axes;

  int index_of(const Mat3& rotation) {
    const auto found = std::ranges::find_if(
        rotations, [&](const Mat3& known) { return norm(known - rotation) < 1e-12; });
    const auto index = static_cast<int>(found - rotations.begin());
    if (found == rotations.end()) rotations.push_back(rotation);
    return index;
  }
};

/// The lowest vertex of each linked set is its master.
Identifications identify(const Links& links) {
  Identifications result;
  std::map<GlobalIndex, Mat3> from_master;
  for (const auto& start : links) {
    const GlobalIndex master = start.first;
    if (!from_master.try_emplace(master, Mat3::identity()).second) continue;
    for (std::vector<GlobalIndex> open{master}; !open.empty();) {
      const GlobalIndex vertex = open.back();
      open.pop_back();
      for (const Link& link : links.at(vertex)) {
        const Mat3 rotation = link.rotation * from_master.at(vertex);
        const auto [reached, is_new] = from_master.try_emplace(link.other, rotation);
        if (is_new) {
          result.copies.push_back({link.other, master, result.index_of(rotation)});
          open.push_back(link.other);
        }
        // Two ways to one vertex must give it the same vector.
        for (const Vec3& row : rotation - reached->second) {
          if (norm(row) > 1e-6) result.axes.push_back({master, normalized(row)});
        }
      }
    }
  }
  std::ranges::sort(result.copies, {}, &Identifications::Copy::vertex);
  return result;
}

}  // namespace

Periodicity find_periodicity(const Communicator& comm, const Mesh& mesh,
                             const BoundarySettings& settings) {
  Links links;
  Periodicity periodicity;
  for (const BoundaryCondition& condition : settings.named) {
    const auto* periodic = condition.as<Periodic>();
    if (periodic == nullptr) continue;
    const Surface from = gather_surface(comm, mesh, condition.boundary);
    const Surface to = gather_surface(comm, mesh, periodic->partner);
    Motion& motion = periodicity.motions.emplace_back();
    comm.on_root([&] { motion = link_surfaces(condition, from, to, mesh.dimension, links); });
    comm.broadcast(motion);
  }
  Identifications all = identify(links);
  comm.broadcast_sequence(all.copies);
  comm.broadcast_sequence(all.rotations);
  comm.broadcast_sequence(all.axes);

  for (LocalIndex vertex = 0; vertex < count(mesh.points); ++vertex) {
    const GlobalIndex id = mesh.vertex_ids[vertex];
    for (const auto& copy :
         std::ranges::equal_range(all.copies, id, {}, &Identifications::Copy::vertex)) {
      periodicity.copies.push_back({vertex, copy.master, all.rotations[copy.rotation]});
    }
    for (const auto& copy :
         std::ranges::equal_range(settings.copies, id, {}, &PeriodicVertex::vertex)) {
      periodicity.copies.push_back({vertex, copy.master, copy.rotation});
    }
    for (const auto& axis :
         std::ranges::equal_range(all.axes, id, {}, &Identifications::Axis::vertex)) {
      periodicity.axis_directions.push_back({vertex, axis.direction});
    }
  }
  return periodicity;
}

}  // namespace rotini
