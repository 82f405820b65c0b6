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

/// The reference point of a position in a straight simplex.
Vec3 simplex_coordinates(const Mesh& mesh, const Cell& cell, const Vec3& position) {
  const Vec3& origin = mesh.points[cell.vertices[0]];
  Mat3 edges = Mat3::identity();
  for (int k = 0; k < mesh.dimension; ++k) edges[k] = mesh.points[cell.vertices[k + 1]] - origin;
  return cofactors(edges) * (position - origin) / determinant(edges);
}

/// The straight simplex that holds a position, if there is one. Most points are found by this quick
/// search, which measures no distances.
std::optional<Location> find_in_simplices(const Mesh& mesh, const BoxTree& tree,
                                          const Vec3& position) {
  std::optional<Location> found;
  constexpr double touching = std::numeric_limits<double>::min();
  const auto visit = [&](LocalIndex cell) {
    if (!found && is_simplex(mesh.cells[cell].shape) && mesh.order_of(cell) == 1) {
      const Vec3 at = simplex_coordinates(mesh, mesh.cells[cell], position);
      if (std::min({at[0], at[1], at[2], 1 - at[0] - at[1] - at[2]}) > -1e-9)
        found = {0, false, cell, at};
    }
    return found ? 0 : touching;
  };
  tree.search(position, visit, touching);
  return found;
}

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

  /// Collective.
  void use_gradients(const Communicator& comm, std::span<const Vec3> gradients) {
    gradients_ = gradients;
    bounds_.assign(flat(width_, 2), HUGE_VAL);
    for (std::size_t k = 0; k < values_.size(); ++k) {
      double* const of_column = &bounds_[2 * (k % width_)];
      of_column[0] = std::min(of_column[0], values_[k]);
      of_column[1] = std::min(of_column[1], -values_[k]);
    }
    comm.min_in_place(bounds_);
  }

  [[nodiscard]] const BoundingBox& box() const { return tree_.box(); }

  [[nodiscard]] std::vector<double> answer(const std::vector<Vec3>& points) const {
    std::vector<double> answers;
    for (const Vec3& point : points) {
      const Location best = locate(point);
      answers.push_back(best.distance);
      answers.push_back(best.beyond_reach ? 1 : 0);
      answers.resize(answers.size() + width_);
      const std::vector<double> weights =
          lattice_->element(best.cell).lagrange_at(best.reference_point).values;
      const std::span<double> row = std::span(answers).last(width_);
      combine(weights, lattice_->vertices(best.cell), values_, row);
      if (!gradients_.empty()) sharpen(weights, lattice_->vertices(best.cell), row);
    }
    return answers;
  }

 private:
  [[nodiscard]] Location locate(const Vec3& point) const {
    if (const std::optional<Location> inside = find_in_simplices(lattice_->mesh(), tree_, point))
      return *inside;
    Location best;
    tree_.search(point, [&](LocalIndex cell) {
      if (best.distance == 0) return 0.0;
      const Location location = locate_in(lattice_->mesh(), cell, point);
      if (location.distance < best.distance) best = location;
      return best.distance;
    });
    return best;
  }

  /// Adds Σ N_a ∇u_a·(x − x_a)/2, but never all that is left to a bound, so what is positive stays
  /// so.
  void sharpen(std::span<const double> weights, std::span<const LocalIndex> vertices,
               std::span<double> row) const {
    const std::vector<Vec3>& points = lattice_->mesh().points;
    Vec3 offset;  // of x from the first vertex
    for (int a = 1; a < count(vertices); ++a)
      offset += weights[a] * (points[vertices[a]] - points[vertices[0]]);
    for (int c = 0; c < width_; ++c) {
      double change = 0;
      for (int a = 0; a < count(vertices); ++a) {
        change += weights[a] / 2 *
                  dot(gradients_[flat(vertices[a], width_, c)],
                      offset - (points[vertices[a]] - points[vertices[0]]));
      }
      const double least = bounds_[flat(c, 2, 0)];
      const double most = -bounds_[flat(c, 2, 1)];
      row[c] = std::clamp(row[c], least, most);
      constexpr double share = 0.9;
      if (!std::isnan(change))
        row[c] += std::clamp(change, share * (least - row[c]), share * (most - row[c]));
    }
  }

  const Lattice* lattice_;
  BoxTree tree_;
  std::span<const double> values_;
  int width_;
  std::span<const Vec3> gradients_;
  std::vector<double> bounds_;  ///< the least value of each column, and minus the largest
};

}  // namespace

Transferred transfer(const Communicator& comm, const Lattice& source,
                     std::span<const double> values, int width, std::span<const Vec3> points,
                     std::optional<std::span<const Vec3>> gradients) {
  Sampler sampler(source, values, width);
  if (gradients) sampler.use_gradients(comm, *gradients);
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
