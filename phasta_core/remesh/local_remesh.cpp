#include "phasta_core/remesh/local_remesh.hpp"

#include "phasta_core/remesh/operations.hpp"

namespace rotini::remesh {
namespace {

Shape simplex_shape(int dimension) { return dimension == 2 ? Shape::triangle : Shape::tetrahedron; }

SimplexMesh::Kind kind_of_sides(int dimension) {
  return dimension == 2 ? SimplexMesh::segment : SimplexMesh::face;
}

Simplex side_of(const Simplex& cell, const std::vector<int>& corners) {
  Simplex side;
  for (int k = 0; k < count(corners); ++k) side.vertices[k] = cell.vertices[corners[k]];
  return side;
}

/// Copies the open cells of a mesh, with their marks, into a `SimplexMesh`.
class SimplexLoader {
 public:
  SimplexLoader(const Licence& licence, const MeshInWork& work, SimplexMesh& simplices)
      : licence_(&licence),
        work_(&work),
        simplices_(&simplices),
        places_(work.goals.size(), none) {}

  void load() {
    add_cells();
    for (const SurfaceMark& mark : work_->marks) {
      if (licence_->is_open[mark.cell]) add_mark(mark);
    }
    lock_borders();
    simplices_->compact();
  }

 private:
  LocalIndex place_of(LocalIndex vertex) {
    if (places_[vertex] != none) return places_[vertex];
    const Metric& metric = work_->goals[vertex].metric;
    return places_[vertex] = simplices_->add_vertex(
               {work_->mesh.points[vertex], metric, logarithm(metric, simplices_->dimension())},
               {.origin = vertex, .is_locked = licence_->is_shared[vertex]});
  }

  Simplex simplex_of(std::span<const LocalIndex> vertices, int tag) {
    Simplex simplex{.tag = tag};
    for (int k = 0; k < count(vertices); ++k) simplex.vertices[k] = place_of(vertices[k]);
    return simplex;
  }

  void add_cells() {
    const std::vector<Cell>& cells = work_->mesh.cells;
    for (LocalIndex cell = 0; cell < count(cells); ++cell) {
      if (!licence_->is_open[cell]) continue;
      Simplex simplex = simplex_of(cells[cell].corners(), cells[cell].zone);
      simplex.rating = simplices_->quality(simplex);
      simplices_->set(SimplexMesh::cell).add(simplex);
    }
    for (LocalIndex cell = 0; cell < count(cells); ++cell) {
      if (licence_->is_open[cell]) continue;
      for (const LocalIndex vertex : cells[cell].corners()) {
        if (places_[vertex] != none) simplices_->status(places_[vertex]).is_locked = true;
      }
    }
  }

  void add_mark(const SurfaceMark& mark) {
    for_each_marked(
        work_->mesh, mark, [&](const OnFeature& place, std::span<const LocalIndex> vertices) {
          Simplex simplex = simplex_of(vertices, place.feature);
          if (place.is_reversed) std::swap(simplex.vertices[0], simplex.vertices[1]);
          SimplexSet& set =
              simplices_->set(vertices.size() == 2 ? SimplexMesh::segment : SimplexMesh::face);
          if (set.find(simplex.corners()) != none) return;
          simplex.rating = simplices_->tilt(simplex);
          set.add(simplex);
        });
    const bool is_frozen =
        !is_free_boundary(mark.sheet.feature) && patch_of(mark.sheet.feature) != none;
    for (int k = 0; const LocalIndex vertex : vertices_of(work_->mesh, mark)) {
      VertexStatus& status = simplices_->status(places_[vertex]);
      status.is_corner |= (mark.corners >> k++ & 1U) != 0;
      status.is_locked |= is_frozen;
    }
  }

  [[nodiscard]] int patch_of(int sheet) const {
    return simplices_->surface().features()[sheet].patch;
  }
  [[nodiscard]] bool is_free_boundary(int sheet) const {
    return patch_of(sheet) != none &&
           std::ranges::count(licence_->frozen_patches, patch_of(sheet)) == 0;
  }

  /// Locks the edges of the sides that have neither an open cell nor a free boundary beyond them.
  void lock_borders() {
    const int d = simplices_->dimension();
    const SimplexSet& cells = simplices_->cells();
    const SimplexSet& marked = simplices_->set(kind_of_sides(d));
    const auto is_locked = [&](LocalIndex vertex) { return simplices_->status(vertex).is_locked; };
    for (LocalIndex cell = 0; cell < cells.size(); ++cell) {
      if (std::ranges::count_if(cells[cell].corners(), is_locked) < d) continue;
      for (const std::vector<int>& corners : reference_cell(simplex_shape(d)).sides) {
        const Simplex side = side_of(cells[cell], corners);
        if (!std::ranges::all_of(side.corners(), is_locked) ||
            cells.find(side.corners(), cell) != none)
          continue;
        const LocalIndex mark = marked.find(side.corners());
        if (mark != none && is_free_boundary(marked[mark].tag)) continue;
        for (int k = 0; k < d; ++k)
          simplices_->lock_edge(side.vertices[k], side.vertices[(k + 1) % d]);
      }
    }
  }

