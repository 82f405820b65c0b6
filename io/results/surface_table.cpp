#include "io/results/surface_table.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>

#include "io/results/history.hpp"
#include "phasta_core/space/boundary_geometry.hpp"
#include "solvers/monitors/samples.hpp"

namespace rotini {
namespace {

using Row = std::vector<double>;
using Edge = std::array<GlobalIndex, 2>;  ///< with the fluid on its left

/// A row ends with ∫ N n dΓ and ∫ N dΓ.
constexpr int share_columns = 4;

/// This rank's rows, each after its vertex's number: the position, the fields, and its shares.
std::vector<double> own_rows(const Space& space, std::span<const int> patches,
                             const std::vector<NamedField>& fields) {
  std::map<LocalIndex, FaceShare> shares;
  for (const FaceShare& share : face_shares(space)) {
    if (std::ranges::count(patches, share.patch) == 0) continue;
    shares[share.node].normal += share.normal;
    shares[share.node].area += share.area;
  }
  std::vector<double> rows;
  for (LocalIndex vertex = 0; vertex < space.nodes(); ++vertex) {
    const auto found = shares.find(space.node_of_vertex(vertex));
    if (found == shares.end()) continue;
    const auto& [node, share] = *found;
    rows.push_back(static_cast<double>(space.mesh().vertex_ids[vertex]));
    std::ranges::copy(space.position(node), std::back_inserter(rows));
    for (const NamedField& field : fields) {
      std::ranges::copy(field.values.row(node), std::back_inserter(rows));
      if (field.values.components == 2) rows.push_back(0);
    }
    std::ranges::copy(share.normal, std::back_inserter(rows));
    rows.push_back(share.area);
  }
  return rows;
}

std::vector<Edge> own_edges(const Mesh& mesh, std::span<const int> patches) {
  std::vector<Edge> edges;
  for (const BoundaryFace& face : mesh.boundary) {
    if (mesh.dimension != 2 || std::ranges::count(patches, face.patch) == 0) continue;
    const std::vector<LocalIndex> ends = vertices_of(mesh, face);
    edges.push_back({mesh.vertex_ids[ends[0]], mesh.vertex_ids[ends[1]]});
  }
  return edges;
}

/// The vertices along the curves that the edges form. Without edges, they keep their order.
std::vector<GlobalIndex> along_curves(const std::map<GlobalIndex, Row>& rows,
                                      const std::vector<Edge>& edges) {
  std::multimap<GlobalIndex, GlobalIndex> previous;
  std::set<GlobalIndex> have_next;
  for (const auto& [from, to] : std::set(edges.begin(), edges.end())) {
    previous.emplace(to, from);
    have_next.insert(from);
  }
  const auto place = [&](GlobalIndex vertex) {
    return std::tuple(rows.at(vertex)[0], rows.at(vertex)[1], vertex);
  };
  std::vector<GlobalIndex> starts;
  for (const auto& [vertex, row] : rows) starts.push_back(vertex);
  if (edges.empty()) return starts;
  // The ends of open curves come first, so that none is entered in its middle.
  std::ranges::sort(starts, std::greater(), [&](GlobalIndex vertex) {
    return std::pair(!have_next.contains(vertex), place(vertex));
  });

  std::set<GlobalIndex> listed;
  std::vector<std::vector<GlobalIndex>> curves;
  for (const GlobalIndex start : starts) {
    if (!listed.insert(start).second) continue;
    std::vector<GlobalIndex>& curve = curves.emplace_back(1, start);
    for (auto step = previous.find(start);
         step != previous.end() && listed.insert(step->second).second;
         step = previous.find(step->second))
      curve.push_back(step->second);
    if (!have_next.contains(start) && place(curve.back()) < place(start))
      std::ranges::reverse(curve);
  }
  std::ranges::sort(curves, {},
                    [&](const std::vector<GlobalIndex>& curve) { return place(curve[0]); });
  return joined(curves);
}

}  // namespace

std::string surface_table(const Space& space, std::span<const int> patches,
                          const std::vector<NamedField>& fields) {
  std::vector<std::string> columns{"x", "y", "z"};
  for (const NamedField& field : fields) {
    for (int c = 0; c < (field.values.components == 2 ? 3 : field.values.components); ++c)
      columns.push_back(column_name(field, c));
  }
  columns.insert(columns.end(), {"normal.x", "normal.y", "normal.z", "area"});
  const int width = count(columns);

  const std::vector<double> gathered =
      joined(space.comm().gather(own_rows(space, patches, fields)));
  const std::vector<Edge> edges = joined(space.comm().gather(own_edges(space.mesh(), patches)));
  std::map<GlobalIndex, Row> rows;
  for (auto next = gathered.begin(); next != gathered.end(); next += width + 1) {
    const auto [entry, is_new] =
        rows.try_emplace(static_cast<GlobalIndex>(*next), next + 1, next + 1 + width);
    for (int c = width - share_columns; !is_new && c < width; ++c) entry->second[c] += next[1 + c];
  }

  std::ranges::transform(columns, columns.begin(), csv_text);
  std::string text = fmt::format("{}\n", fmt::join(columns, ","));
  for (const GlobalIndex vertex : along_curves(rows, edges)) {
    Row& row = rows.at(vertex);
    for (int c = width - share_columns; c < width - 1 && row.back() > 0; ++c) row[c] /= row.back();
    text += fmt::format("{}\n", fmt::join(row, ","));
  }
  return text;
}

}  // namespace rotini
