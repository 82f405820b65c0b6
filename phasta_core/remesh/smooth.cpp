#include "phasta_core/remesh/operations.hpp"

namespace rotini::remesh {
namespace {

class VertexSmoother {
 public:
  VertexSmoother(SimplexMesh& mesh, float wanted_quality) : mesh_(&mesh), wanted_(wanted_quality) {}

  bool smooth(LocalIndex vertex) {
    vertex_ = vertex;
    kind_ = mesh_->kind_of(vertex);
    const float worst = mesh_->worst_of(mesh_->cells().round(vertex));
    const Vec3 pull = pull_of_edges();
    constexpr double least_move = 0.05;  // in the metric
    if (mesh_->site(vertex).metric.squared_length(pull) > least_move * least_move) {
      const float least = std::min(worst, wanted_);
      if (move(pull, least) || move(pull / 2, least)) return true;
    }
    if (worst >= wanted_ / 2) return false;
    const Vec3 way = along_feature(way_to_better_worst());
    return move(0.3 * way, 1.1F * worst) || move(0.1 * way, 1.1F * worst);
  }

 private:
  /// The shift after which the edges, as springs of length 1, are about in balance. Edges far from
  /// that length count for more.
  [[nodiscard]] Vec3 pull_of_edges() const {
    Vec3 sum;
    double weights = 0;
    for (const LocalIndex other : mesh_->neighbours(vertex_, kind_)) {
      const double length = mesh_->length(vertex_, other);
      const double stretch = length - 1;
      const double weight =
          1 + (8 * std::min(1.0, stretch * stretch / std::min(1.0, length * length)));
      sum += (weight * stretch / length) * (mesh_->position(other) - mesh_->position(vertex_));
      weights += weight;
    }
    const int freedom = kind_ == SimplexMesh::cell ? mesh_->dimension() : 3 - kind_;
    return (0.5 + (0.4 * freedom)) / weights * sum;
  }

  /// To where the vertex would make its worst cell as regular as the opposite side allows.
  [[nodiscard]] Vec3 way_to_better_worst() const {
    const SimplexSet& cells = mesh_->cells();
    const Simplex& cell = cells[std::ranges::min(
        cells.round(vertex_), {}, [&](LocalIndex item) { return cells[item].rating; })];
    const int d = mesh_->dimension();
    const Mat3 edges = edges_from_vertex(cell);
    const Vec3 centre = (edges[0] + edges[1] + (d == 3 ? edges[2] : Vec3())) / d;
    Vec3 normal = cross(edges[1] - edges[0], d == 3 ? edges[2] - edges[0] : edges[2]);
    if (dot(normal, centre) > 0) normal = -1 * normal;
    const Metric& metric = mesh_->site(vertex_).metric;
    const Vec3 up = metric.solve(normal, d);
    double squares = 0;
    for (int k = 0; k < d; ++k) squares += metric.squared_length(edges[k] - edges[(k + 1) % d]);
    const double height_squared = (d + 1) / (2.0 * d) * squares / d;
    return centre + std::sqrt(height_squared / dot(up, normal)) * up;
  }

  /// To the other corners of a cell. In 2D the third row is along z.
  [[nodiscard]] Mat3 edges_from_vertex(const Simplex& cell) const {
    Mat3 edges = Mat3::identity();
    for (int k = 0; const LocalIndex other : cell.corners()) {
      if (other != vertex_) edges[k++] = mesh_->position(other) - mesh_->position(vertex_);
    }
    return edges;
  }

  [[nodiscard]] const Simplex& own_feature() const {
    return mesh_->set(kind_)[mesh_->set(kind_).round(vertex_)[0]];
  }

  /// The part of a shift that keeps the vertex on its sheet or its curve.
  [[nodiscard]] Vec3 along_feature(const Vec3& shift) const {
    if (kind_ == SimplexMesh::cell) return shift;
    const Vec3 direction = mesh_->direction(own_feature());
    const Metric& metric = mesh_->site(vertex_).metric;
    if (kind_ == SimplexMesh::segment)
      return (dot(metric.matrix() * direction, shift) / metric.squared_length(direction)) *
             direction;
    const Vec3 across = metric.solve(direction, 3);
    const Vec3 within = shift - (dot(direction, shift) / dot(direction, across)) * across;
    return within - dot(direction, within) * direction;  // to the last bit, along an axis
  }

