#include "phasta_core/space/probe.hpp"

#include <algorithm>

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/mesh/box_tree.hpp"

namespace rotini {
namespace {

std::vector<Vec3> positions_of(const std::vector<ProbeSettings>& settings) {
  std::vector<Vec3> positions(settings.size());
  std::ranges::transform(settings, positions.begin(), &ProbeSettings::position);
  return positions;
}

}  // namespace

Probes::Probes(const Space& space, std::span<const Vec3> positions)
    : space_(&space), positions_(positions.begin(), positions.end()) {
  locate();
}

void Probes::locate() {
  const Space& space = *space_;
  std::vector<Vec3> positions = positions_;
  for (Vec3& position : positions) position[2] = space.planes() != nullptr ? 0 : position[2];
  terms_.assign(positions.size(), {});
  inside_.clear();
  if (positions.empty()) return;
  std::vector<BoundingBox> points(positions.size());
  for (int probe = 0; probe < count(points); ++probe) points[probe].add(positions[probe]);
  const BoxTree tree(points);
  const Mesh& mesh = space.lattice().mesh();
  std::vector<double> least_outside(positions.size(), HUGE_VAL);
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    const CellMap map = space.cell_map(cell);
    const BoundingBox box = map.box();
    const double margin = reach * box.diagonal();
    const double radius = (box.diagonal() / 2) + (2 * margin);
    const auto try_probe = [&](int probe) {
      const std::optional<Vec3> point = box.distance_to(positions[probe]) <= 2 * margin
                                            ? map.inverse(positions[probe])
                                            : std::nullopt;
      if (!point) return radius;
      const double outside = reference_cell(mesh.cells[cell].shape).distance_outside(*point);
      if (outside >= least_outside[probe]) return radius;

      least_outside[probe] = outside;
      const std::vector<double> weights = space.lattice().element(cell).lagrange_at(*point).values;
      std::vector<Term>& terms = terms_[probe];
      terms.clear();
      for (const LocalIndex node : space.nodes_of(cell))
        terms.push_back({node, weights[terms.size()]});
      return radius;
    };
    tree.search((box.min + box.max) / 2, try_probe, radius);
  }
  choose_ranks(least_outside);
  for (int probe = 0; probe < count(positions) && space.planes() != nullptr; ++probe)
    spread_over(*space.planes(), probe);
}

void Probes::choose_ranks(const std::vector<double>& outside) {
  const Communicator& comm = space_->comm();
  std::vector<double> least = outside;
  comm.min_in_place(least);
  std::vector<double> ranks(least.size());
  for (int probe = 0; probe < count(least); ++probe)
    ranks[probe] = outside[probe] == least[probe] ? comm.rank() : comm.size();
  comm.min_in_place(ranks);
  for (int probe = 0; probe < count(least); ++probe) {
    if (ranks[probe] != comm.rank()) terms_[probe].clear();
    inside_.push_back(least[probe] <= reach);
  }
}

void Probes::spread_over(const Planes& planes, int probe) {
  const Planes::Point at{positions_[probe][2]};
  const double beyond = std::abs((at.z / planes.length()) - 0.5) - 0.5;
  if (!planes.is_periodic() && beyond > 1e-6) inside_[probe] = false;
  const PlaneMap weights = planes.to_points({&at, 1});
  for (const auto& [node, weight] : std::exchange(terms_[probe], {})) {
    for (int plane = 0; plane < planes.size(); ++plane)
      terms_[probe].push_back({(node * planes.size()) + plane, weight * weights(plane, 0)});
  }
}

Probes::Probes(const Space& space, const std::vector<ProbeSettings>& settings)
    : Probes(space, positions_of(settings)) {
  for (int probe = 0; probe < count(settings); ++probe) {
    if (is_inside(probe)) continue;
    const auto& [name, position, origin] = settings[probe];
    throw input_error(origin,
                      "the probe '{}' at {} is outside the mesh, {}. Move it into the fluid.", name,
                      format_point(position, space.directions()), extent_of_mesh());
  }
}

std::string Probes::extent_of_mesh() const {
  BoundingBox box = space_->comm().enclose(bounding_box(space_->mesh().points));
  if (const Planes* const planes = space_->planes()) box.max[2] = planes->length();
  return fmt::format("which spans {} to {}", format_point(box.min, space_->directions()),
                     format_point(box.max, space_->directions()));
}

std::vector<double> Probes::operator()(std::span<const FieldView> fields) const {
  std::vector<double> values;
  for (int probe = 0; probe < count(terms_); ++probe) {
    for (const FieldView& field : fields) {
      for (int c = 0; c < field.components; ++c) {
        double& sum = values.emplace_back(inside_[probe] ? 0 : std::nan(""));
        if (field.series != nullptr) {
          if (inside_[probe]) sum = (*field.series)(positions_[probe])[c];
          continue;
        }
        for (const auto& [node, weight] : terms_[probe]) sum += weight * field.row(node)[c];
      }
    }
  }
  if (!values.empty()) space_->comm().sum_in_place(values);
  return values;
}

}  // namespace rotini
