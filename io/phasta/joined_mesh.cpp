#include "io/phasta/joined_mesh.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "phasta_core/mesh/builder.hpp"
#include "phasta_core/support/spelling.hpp"

namespace rotini::phasta {
namespace {

/// Works on the nodes of all parts, numbered one part after another.
class Joiner {
 public:
  explicit Joiner(const PartFolder& folder) : folder_(folder) {
    for (int part = 0; part < folder.parts; ++part) {
      parts_.push_back(read_part(folder, part));
      first_node_.push_back(count(points_));
      for (const LocalIndex master : parts_.back().periodic_masters)
        leader_.push_back(first_node_.back() + master);
      points_.insert(points_.end(), parts_.back().points.begin(), parts_.back().points.end());
    }
  }

  JoinedMesh join() && {
    follow_tasks();
    MeshDescription description{.dimension = 3, .points = merge_nodes()};
    const LocalIndex vertices = count(description.points);
    std::size_t cells = 0;
    for (const Part& part : parts_) cells += part.cells.size();
    description.cells.reserve(cells);
    std::vector<LocalIndex> first_cell;
    for (int part = 0; part < folder_.parts; ++part) {
      first_cell.push_back(count(description.cells));
      for (const Cell& cell : std::exchange(parts_[part].cells, {}))
        join_nodes(description.cells.emplace_back(cell), part);
      result_.part_of_cell.resize(description.cells.size(), part);
    }
    description.origin_of_cell = [&](LocalIndex cell) {
      const auto part =
          static_cast<int>(std::ranges::upper_bound(first_cell, cell) - first_cell.begin());
      return Origin{fmt::format("{}: record 'connectivity interior': element {}", name_of(part - 1),
                                cell - first_cell[part - 1] + 1)};
    };
    result_.mesh = build_mesh(std::move(description));
    if (vertices == 0 || count(result_.mesh.points) != vertices) {
      throw input_error(
          {folder_.path.string()},
          "the parts have nodes that no element uses, or no elements. Make the case again.");
    }
    assign_patches();
    collect_node_codes();
    return std::move(result_);
  }

 private:
  [[nodiscard]] std::string name_of(int part) const {
    return folder_.geombc(part + 1).path.string();
  }

  void join_nodes(Cell& cell, int part) const {
    for (LocalIndex& node : cell.corners()) node = vertex_of_node_[first_node_[part] + node];
  }

  /// Points each copy at the node that owns it.
  void follow_tasks() {
    for (int part = 0; part < folder_.parts; ++part) {
      for (const Task& task : parts_[part].tasks) {
        const auto& theirs = parts_[task.peer].tasks;
        const auto other = std::ranges::find_if(
            theirs, [&](const Task& each) { return each.peer == part && each.owns != task.owns; });
        if (other == theirs.end() || other->nodes.size() != task.nodes.size()) {
          throw input_error(
              {name_of(part) + ": record 'ilwork'"},
              "its task with part {} has no match in {}. Use the parts of one partition.",
              task.peer + 1, name_of(task.peer));
        }
        for (std::size_t i = 0; !task.owns && i < task.nodes.size(); ++i) {
          leader_[first_node_[part] + task.nodes[i]] = first_node_[task.peer] + other->nodes[i];
        }
      }
    }
  }

  [[nodiscard]] LocalIndex root_of(LocalIndex node) const {
    constexpr int longest_chain = 64;
    for (int link = 0; link < longest_chain; ++link, node = leader_[node]) {
      if (leader_[node] == node) return node;
    }
    throw input_error({folder_.path.string()},
                      "the records 'ilwork' and 'periodic masters array' make a node its own copy. "
                      "Make the case again.");
  }