  /// From the cell that the shift leads into.
  [[nodiscard]] Metric log_metric_after(const Vec3& shift) const {
    const SimplexSet& cells = mesh_->cells();
    const Simplex* best = nullptr;
    Vec3 best_shares;
    for (const LocalIndex item : cells.round(vertex_)) {
      const Mat3 edges = edges_from_vertex(cells[item]);
      const Mat3 duals = cofactors(edges);
      const Vec3 shares = duals * shift / dot(duals[0], edges[0]);
      if (best != nullptr && !(std::ranges::min(shares) > std::ranges::min(best_shares))) continue;
      best = &cells[item];
      best_shares = shares;
      if (std::ranges::min(shares) > -0.01) break;
    }
    const Metric& own = mesh_->site(vertex_).log_metric;
    Metric sum = own;
    for (int k = 0; const LocalIndex other : best->corners()) {
      if (other != vertex_)
        sum +=
            std::clamp(best_shares[k++], 0.0, 0.7) * (mesh_->site(other).log_metric + (-1 * own));
    }
    return sum;
  }

  /// Rates the simplices of a kind round the vertex, into `ratings_`.
  bool rate(int kind, float least_quality) {
    const SimplexSet& simplices = mesh_->set(kind);
    ratings_[kind].clear();
    for (const LocalIndex item : simplices.round(vertex_)) {
      Simplex simplex = simplices[item];
      if (kind == SimplexMesh::cell) {
        simplex.rating = mesh_->quality(simplex);
        if (!(simplex.rating >= least_quality)) return false;
      } else if (!mesh_->rate_on_feature(simplex, directions_[kind][ratings_[kind].size()],
                                         simplex.rating)) {
        return false;
      }
      ratings_[kind].push_back(simplex.rating);
    }
    return true;
  }

  bool move(const Vec3& shift, float least_quality) {
    Site after{mesh_->position(vertex_) + shift};
    if (kind_ != SimplexMesh::cell)
      after.position = mesh_->onto_feature(own_feature(), after.position);
    after.log_metric = log_metric_after(shift);
    after.metric = exponential(after.log_metric, mesh_->dimension());
    for (const int kind : {SimplexMesh::face, SimplexMesh::segment}) {
      directions_[kind].clear();
      for (const LocalIndex item : mesh_->set(kind).round(vertex_))
        directions_[kind].push_back(mesh_->direction(mesh_->set(kind)[item]));
    }
    const Site before = std::exchange(mesh_->site(vertex_), after);
    for (int kind = 0; kind < 3; ++kind) {
      if (rate(kind, std::max(flat_quality, least_quality))) continue;
      mesh_->site(vertex_) = before;
      return false;
    }
    for (int kind = 0; kind < 3; ++kind) {
      for (int k = 0; const LocalIndex item : mesh_->set(kind).round(vertex_))
        mesh_->set(kind).set_rating(item, ratings_[kind][k++]);
    }
    mesh_->touch(vertex_);
    // A small move is no reason to look at the neighbours again.
    if (after.metric.squared_length(shift) < 0.01) return true;
    for (const LocalIndex other : mesh_->neighbours(vertex_)) mesh_->touch(other);
    return true;
  }

  SimplexMesh* mesh_;
  float wanted_;
  LocalIndex vertex_ = 0;
  SimplexMesh::Kind kind_ = SimplexMesh::cell;
  std::array<std::vector<float>, 3> ratings_;
  std::array<std::vector<Vec3>, 3> directions_;  ///< of the faces and segments before the move
};

}  // namespace

int smooth_vertices(SimplexMesh& mesh, int since, float wanted_quality) {
  VertexSmoother smoother(mesh, wanted_quality);
  int moves = 0;
  for (LocalIndex vertex = 0; vertex < mesh.vertices(); ++vertex) {
    if (mesh.status(vertex).changed_at >= since && mesh.is_free(vertex))
      moves += smoother.smooth(vertex) ? 1 : 0;
  }
  return moves;
}

}  // namespace rotini::remesh
