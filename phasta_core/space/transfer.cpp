#include "phasta_core/space/transfer.hpp"

#include <algorithm>

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/mesh/box_tree.hpp"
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
  const CellMap map(mesh, cell);
  const Vec3 centre = reference.centre();
  const std::optional<Vec3> found = map.inverse(position);
  const double outside = found ? reference.distance_outside(*found) : HUGE_VAL;
  if (found && outside < 1e-9) return {0, false, cell, *found};

  // The way from the centre leaves the cell about here.
  const double depth = -reference.distance_outside(centre);
  const Vec3 on_cell = centre + depth / (depth + outside) * (found.value_or(centre) - centre);
  const bool beyond_reach = outside > Probes::reach;
  return {norm(map(on_cell).position - position), beyond_reach, cell,
          beyond_reach ? on_cell : found.value_or(centre)};
}

/// Σ weights[a] · (row `vertices[a]` of the table)
void combine(std::span<const double> weights, std::span<const LocalIndex> vertices,
             std::span<const double> table, std::span<double> sum) {
  std::ranges::fill(sum, 0);
  for (int a = 0; a < count(vertices); ++a) {
    for (int c = 0; c < count(sum); ++c)
      sum[c] += weights[a] * table[flat(vertices[a], count(sum), c)];
  }
}

/// Answers each point with its distance from this rank's cells, whether that is beyond a probe's
/// reach, and its values.
class Sampler {
 public:
  static constexpr int header = 2;

  Sampler(const Lattice& lattice, std::span<const double> values, int width)
      : lattice_(&lattice), tree_(cell_boxes(lattice.mesh())), values_(values), width_(width) {}

  [[nodiscard]] const BoundingBox& box() const { return tree_.box(); }

  [[nodiscard]] std::vector<double> answer(const std::vector<Vec3>& points) const {
    std::vector<double> answers;
    for (const Vec3& point : points) {
      Location best;
      tree_.search(point, [&](LocalIndex cell) {
        if (best.distance == 0) return 0.0;
        const Location location = locate_in(lattice_->mesh(), cell, point);
        if (location.distance < best.distance) best = location;
        return best.distance;
      });
      answers.push_back(best.distance);
      answers.push_back(best.beyond_reach ? 1 : 0);
      answers.resize(answers.size() + width_);
      combine(lattice_->element(best.cell).lagrange_at(best.reference_point).values,
              lattice_->vertices(best.cell), values_, std::span(answers).last(width_));
    }
    return answers;
  }

 private:
  const Lattice* lattice_;
  BoxTree tree_;
  std::span<const double> values_;
  int width_;
};

}  // namespace

Transferred transfer(const Communicator& comm, const Lattice& source,
                     std::span<const double> values, int width, std::span<const Vec3> points) {
  const Sampler sampler(source, values, width);
  const std::vector<BoundingBox> boxes = comm.all_gather(sampler.box());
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

std::vector<double> change_order(const Lattice& from, std::span<const double> values, int width,
                                 const Lattice& to) {
  std::map<Shape, std::vector<std::vector<double>>> weights_of_shape;
  std::vector<double> result(flat(count(to.fine_mesh().points), width));
  for (LocalIndex cell = 0; cell < count(to.mesh().cells); ++cell) {
    auto& weights = weights_of_shape[to.mesh().cells[cell].shape];
    for (int a = 0; const LocalIndex vertex : to.vertices(cell)) {
      if (a == count(weights))
        weights.push_back(from.element(cell).lagrange_at(to.element(cell).nodes()[a]).values);
      combine(weights[a++], from.vertices(cell), values,
              std::span(result).subspan(flat(vertex, width), width));
    }
  }
  return result;
}

}  // namespace rotini
