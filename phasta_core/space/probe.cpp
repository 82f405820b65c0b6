#include "phasta_core/space/probe.hpp"

#include "phasta_core/basis/cell_map.hpp"

namespace rotini {

Probe::Probe(const Space& space, const ProbeSettings& settings) {
  const Mesh& mesh = space.lattice().mesh();
  double least_outside = HUGE_VAL;
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    const CellMap map(mesh, cell);
    const BoundingBox box = map.box();
    if (box.distance_to(settings.position) > reach * box.diagonal()) continue;
    const std::optional<Vec3> point = map.inverse(settings.position);
    if (!point) continue;
    const double outside = reference_cell(mesh.cells[cell].shape).distance_outside(*point);
    if (outside >= least_outside) continue;

    least_outside = outside;
    const std::vector<double> weights = space.lattice().element(cell).lagrange_at(*point).values;
    terms_.clear();
    for (const LocalIndex node : space.nodes_of(cell))
      terms_.push_back({node, weights[terms_.size()]});
  }

  const Communicator& comm = space.comm();
  if (comm.rank_of_max(-least_outside) != comm.rank()) terms_.clear();
  if (comm.min(least_outside) <= reach) return;
  BoundingBox box = bounding_box(space.mesh().points);
  for (int i = 0; i < 3; ++i) {
    box.min[i] = comm.min(box.min[i]);
    box.max[i] = comm.max(box.max[i]);
  }
  throw input_error(settings.origin,
                    "the probe '{}' at {} is outside the mesh, which spans {} to {}. Move it into "
                    "the fluid.",
                    settings.name, format_point(settings.position, mesh.dimension),
                    format_point(box.min, mesh.dimension), format_point(box.max, mesh.dimension));
}

Vec3 Probe::local_value(const FieldView& field) const {
  Vec3 value;
  for (const auto& [node, weight] : terms_) value += weight * field[node];
  return value;
}

}  // namespace rotini