  /// Nodes with one root share their unknowns. Those of them in one place are one vertex, and any
  /// other place is a periodic copy. Returns the vertices' positions.
  std::vector<Vec3> merge_nodes() {
    const double tolerance = 1e-10 * bounding_box(points_).diagonal();
    std::vector<Vec3> vertices;
    vertex_of_node_.resize(points_.size());
    for (LocalIndex node = 0; node < count(points_); ++node) {
      if (leader_[node] != node) continue;
      vertex_of_node_[node] = count(vertices);
      vertices.push_back(points_[node]);
    }
    std::map<LocalIndex, std::vector<LocalIndex>> places_of_master;
    for (LocalIndex node = 0; node < count(points_); ++node) {
      if (leader_[node] == node) continue;
      const LocalIndex master = vertex_of_node_[root_of(node)];
      std::vector<LocalIndex>& places =
          places_of_master.try_emplace(master, 1, master).first->second;
      const auto same = std::ranges::find_if(places, [&](LocalIndex vertex) {
        return norm(vertices[vertex] - points_[node]) <= tolerance;
      });
      vertex_of_node_[node] = same != places.end() ? *same : count(vertices);
      if (same != places.end()) continue;
      places.push_back(count(vertices));
      result_.copies.push_back({count(vertices), master});
      vertices.push_back(points_[node]);
    }
    for (int part = 0; part < folder_.parts; ++part) {
      const auto first = vertex_of_node_.begin() + first_node_[part];
      result_.vertices_of_part.emplace_back(first, first + count(parts_[part].points));
    }
    return vertices;
  }

  void assign_patches() {
    std::map<FaceKey, FaceCode> listed_faces;
    for (int part = 0; part < folder_.parts; ++part) {
      for (const Face& face : parts_[part].faces) {
        Cell cell = parts_[part].face_cells[face.cell];
        join_nodes(cell, part);
        std::vector<LocalIndex> corners = reference_cell(cell.shape).sides[face.side];
        for (LocalIndex& corner : corners) corner = cell.vertices[corner];
        listed_faces[face_key(corners)] = face.code;
      }
    }
    Mesh& mesh = result_.mesh;
    mesh.patches.clear();
    std::map<std::optional<FaceCode>, int> patch_of_code;
    std::map<int, int> group_of_surface;
    for (BoundaryFace& face : mesh.boundary) {
      const auto found = listed_faces.extract(face_key(vertices_of(mesh, face)));
      const std::optional<FaceCode> code = found ? std::optional(found.mapped()) : std::nullopt;
      const auto [entry, is_new] = patch_of_code.try_emplace(code, count(mesh.patches));
      face.patch = entry->second;
      if (is_new) {
        result_.face_codes.push_back(code);
        mesh.patches.emplace_back();
      }
      if (!code || code->surface == 0) continue;
      const auto [group, is_new_group] =
          group_of_surface.try_emplace(code->surface, count(mesh.groups));
      if (is_new_group) mesh.groups.push_back({.number = code->surface, .dimension = 2});
      ++mesh.groups[group->second].elements;
      mesh.patches[face.patch].groups = {group->second};
    }
    if (!listed_faces.empty()) {
      throw input_error(
          {folder_.path.string() + ": record 'connectivity boundary'"},
          "{} boundary elements, such as the one at {}, have their faces inside the mesh or "
          "nowhere in it. Make the case again, with conditions on its boundary only.",
          listed_faces.size(), format_point(mesh.points[listed_faces.begin()->first[0]], 3));
    }
  }

  void collect_node_codes() {
    std::map<LocalIndex, NodeCode> by_vertex;
    for (int part = 0; part < folder_.parts; ++part) {
      for (NodeCode code : parts_[part].node_codes) {
        const LocalIndex node = first_node_[part] + code.node;
        code.node = vertex_of_node_[node];
        // The owner's conditions hold, and copies get its values.
        if (by_vertex.try_emplace(code.node, code).second || leader_[node] == node)
          by_vertex[code.node] = code;
      }
    }
    for (const auto& [vertex, code] : by_vertex) result_.node_codes.push_back(code);
    for (PeriodicVertex& copy : result_.copies) {
      const auto code = by_vertex.find(static_cast<LocalIndex>(copy.vertex));
      if (code == by_vertex.end() || code->second.angle == 0) continue;
      const Mat3 turn = rotation_matrix({0, 0, 1}, code->second.angle);
      const Vec3& from = result_.mesh.points[copy.master];
      const Vec3& to = result_.mesh.points[copy.vertex];
      copy.rotation =
          norm(turn * from - to) < norm(transposed(turn) * from - to) ? turn : transposed(turn);
    }
  }

  PartFolder folder_;
  std::vector<Part> parts_;
  std::vector<LocalIndex> first_node_;
  std::vector<Vec3> points_;
  std::vector<LocalIndex> leader_;  ///< the node that each is a copy of, or itself
  std::vector<LocalIndex> vertex_of_node_;
  JoinedMesh result_;
};

}  // namespace

JoinedMesh join_parts(const PartFolder& folder) {
  refuse_packed_files(folder);
  return Joiner(folder).join();
}

}  // namespace rotini::phasta
