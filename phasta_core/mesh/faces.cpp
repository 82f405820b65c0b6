#include "phasta_core/mesh/faces.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace rotini {
namespace {

/// A side of a cell, among those that share its lowest vertex.
struct Filed {
  std::array<LocalIndex, 3> others;  ///< the rest of the key
  LocalIndex cell;
  std::int8_t side;
  bool forward;
};

void sort_key(FaceKey& key) {
  for (const auto& [low, high] : {std::pair(0, 1), {2, 3}, {0, 2}, {1, 3}, {1, 2}}) {
    const LocalIndex least = std::min(key[low], key[high]);
    key[high] = std::max(key[low], key[high]);
    key[low] = least;
  }
}

/// Whether the lowest vertex is followed by the lower of its two neighbours.
bool runs_forward(const FaceKey& cycle, int size) {
  if (size == 2) return cycle[0] < cycle[1];
  bool forward = false;
  const LocalIndex lowest = std::ranges::min(cycle);
  for (int i = 0, before = size - 2, at = size - 1; i < size; before = at, at = i++) {
    forward |= static_cast<int>(cycle[at] == lowest) & static_cast<int>(cycle[i] < cycle[before]);
  }
  return forward;
}

/// Visits each side with its vertices in the order in which the cell goes round them, padded as a
/// key.
template <typename Visitor>
void for_each_side(const Mesh& mesh, const Visitor& visit) {
  for (LocalIndex index = 0; index < count(mesh.cells); ++index) {
    const Cell& cell = mesh.cells[index];
    const auto& sides = reference_cell(cell.shape).sides;
    for (int side = 0; side < count(sides); ++side) {
      const std::vector<int>& corners = sides[side];
      const auto vertex = [&](int i) {
        return i < count(corners) ? cell.vertices[corners[i]] : no_vertex;
      };
      visit(CellSide{index, side}, FaceKey{vertex(0), vertex(1), vertex(2), vertex(3)},
            count(corners));
    }
  }
}

}  // namespace

FaceKey face_key(std::span<const LocalIndex> vertices) {
  FaceKey key{no_vertex, no_vertex, no_vertex, no_vertex};
  std::ranges::copy(vertices, key.begin());
  sort_key(key);
  return key;
}

GlobalFaceKey global_face_key(const Mesh& mesh, const CellSide& face) {
  GlobalFaceKey key{INT64_MAX, INT64_MAX, INT64_MAX, INT64_MAX};
  std::ranges::transform(vertices_of(mesh, face), key.begin(),
                         [&](LocalIndex vertex) { return mesh.vertex_ids[vertex]; });
  std::ranges::sort(key);
  return key;
}

void for_each_face(const Mesh& mesh,
                   const std::function<void(const FaceKey&, std::span<const FaceSide>)>& visit) {
  // Filed by lowest vertex, so that only short lists need searching.
  std::vector<std::size_t> ends(mesh.points.size() + 1);
  for_each_side(mesh, [&](const CellSide&, const FaceKey& cycle, int) {
    ++ends[std::ranges::min(cycle) + 1];
  });
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<Filed> filed(ends.back());
  for_each_side(mesh, [&](const CellSide& side, const FaceKey& cycle, int size) {
    FaceKey key = cycle;
    sort_key(key);
    filed[ends[key[0]]++] = {{key[1], key[2], key[3]},
                             side.cell,
                             static_cast<std::int8_t>(side.side),
                             runs_forward(cycle, size)};
  });

  // Within a list, the sides that also share their second vertex are chained.
  std::vector<int> chain_of_vertex(mesh.points.size(), -1);
  std::vector<int> next_in_chain;
  std::vector<FaceSide> sharing;
  for (LocalIndex vertex = 0; vertex < count(mesh.points); ++vertex) {
    const std::span list(filed.data() + (vertex > 0 ? ends[vertex - 1] : 0),
                         filed.data() + ends[vertex]);
    next_in_chain.resize(list.size());
    for (int i = count(list) - 1; i >= 0; --i) {
      next_in_chain[i] = std::exchange(chain_of_vertex[list[i].others[0]], i);
    }
    for (int first = 0; first < count(list); ++first) {
      if (list[first].side < 0) continue;  // visited
      const auto [second, third, fourth] = list[first].others;
      chain_of_vertex[second] = -1;
      sharing.clear();
      for (int i = first; i >= 0; i = next_in_chain[i]) {
        Filed& each = list[i];
        if (each.others[1] != third || each.others[2] != fourth) continue;
        sharing.push_back({{each.cell, std::exchange(each.side, -1)}, each.forward});
      }
      visit({vertex, second, third, fourth}, sharing);
    }
  }
}

}  // namespace rotini
