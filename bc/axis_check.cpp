#include "bc/axis_check.hpp"

#include <algorithm>

namespace rotini {

double axis_tolerance(const Communicator& comm, const Mesh& mesh) {
  double widest = 0;
  for (const Vec3& point : mesh.points) widest = std::max(widest, std::abs(point[1]));
  return 1e-10 * comm.max(widest);
}

void check_axis(const Communicator& comm, const Mesh& mesh, const PatchConditions& conditions,
                const Origin& origin) {
  const double tolerance = axis_tolerance(comm, mesh);
  comm.agree([&] {
    if (mesh.dimension != 2) {
      throw input_error(origin,
                        "cylindrical coordinates need a 2D mesh, with x along the axis and y as "
                        "the radius. Give one, or remove the key.");
    }
    for (const Vec3& point : mesh.points) {
      if (point[1] >= -tolerance) continue;
      throw input_error(origin,
                        "y is the radius, and the mesh reaches {}. Mesh only the half with y >= 0.",
                        format_point(point, 2));
    }
  });
  comm.agree([&] {
    for (const BoundaryFace& face : mesh.boundary) {
      const BoundaryCondition& condition = conditions[face.patch];
      const Vec3 centre = centre_of(mesh, face);
      const bool is_on_axis = centre[1] <= tolerance;
      if (is_on_axis == condition.is<Axis>()) continue;
      throw input_error(condition.boundary.origin, "the face at {} {}", format_point(centre, 2),
                        is_on_axis ? "lies on the axis. Give it type = \"axis\"."
                                   : "is not on the axis, y = 0. Give it another type.");
    }
  });
}

}  // namespace rotini
