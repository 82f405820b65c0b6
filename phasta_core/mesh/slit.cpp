#include "phasta_core/mesh/slit.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "phasta_core/mesh/faces.hpp"
#include "phasta_core/mesh/fingerprint.hpp"
#include "phasta_core/mesh/partition.hpp"
#include "phasta_core/support/disjoint_sets.hpp"

namespace rotini {
namespace {

/// The ranks hold runs of vertices in turn, as the places where all that is known of one meets.
struct Homes {
  [[nodiscard]] int of(GlobalIndex vertex) const {
    return static_cast<int>(vertex * ranks / vertices);
  }

  int ranks;
  GlobalIndex vertices;
};

/// For each vertex, whether it is on a slit of any rank. Collective.
std::vector<bool> vertices_on_slits(const Communicator& comm, const Mesh& mesh, const Homes& homes,
                                    const std::vector<CellSide>& sides) {
  PerRank<GlobalIndex> marks(comm.size());
  for (const CellSide& side : sides) {
    for (const LocalIndex vertex : vertices_of(mesh, side))
      marks[homes.of(mesh.vertex_ids[vertex])].push_back(mesh.vertex_ids[vertex]);
  }
  std::vector<GlobalIndex> marked = joined(comm.exchange(marks));
  std::ranges::sort(marked);

  PerRank<GlobalIndex> questions(comm.size());
  for (const GlobalIndex id : mesh.vertex_ids) questions[homes.of(id)].push_back(id);
  questions = comm.exchange(questions);
  for (std::vector<GlobalIndex>& list : questions)
    std::erase_if(list, [&](GlobalIndex id) { return !std::ranges::binary_search(marked, id); });
  marked = joined(comm.exchange(questions));
  std::ranges::sort(marked);
  std::vector<bool> result;
  for (const GlobalIndex id : mesh.vertex_ids)
    result.push_back(std::ranges::binary_search(marked, id));
  return result;
}

/// A cell at a vertex of a slit.
struct Corner {
  static constexpr int most_faces = 4;  // at the apex of a pyramid

  GlobalIndex vertex = 0;
  GlobalIndex cell_key = 0;
  int rank = 0;
  LocalIndex cell = 0;
  int place = 0;  ///< among the cell's vertices
  int faces = 0;
  std::array<GlobalFaceKey, most_faces> open_faces{};  ///< those at the vertex that are not slit
};

PerRank<Corner> corners_on_slits(const Communicator& comm, const Mesh& mesh, const Homes& homes,
                                 const std::vector<CellSide>& sides) {
  const std::vector<bool> is_on_slit = vertices_on_slits(comm, mesh, homes, sides);
  std::set<std::pair<LocalIndex, int>> closed;
  for (const auto& [cell, side] : sides) closed.emplace(cell, side);
  PerRank<Corner> corners(comm.size());
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    const auto& its_sides = reference_cell(mesh.cells[cell].shape).sides;
    for (int place = 0; place < vertex_count(mesh.cells[cell].shape); ++place) {
      const LocalIndex vertex = mesh.cells[cell].vertices[place];
      if (!is_on_slit[vertex]) continue;
      Corner corner{mesh.vertex_ids[vertex], cell_key(mesh, cell), comm.rank(), cell, place};
      for (int side = 0; side < count(its_sides); ++side) {
        if (std::ranges::count(its_sides[side], place) > 0 && !closed.contains({cell, side}))
          corner.open_faces[corner.faces++] = global_face_key(mesh, {cell, side});
      }
      corners[homes.of(corner.vertex)].push_back(corner);
    }
  }
  return corners;
}

/// The sets of one vertex's cells that open faces connect.
DisjointSets::Groups fans_of(std::span<const Corner> corners) {
  DisjointSets sets(count(corners));
  std::map<GlobalFaceKey, int> first_at_face;
  for (int k = 0; k < count(corners); ++k) {
    for (const GlobalFaceKey& face : std::span(corners[k].open_faces).first(corners[k].faces))
      sets.join(k, first_at_face.try_emplace(face, k).first->second);
  }
  return sets.groups();
}

/// Gives a cell the copy of a vertex.
struct Change {
  LocalIndex cell;
  int place;
  GlobalIndex copy;
};

}  // namespace

void slit(const Communicator& comm, Mesh& mesh, const std::vector<CellSide>& sides) {
  const Homes homes{comm.size(), count_vertices(comm, mesh)};
  std::vector<Corner> corners = joined(comm.exchange(corners_on_slits(comm, mesh, homes, sides)));
  std::ranges::sort(corners, {},
                    [](const Corner& each) { return std::pair(each.vertex, each.cell_key); });

  PerRank<Change> changes(comm.size());
  GlobalIndex copies = 0;
  for (auto first = corners.begin(); first != corners.end();) {
    const auto last =
        std::ranges::upper_bound(first, corners.end(), first->vertex, {}, &Corner::vertex);
    const DisjointSets::Groups fans = fans_of({first, last});
    for (const int fan : fans.of_item) {
      if (fan > 0) changes[first->rank].push_back({first->cell, first->place, copies + fan - 1});
      ++first;
    }
    copies += fans.size - 1;
  }
  const GlobalIndex first_copy = homes.vertices + comm.sum_before(copies);
  for (std::vector<Change>& list : changes) {
    for (Change& change : list) change.copy += first_copy;
  }

  std::map<GlobalIndex, LocalIndex> vertex_of_copy;
  for (const auto& [cell, place, copy] : joined(comm.exchange(changes))) {
    LocalIndex& vertex = mesh.cells[cell].vertices[place];
    const auto [entry, is_new] = vertex_of_copy.try_emplace(copy, count(mesh.points));
    if (is_new) {
      mesh.points.push_back(Vec3(mesh.points[vertex]));
      mesh.vertex_ids.push_back(copy);
    }
    vertex = entry->second;
  }
  drop_unused_points(mesh);  // a rank may have only the copy's side
}

}  // namespace rotini