  const Licence* licence_;
  const MeshInWork* work_;
  SimplexMesh* simplices_;
  std::vector<LocalIndex> places_;
};

/// How a side or an edge lies on the feature of a simplex with the same vertices.
OnFeature place_on(const Simplex& marked, const Simplex& side) {
  const std::span<const LocalIndex> corners = marked.corners();
  const auto first = std::ranges::find(corners, side.vertices[0]) - corners.begin();
  const bool agrees =
      corners.size() == 2 ? first == 0 : corners[(first + 1) % 3] == side.vertices[1];
  return {marked.tag, !agrees};
}

SurfaceMark mark_of(const SimplexMesh& simplices, const Simplex& marked, const Simplex& side) {
  SurfaceMark mark{.sheet = place_on(marked, side)};
  const SimplexSet& segments = simplices.set(SimplexMesh::segment);
  for (int k = 0; k < simplices.dimension(); ++k) {
    if (simplices.status(side.vertices[k]).is_corner) mark.corners |= 1U << k;
    if (simplices.dimension() == 2) continue;
    const Simplex edge = side_of(side, {k, (k + 1) % 3});
    if (const LocalIndex ridge = segments.find(edge.corners()); ridge != none)
      mark.ridges[k] = place_on(segments[ridge], edge);
  }
  return mark;
}

/// For cells that begin at `first_cell` of the mesh, in the same order.
void store_marks(const SimplexMesh& simplices, LocalIndex first_cell,
                 std::vector<SurfaceMark>& marks) {
  const int d = simplices.dimension();
  const SimplexSet& marked = simplices.set(kind_of_sides(d));
  const std::vector<std::vector<int>>& sides = reference_cell(simplex_shape(d)).sides;
  for (LocalIndex item = 0; item < marked.size(); ++item) {
    const auto is_marked = [&](LocalIndex vertex) { return marked[item].has(vertex); };
    for (const LocalIndex cell : simplices.cells().round(marked[item].vertices[0])) {
      if (std::ranges::count_if(simplices.cells()[cell].corners(), is_marked) < d) continue;
      for (int k = 0; k <= d; ++k) {
        const Simplex side = side_of(simplices.cells()[cell], sides[k]);
        if (!std::ranges::all_of(side.corners(), is_marked)) continue;
        static_cast<CellSide&>(marks.emplace_back(mark_of(simplices, marked[item], side))) = {
            first_cell + cell, k};
      }
    }
  }
}

/// Adds the simplices to the mesh, which still has all its old cells.
void store(SimplexMesh& simplices, const Licence& licence, MeshInWork& work) {
  Mesh& mesh = work.mesh;
  simplices.compact();
  std::vector<LocalIndex> places;
  for (LocalIndex vertex = 0; vertex < simplices.vertices(); ++vertex) {
    const VertexStatus& status = simplices.status(vertex);
    const bool is_poor = simplices.worst_of(simplices.cells().round(vertex)) < fair_quality;
    const bool has_long_edge =
        is_poor && std::ranges::any_of(simplices.neighbours(vertex), [&](LocalIndex other) {
          return simplices.length(vertex, other) > far_too_long;
        });
    if (status.is_locked) {
      bool& is_pending = work.goals[places.emplace_back(status.origin)].is_pending;
      is_pending = has_long_edge || (is_pending && licence.is_shared[status.origin]);
      continue;
    }
    places.push_back(count(mesh.points));
    mesh.points.push_back(simplices.position(vertex));
    mesh.vertex_ids.push_back(none);
    work.goals.push_back({simplices.site(vertex).metric, has_long_edge});
  }
  store_marks(simplices, count(mesh.cells), work.marks);
  mesh.cells.reserve(mesh.cells.size() + simplices.cells().size());
  for (LocalIndex item = 0; item < simplices.cells().size(); ++item) {
    const Simplex& simplex = simplices.cells()[item];
    Cell& cell = mesh.cells.emplace_back(
        Cell{simplex_shape(mesh.dimension), static_cast<ZoneIndex>(simplex.tag)});
    for (int k = 0; k <= mesh.dimension; ++k) cell.vertices[k] = places[simplex.vertices[k]];
  }
  if (!mesh.curves.empty()) mesh.curves.resize(mesh.cells.size());
}

}  // namespace

void remesh_locally(const SourceSurface& surface, const Licence& licence, MeshInWork& work) {
  if (std::ranges::count(licence.is_open, true) == 0) return;
  {
    SimplexMesh simplices(work.mesh.dimension, surface);
    SimplexLoader(licence, work, simplices).load();
    fit_to_metric(simplices);
    store(simplices, licence, work);
  }
  std::vector<bool> is_replaced = licence.is_open;
  is_replaced.resize(work.mesh.cells.size());
  remove_cells(is_replaced, work);
}

}  // namespace rotini::remesh
