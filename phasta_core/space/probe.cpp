#include "phasta_core/space/probe.hpp"

#include <algorithm>

#include "phasta_core/basis/cell_map.hpp"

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
  const Mesh& mesh = space.lattice().mesh();
  std::vector<double> least_outside(positions.size(), HUGE_VAL);
  for (LocalIndex cell = 0; !positions.empty() && cell < count(mesh.cells); ++cell) {
    const CellMap map = space.cell_map(cell);
    const BoundingBox box = map.box();
    const double margin = reach * box.diagonal();
    const auto is_near = [&](const Vec3& x) {
      return std::ranges::all_of(std::array{0, 1, 2}, [&](int i) {
        return x[i] >= box.min[i] - margin && x[i] <= box.max[i] + margin;
      });
    };
    for (int probe = 0; probe < count(positions); ++probe) {
      const std::optional<Vec3> point =
          is_near(positions[probe]) ? map.inverse(positions[probe]) : std::nullopt;
      if (!point) continue;
      const double outside = reference_cell(mesh.cells[cell].shape).distance_outside(*point);
      if (outside >= least_outside[probe]) continue;

      least_outside[probe] = outside;
      const std::vector<double> weights = space.lattice().element(cell).lagrange_at(*point).values;
      std::vector<Term>& terms = terms_[probe];
      terms.clear();
      for (const LocalIndex node : space.nodes_of(cell))
        terms.push_back({node, weights[terms.size()]});
    }
  }
  const Communicator& comm = space.comm();
  for (int probe = 0; probe < count(positions); ++probe) {
    if (comm.rank_of_max(-least_outside[probe]) != comm.rank()) terms_[probe].clear();
    inside_.push_back(comm.min(least_outside[probe]) <= reach);
    if (const Planes* const planes = space.planes()) spread_over(*planes, probe);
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
