#include "phasta_core/mesh/faces.hpp"

#include <algorithm>
#include <numeric>

namespace rotini {
namespace {

/// The face's vertices in the order in which the cell goes round them, padded as a key.
FaceKey cycle_of(const Mesh& mesh, const CellSide& face) {
  const Cell& cell = mesh.cells[face.cell];
  FaceKey cycle{no_vertex, no_vertex, no_vertex, no_vertex};
  std::ranges::transform(reference_cell(cell.shape).sides[face.side], cycle.begin(),
                         [&](int corner) { return cell.vertices[corner]; });
  return cycle;
}

/// Whether the lowest vertex is followed by the lower of its two neighbours.
bool runs_forward(const FaceKey& cycle) {
  const auto size = std::ranges::find(cycle, no_vertex) - cycle.begin();
  if (size == 2) return cycle[0] < cycle[1];
  const auto lowest = std::ranges::min_element(cycle) - cycle.begin();
  return cycle[(lowest + 1) % size] < cycle[(lowest + size - 1) % size];
}

template <typename Visitor>
void for_each_side(const Mesh& mesh, const Visitor& visit) {
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    const int sides = count(reference_cell(mesh.cells[cell].shape).sides);
    for (int side = 0; side < sides; ++side) {
      visit(CellSide{cell, side}, std::ranges::min(cycle_of(mesh, {cell, side})));
    }
  }
}

}  // namespace

FaceKey face_key(std::span<const LocalIndex> vertices) {
  FaceKey key{no_vertex, no_vertex, no_vertex, no_vertex};
  std::ranges::copy(vertices, key.begin());
  std::ranges::sort(key);
  return key;
}

void for_each_face(const Mesh& mesh,
                   const std::function<void(const FaceKey&, std::span<const CellSide>)>& visit) {
  // Bucket the sides by their lowest vertex, so that only short lists need sorting.
  std::vector<std::size_t> starts(mesh.points.size() + 1);
  for_each_side(mesh, [&](const CellSide&, LocalIndex lowest) { ++starts[lowest + 1]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<CellSide> sides(starts.back());
  std::vector<std::size_t> next = starts;
  for_each_side(mesh,
                [&](const CellSide& side, LocalIndex lowest) { sides[next[lowest]++] = side; });

  std::vector<std::pair<FaceKey, std::size_t>> bucket;
  std::vector<CellSide> sharing;
  for (std::size_t vertex = 0; vertex < mesh.points.size(); ++vertex) {
    bucket.clear();
    for (std::size_t i = starts[vertex]; i < starts[vertex + 1]; ++i) {
      bucket.emplace_back(face_key(cycle_of(mesh, sides[i])), i);
    }
    std::ranges::sort(bucket);
    for (std::size_t i = 0; i < bucket.size(); ++i) {
      sharing.push_back(sides[bucket[i].second]);
      if (i + 1 == bucket.size() || bucket[i + 1].first != bucket[i].first) {
        visit(bucket[i].first, sharing);
        sharing.clear();
      }
    }
  }
}

bool face_each_other(const Mesh& mesh, const CellSide& first, const CellSide& second) {
  return runs_forward(cycle_of(mesh, first)) != runs_forward(cycle_of(mesh, second));
}

}  // namespace rotini
