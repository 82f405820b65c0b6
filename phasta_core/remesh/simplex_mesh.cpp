#include "phasta_core/remesh/simplex_mesh.hpp"

#include <numeric>

namespace rotini::remesh {
namespace {

/// Between two unit vectors, as the length of their chord.
float angle_between(const Vec3& first, const Vec3& second) {
  return static_cast<float>(norm(first - second));
}

/// The place of a point along Morton's curve through a box.
std::uint64_t morton_key(const Vec3& point, const BoundingBox& box) {
  constexpr int bits = 21;
  const double scale = ((1 << bits) - 1) / box.diagonal();
  std::uint64_t key = 0;
  for (int i = 0; i < 3; ++i) {
    const auto steps = static_cast<std::uint64_t>((point[i] - box.min[i]) * scale);
    for (int bit = 0; bit < bits; ++bit) key |= ((steps >> bit) & 1U) << ((3 * bit) + i);
  }
  return key;
}

}  // namespace

LocalIndex SimplexMesh::add_vertex(const Site& where, const VertexStatus& how) {
  sites_.push_back(where);
  statuses_.push_back(how);
  return vertices() - 1;
}

void SimplexMesh::drop_last_vertex() {
  sites_.pop_back();
  statuses_.pop_back();
}

void SimplexMesh::lock_edge(LocalIndex a, LocalIndex b) {
  const auto [low, high] = std::minmax(status(a).origin, status(b).origin);
  if (low >= count(locked_edges_)) locked_edges_.resize(low + 1);
  locked_edges_[low].push_back(high);
}

bool SimplexMesh::is_edge_locked(LocalIndex a, LocalIndex b) const {
  if (!are_locked(a, b)) return false;
  const auto [low, high] = std::minmax(status(a).origin, status(b).origin);
  return low < count(locked_edges_) && std::ranges::count(locked_edges_[low], high) > 0;
}

std::span<const LocalIndex> SimplexMesh::neighbours(LocalIndex vertex, Kind kind) {
  const SimplexSet& simplices = sets_[kind];
  seen_in_call_.resize(sites_.size());
  neighbours_.resize(std::max(neighbours_.size(), (4 * simplices.round(vertex).size()) + 1));
  // Local copies, which the stores below cannot be suspected of changing.
  const unsigned call = seen_in_call_[vertex] = ++calls_;
  unsigned* const seen = seen_in_call_.data();
  LocalIndex* const list = neighbours_.data();
  const int corners = kind == cell ? dimension_ + 1 : 4 - kind;
  std::size_t found = 0;
  for (const LocalIndex item : simplices.round(vertex)) {
    const std::array<LocalIndex, 4> others = simplices[item].vertices;
    for (int k = 0; k < corners; ++k) {
      list[found] = others[k];  // without a branch, which could not be predicted
      found += std::exchange(seen[others[k]], call) != call ? 1 : 0;
    }
  }
  return std::span(neighbours_).first(found);
}

float SimplexMesh::quality(const Simplex& simplex) const {
  const Site& first = sites_[simplex.vertices[0]];
  const Site& second = sites_[simplex.vertices[1]];
  const Site& third = sites_[simplex.vertices[2]];
  const Vec3 a = second.position - first.position;
  const Vec3 b = third.position - first.position;
  Metric sum = first.metric + second.metric + third.metric;
  if (dimension_ == 2) {
    const double squares =
        sum.squared_length(a) + sum.squared_length(b) + sum.squared_length(b - a);
    const double ratio =
        2 * std::numbers::sqrt3 * cross(a, b)[2] * std::sqrt(sum.determinant(2)) / squares;
    return static_cast<float>(ratio * ratio * ratio);
  }
  const Site& fourth = sites_[simplex.vertices[3]];
  const Vec3 c = fourth.position - first.position;
  sum += fourth.metric;
  // The squares of the six edges add up to these.
  const double squares =
      (4 * (sum.squared_length(a) + sum.squared_length(b) + sum.squared_length(c))) -
      sum.squared_length(a + b + c);
  const double volume = dot(a, cross(b, c));  // six times
  return static_cast<float>(432 * volume * std::abs(volume) * sum.determinant(3) /
                            (squares * squares * squares));
}

float SimplexMesh::worst_of(std::span<const LocalIndex> some) const {
  float worst = 1;
  for (const LocalIndex item : some) worst = std::min(worst, cells()[item].rating);
  return worst;
}

Site SimplexMesh::site_between(LocalIndex a, LocalIndex b, double share) const {
  const Metric log_metric = (1 - share) * site(a).log_metric + share * site(b).log_metric;
  return {position(a) + share * (position(b) - position(a)), exponential(log_metric, dimension_),
          log_metric};
}

Vec3 SimplexMesh::direction(const Simplex& simplex) const {
  const auto& [a, b, c, d] = simplex.vertices;
  const Vec3 chord = position(b) - position(a);
  return normalized(c == none ? chord : cross(chord, position(c) - position(a)));
}

Vec3 SimplexMesh::onto_feature(const Simplex& near, const Vec3& point) const {
  if (!surface_->is_curved(near.tag)) return point;
  return surface_->project(near.tag, point, direction(near)).position;
}

float SimplexMesh::tilt(const Simplex& simplex) const {
  if (!surface_->is_curved(simplex.tag)) return 0;
  Vec3 centre;
  for (const LocalIndex vertex : simplex.corners())
    centre += position(vertex) / count(simplex.corners());
  const Vec3 own = direction(simplex);
  return angle_between(own, surface_->project(simplex.tag, centre, own).direction);
}

bool SimplexMesh::rate_on_feature(Simplex& simplex, const Vec3& direction_before,
                                  float worst_tilt) const {
  constexpr float most_tilt = 0.3F;
  constexpr float for_the_shift = 0.04F;  // of its centre, to where the feature has turned a little
  const float turn = angle_between(direction(simplex), direction_before);
  if (!(turn < 1.2F)) return false;
  if (!surface_->is_curved(simplex.tag)) return true;
  simplex.rating += turn + for_the_shift;
  if (simplex.rating > most_tilt) simplex.rating = tilt(simplex);
  return simplex.rating <= std::max(most_tilt, worst_tilt);
}

bool SimplexMesh::add_copy(int kind, LocalIndex item, LocalIndex vertex, LocalIndex in_place_of,
                           float least_quality, Cavity& cavity) const {
  const SimplexSet& simplices = sets_[kind];
  Simplex& copy = cavity.added[kind].emplace_back(simplices[item].with(vertex, in_place_of));
  if (kind == cell) return (copy.rating = quality(copy)) >= least_quality;
  float worst_tilt = 0;
  for (const LocalIndex old : cavity.removed[kind])
    worst_tilt = std::max(worst_tilt, simplices[old].rating);
  return rate_on_feature(copy, direction(simplices[item]), worst_tilt);
}

void SimplexMesh::apply(const Cavity& cavity) {
  for (const int kind : {cell, face, segment}) {
    for (const LocalIndex item : cavity.removed[kind]) sets_[kind].remove(item);
    for (const Simplex& simplex : cavity.added[kind]) {
      sets_[kind].add(simplex);
      for (const LocalIndex vertex : simplex.corners()) touch(vertex);
    }
  }
}

void SimplexMesh::compact() {
  BoundingBox box;
  for (const Site& each : sites_) box.add(each.position);
  std::vector<std::pair<std::uint64_t, LocalIndex>> order;
  for (LocalIndex vertex = 0; vertex < vertices(); ++vertex) {
    if (!cells().round(vertex).empty())
      order.emplace_back(morton_key(position(vertex), box), vertex);
  }
  std::ranges::sort(order);
  std::vector<LocalIndex> new_vertex(sites_.size(), none);
  std::vector<Site> sites;
  std::vector<VertexStatus> statuses;
  sites.reserve(order.size() + (order.size() / 2));
  for (const auto& [key, vertex] : order) {
    new_vertex[vertex] = count(sites);
    sites.push_back(sites_[vertex]);
    statuses.push_back(statuses_[vertex]);
  }
  sites_ = std::move(sites);
  statuses_ = std::move(statuses);
  for (SimplexSet& simplices : sets_) simplices.renumber(new_vertex);
}

}  // namespace rotini::remesh
