#include "phasta_core/space/transfer.hpp"

#include <algorithm>

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/mesh/cell_tree.hpp"
#include "phasta_core/space/probe.hpp"

namespace rotini {
namespace {

struct Location {
  double distance = HUGE_VAL;  ///< zero inside the cell
  bool beyond_reach = true;
  LocalIndex cell = 0;
  Vec3 reference_point;
};

Location locate_in(const Mesh& mesh, LocalIndex cell, const Vec3& position) {
  const Shape shape = mesh.cells[cell].shape;
  const ReferenceCell& reference = reference_cell(shape);
  const CellPoints corners = points_of(mesh, mesh.cells[cell]);
  const Vec3 centre = reference.centre();
  const std::optional<Vec3> found = unmap_point(shape, corners, position);
  const double outside = found ? reference.distance_outside(*found) : HUGE_VAL;
  if (found && outside < 1e-9) return {0, false, cell, *found};

  // The way from the centre leaves the cell about here.
  const double depth = -reference.distance_outside(centre);
  const Vec3 on_cell = centre + depth / (depth + outside) * (found.value_or(centre) - centre);
  const bool beyond_reach = outside > Probe::reach;
  return {norm(map_point(shape, corners, on_cell).position - position), beyond_reach, cell,
          beyond_reach ? on_cell : found.value_or(centre)};
}

/// Answers each point with its distance from this rank's cells, whether that is beyond a probe's
/// reach, and its values.
class Sampler {
 public:
  static constexpr int header = 2;

  Sampler(const Mesh& mesh, std::span<const double> values, int width)
      : mesh_(&mesh), tree_(mesh), values_(values), width_(width) {}

  [[nodiscard]] std::vector<double> answer(const std::vector<Vec3>& points) const {
    std::vector<double> answers;
    for (const Vec3& point : points) {
      Location best;
      tree_.search(point, [&](LocalIndex cell) {
        if (best.distance == 0) return 0.0;
        const Location location = locate_in(*mesh_, cell, point);
        if (location.distance < best.distance) best = location;
        return best.distance;
      });
      answers.push_back(best.distance);
      answers.push_back(best.beyond_reach ? 1 : 0);
      const Cell& cell = mesh_->cells[best.cell];
      const VertexModes modes = vertex_modes(cell.shape, best.reference_point);
      for (int c = 0; c < width_; ++c) {
        double& value = answers.emplace_back(0);
        for (int a = 0; a < vertex_count(cell.shape); ++a) {
          value += modes.value[a] * values_[flat(cell.vertices[a], width_, c)];
        }
      }
    }
    return answers;
  }

 private:
  const Mesh* mesh_;
  CellTree tree_;
  std::span<const double> values_;
  int width_;
};

}  // namespace

Transferred transfer(const Communicator& comm, const Mesh& source, std::span<const double> values,
                     int width, std::span<const Vec3> points) {
  const Sampler sampler(source, values, width);
  const std::vector<BoundingBox> boxes = comm.all_gather(bounding_box(source.points));
  Transferred result{std::vector<double>(flat(count(points), width))};
  std::vector<double> least_distance(points.size(), HUGE_VAL);
  std::vector<bool> outside(points.size());

  // First ask the ranks whose boxes are nearest, and then any that might still have a nearer cell.
  for (const bool first_round : {true, false}) {
    PerRank<Vec3> questions(comm.size());
    PerRank<LocalIndex> asked(comm.size());
    std::vector<double> distances(comm.size());
    for (LocalIndex point = 0; point < count(points); ++point) {
      if (least_distance[point] == 0) continue;
      std::ranges::transform(boxes, distances.begin(), [&](const BoundingBox& box) {
        return box.distance_to(points[point]);
      });
      const double nearest = std::ranges::min(distances);
      for (int rank = 0; rank < comm.size(); ++rank) {
        if ((distances[rank] == nearest) != first_round) continue;
        if (distances[rank] >= least_distance[point]) continue;
        questions[rank].push_back(points[point]);
        asked[rank].push_back(point);
      }
    }
    PerRank<double> replies;
    for (const auto& list : comm.exchange(questions)) replies.push_back(sampler.answer(list));
    const std::vector<double> answers = joined(comm.exchange(replies));
    const double* answer = answers.data();
    for (const LocalIndex point : joined(asked)) {
      if (answer[0] < least_distance[point]) {
        least_distance[point] = answer[0];
        outside[point] = answer[1] != 0;
        std::copy_n(answer + Sampler::header, width, &result.values[flat(point, width)]);
      }
      answer += Sampler::header + width;
    }
  }
  result.outside = std::ranges::count(outside, true);
  return result;
}

}  // namespace rotini
