#include "phasta_core/remesh/curving.hpp"

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/mesh/shared_vertices.hpp"
#include "phasta_core/space/lattice.hpp"

namespace rotini::remesh {
namespace {

/// How far a node of the lattice lies from its place in the straight cell.
struct NodeBend {
  /// A later reason overrules an earlier one.
  enum Reason : std::uint8_t { blend, sheet, ridge, kept_cell };

  Vec3 shift;
  Reason reason = blend;
};

class CellCurver {
 public:
  /// The mesh's simplices are straight.
  CellCurver(const Communicator& comm, const Mesh& mesh, int order)
      : mesh_(&mesh),
        lattice_(comm, mesh, Degree{order}),
        shared_(comm, lattice_.fine_mesh()),
        element_(
            &reference_element(mesh.dimension == 2 ? Shape::triangle : Shape::tetrahedron, order)),
        bends_(lattice_.fine_mesh().points.size()) {
    for (const Vec3& node : reference_element(element_->shape(), order + 2).nodes())
      samples_.push_back(element_->modes().at(node));
  }

  void follow(const SourceSurface& surface, const std::vector<SurfaceMark>& marks) {
    for (const SurfaceMark& mark : marks) {
      if (!is_simplex(mesh_->cells[mark.cell].shape)) continue;
      for_each_marked(*mesh_, mark,
                      [&](const OnFeature& place, std::span<const LocalIndex> vertices) {
                        project(surface, mark.cell, place, vertices);
                      });
    }
    for (LocalIndex cell = 0; cell < count(mesh_->cells); ++cell) {
      if (is_simplex(mesh_->cells[cell].shape)) continue;
      const CellMap map(*mesh_, cell);
      for (int a = 0; const LocalIndex node : lattice_.vertices(cell))
        bends_[node] = {map.bend(lattice_.element(cell).nodes()[a++]), NodeBend::kept_cell};
    }
    shared_.combine(
        bends_, [](const NodeBend& a, const NodeBend& b) { return b.reason > a.reason ? b : a; });
  }

  /// Halves the bends of the cells that fold, and in the end removes them.
  void unfold() {
    constexpr int halvings = 3;
    constexpr int most_rounds = 20;
    for (int round = 0; round < most_rounds; ++round) {
      std::vector<int> folds(bends_.size());
      for (LocalIndex cell = 0; cell < count(mesh_->cells); ++cell) {
        if (!is_simplex(mesh_->cells[cell].shape) || !is_folded(cell)) continue;
        for (const LocalIndex node : lattice_.vertices(cell)) folds[node] = 1;
      }
      if (!shared_.comm().any(std::ranges::count(folds, 1) > 0)) return;
      shared_.sum(folds);
      for (LocalIndex node = 0; node < count(bends_); ++node) {
        if (folds[node] > 0 && bends_[node].reason != NodeBend::kept_cell)
          bends_[node].shift = (round < halvings ? 0.5 : 0) * bends_[node].shift;
      }
    }
  }

  [[nodiscard]] Curve curve_of(LocalIndex cell) const {
    const std::vector<Vec3> shifts = shifts_of(cell);
    return shifts.empty() ? Curve() : curve_through(*element_, shifts);
  }

 private:
  [[nodiscard]] Vec3 straight_position(LocalIndex cell, int node) const {
    return map_point(element_->shape(), points_of(*mesh_, mesh_->cells[cell]),
                     element_->nodes()[node])
        .position;
  }

  void project(const SourceSurface& surface, LocalIndex cell, const OnFeature& place,
               std::span<const LocalIndex> vertices) {
    const std::span<const LocalIndex> all = mesh_->cells[cell].corners();
    std::vector<int> corners;
    for (const LocalIndex vertex : vertices)
      corners.push_back(static_cast<int>(std::ranges::find(all, vertex) - all.begin()));
    const NodeBend::Reason reason =
        count(vertices) < mesh_->dimension ? NodeBend::ridge : NodeBend::sheet;
    // The inside of a plane face follows its edges, like a face within the mesh.
    if (!surface.is_curved(place.feature) && vertices.size() == 3) return;
    for (const int a : element_->nodes_within(corners)) {
      NodeBend& bend = bends_[lattice_.vertices(cell)[a]];
      if (a < count(all) || bend.reason >= reason) continue;
      bend = {{}, reason};
      if (!surface.is_curved(place.feature)) continue;
      const Vec3 point = straight_position(cell, a);
      bend.shift =
          surface.project(place.feature, point, direction_of(*mesh_, vertices, place)).position -
          point;
    }
  }

  /// At the nodes of a simplex, or none if it is straight.
  [[nodiscard]] std::vector<Vec3> shifts_of(LocalIndex cell) const {
    const std::span<const LocalIndex> nodes = lattice_.vertices(cell);
    const auto is_straight = [&](LocalIndex node) { return bends_[node].shift == Vec3(); };
    if (std::ranges::all_of(nodes, is_straight)) return {};
    std::vector<Vec3> shifts;
    for (const LocalIndex node : nodes) shifts.push_back(bends_[node].shift);
    // At order 3 a triangle has one inner node. An edge's quadratic bend λ_a λ_b is 1/9 there, and
    // 1/5 at each of the edge's two nodes.
    for (const Entity& entity : element_->entities()) {
      if (entity.corners.size() != 3 || bends_[nodes[entity.first]].reason != NodeBend::blend)
        continue;
      Vec3 sum;
      for (const int a : element_->nodes_within(entity.corners)) sum += shifts[a];
      shifts[entity.first] = (5.0 / 18) * sum;
    }
    return shifts;
  }

  [[nodiscard]] bool is_folded(LocalIndex cell) const {
    std::vector<Vec3> positions = shifts_of(cell);
    if (positions.empty()) return false;
    for (int a = 0; a < count(positions); ++a) positions[a] += straight_position(cell, a);
    const CellMap map(*element_, positions);
    constexpr double least_share = 0.2;
    const double least =
        least_share * (mesh_->dimension == 2 ? 2 : 6) * simplex_volume(*mesh_, mesh_->cells[cell]);
    return std::ranges::any_of(samples_, [&](const Expansion::Samples& modes) {
      return determinant(map(modes).jacobian) < least;
    });
  }

  const Mesh* mesh_;
  Lattice lattice_;
  SharedVertices shared_;
  const ReferenceElement* element_;
  std::vector<Expansion::Samples> samples_;  ///< where the Jacobian is checked
  std::vector<NodeBend> bends_;
};

}  // namespace

void curve_cells(const Communicator& comm, const SourceSurface& surface, int order,
                 FittedMesh& fitted) {
  Mesh& mesh = fitted.mesh;
  CellCurver curver(comm, mesh, order);
  curver.follow(surface, fitted.marks);
  curver.unfold();
  mesh.curves.resize(mesh.cells.size());
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    if (is_simplex(mesh.cells[cell].shape)) mesh.curves[cell] = curver.curve_of(cell);
  }
  if (!comm.any(
          std::ranges::any_of(mesh.curves, [](const Curve& curve) { return curve.order > 1; })))
    mesh.curves.clear();
}

}  // namespace rotini::remesh
