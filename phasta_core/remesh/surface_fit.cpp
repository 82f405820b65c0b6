#include "phasta_core/remesh/surface_fit.hpp"

#include <algorithm>
#include <map>

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/mesh/faces.hpp"
#include "phasta_core/mesh/neighbours.hpp"
#include "phasta_core/remesh/sheet_network.hpp"

namespace rotini::remesh {
namespace {

/// What all faces of a sheet share.
struct SheetLabel {
  int patch = none;
  int inner_patch = none;
  int zone_behind = 0;
  int zone_ahead = none;

  auto operator<=>(const SheetLabel&) const = default;
};

/// A side of a cell that lies on the surface.
struct SurfaceSide : CellSide {
  SheetLabel label;
  bool is_behind = true;
};

/// A segment, a triangle, or half of a quadrilateral, as the cell behind it sees it.
struct SourceFace {
  GlobalFaceKey key{};
  std::array<GlobalIndex, 3> vertices{};
  SheetLabel label;
  CubicPiece piece;
};

/// Collective.
std::vector<SurfaceSide> surface_sides(const Communicator& comm, const Mesh& mesh) {
  std::map<std::pair<LocalIndex, int>, SurfaceSide> sides;
  const auto add = [&](const CellSide& side) -> SurfaceSide& {
    const SurfaceSide blank{side, {.zone_behind = mesh.cells[side.cell].zone}};
    return sides.try_emplace({side.cell, side.side}, blank).first->second;
  };
  for (const BoundaryFace& face : mesh.boundary) add(face).label.patch = face.patch;
  if (mesh.zones.size() > 1) {
    for_each_neighbour(comm, mesh, [&](const CellSide& side, const NeighbourCell& beyond) {
      if (beyond.zone == mesh.cells[side.cell].zone) return;
      add(side).label.zone_ahead = beyond.zone;
      add(side).is_behind = mesh.cells[side.cell].zone < beyond.zone;
    });
  }
  for (const InnerFace& face : mesh.inner_faces) {
    add(face).label.inner_patch = face.patch;
    add(face).is_behind = face.is_behind;
  }
  std::vector<SurfaceSide> list;
  for (const auto& [place, side] : sides) list.push_back(side);
  return list;
}

/// The piece between 2 or 3 corners of a cell.
CubicPiece piece_of(const Mesh& mesh, LocalIndex cell, std::span<const int> corners) {
  std::vector<Vec3> points;
  for (const int a : corners) points.push_back(mesh.points[mesh.cells[cell].vertices[a]]);
  CubicPiece piece = CubicPiece::between(points);
  if (mesh.order_of(cell) == 1) return piece;
  // The control points of a flat piece are evenly spaced.
  points.clear();
  for (const int a : corners) points.push_back(reference_cell(mesh.cells[cell].shape).vertices[a]);
  const CubicPiece reference = CubicPiece::between(points);
  const CellMap map(mesh, cell);
  for (int k = 3; k < CubicPiece::size; ++k) piece.controls[k] += map.bend(reference.controls[k]);
  return CubicPiece::through(piece.controls, piece.is_segment);
}

/// Those of all ranks, in the order of their keys. Collective.
std::vector<SourceFace> gather_faces(const Communicator& comm, const Mesh& mesh,
                                     std::span<const SurfaceSide> sides) {
  std::vector<SourceFace> own;
  for (const SurfaceSide& side : sides) {
    if (!side.is_behind) continue;
    const Cell& cell = mesh.cells[side.cell];
    const std::vector<int>& round = reference_cell(cell.shape).sides[side.side];
    std::vector<std::vector<int>> pieces{round};
    if (round.size() == 4)
      pieces = {{round[0], round[1], round[2]}, {round[0], round[2], round[3]}};
    for (const std::vector<int>& corners : pieces) {
      SourceFace& face = own.emplace_back(SourceFace{
          global_face_key(mesh, side), {}, side.label, piece_of(mesh, side.cell, corners)});
      for (int k = 0; k < count(corners); ++k)
        face.vertices[k] = mesh.vertex_ids[cell.vertices[corners[k]]];
    }
  }
  std::vector<SourceFace> all = joined(comm.gather(std::move(own)));
  std::ranges::stable_sort(all, {}, &SourceFace::key);
  comm.broadcast_sequence(all);
  return all;
}

/// Whether the pieces all lie in one plane, or on one line.
bool is_flat(const std::vector<CubicPiece>& pieces) {
  const Vec3 direction = pieces[0].flat_direction();
  return std::ranges::all_of(pieces, [&](const CubicPiece& piece) {
    const double tolerance = Smoothness::flat_below * piece.box().diagonal();
    return std::ranges::all_of(piece.controls, [&](const Vec3& point) {
      const Vec3 offset = point - piece.controls[0];
      return (piece.is_segment ? norm(cross(offset, direction))
                               : std::abs(dot(offset, direction))) <= tolerance;
    });
  });
}

/// The features of some faces, and how each face and each edge lies on them.
class FeatureFinder {
 public:
  FeatureFinder(std::vector<SourceFace> faces, int dimension, Smoothness smoothness)
      : faces_(std::move(faces)) {
    std::map<SheetLabel, int> numbers;
    std::vector<NetworkSegment> segments;
    std::vector<NetworkFacet> facets;
    for (const auto& [key, vertices, label, piece] : faces_) {
      const int number = numbers.try_emplace(label, count(numbers)).first->second;
      if (dimension == 2) segments.push_back({{vertices[0], vertices[1]}, number, piece});
      if (dimension == 3) facets.push_back({vertices, number, piece});
    }
    dimension == 2 ? take_curves(segments, smoothness) : take_sheets(facets, smoothness);
    for (int face = 0; face < count(faces_); ++face) {
      features_[sheets_[face]].patch = faces_[face].label.patch;
      features_[sheets_[face]].inner_patch = faces_[face].label.inner_patch;
    }
    for (Feature& feature : features_) {
      if (is_flat(feature.pieces)) feature.pieces = std::vector<CubicPiece>();
    }
  }

  [[nodiscard]] SurfaceMark mark_of(const Mesh& mesh, const SurfaceSide& side) const {
    const auto face =
        std::ranges::lower_bound(faces_, global_face_key(mesh, side), {}, &SourceFace::key);
    SurfaceMark mark{side, {sheets_[face - faces_.begin()], !side.is_behind}};
    const std::vector<LocalIndex> vertices = vertices_of(mesh, side);
    for (int k = 0; k < count(vertices); ++k) {
      const GlobalIndex from = mesh.vertex_ids[vertices[k]];
      if (std::ranges::binary_search(corners_, from)) mark.corners |= 1U << k;
      if (vertices.size() != 3) continue;
      const GlobalIndex to = mesh.vertex_ids[vertices[(k + 1) % 3]];
      if (const auto ridge = ridges_.find(std::minmax(from, to)); ridge != ridges_.end())
        mark.ridges[k] = {ridge->second.feature, ridge->second.is_reversed != (to < from)};
    }
    return mark;
  }

  [[nodiscard]] std::vector<Feature> take_features() { return std::move(features_); }

 private:
  /// The sides of a 2D mesh that have one label all point the same way along their curve.
  void take_curves(std::span<NetworkSegment> segments, Smoothness smoothness) {
    CurveNetwork network = trace_curves(segments, smoothness);
    features_.resize(network.curves);
    for (int k = 0; const OnFeature& place : network.places) {
      features_[place.feature].pieces.push_back(segments[k++].piece);
      sheets_.push_back(place.feature);
    }
    corners_ = std::move(network.corners);
  }

  void take_sheets(std::span<NetworkFacet> facets, Smoothness smoothness) {
    SheetNetwork network = trace_sheets(facets, smoothness);
    features_.resize(network.sheets + network.ridges.curves);
    sheets_ = std::move(network.sheet_of_facet);
    for (int k = 0; const NetworkFacet& facet : facets)
      features_[sheets_[k++]].pieces.push_back(facet.piece);
    for (int k = 0; const auto& [ends, label, piece] : network.segments) {
      OnFeature place = network.ridges.places[k++];
      place.feature += network.sheets;
      features_[place.feature].pieces.push_back(place.is_reversed ? piece.reversed() : piece);
      ridges_[{ends[0], ends[1]}] = place;
    }
    corners_ = std::move(network.ridges.corners);
  }

  std::vector<SourceFace> faces_;
  std::vector<Feature> features_;
  std::vector<int> sheets_;                                          ///< of each face
  std::map<std::pair<GlobalIndex, GlobalIndex>, OnFeature> ridges_;  ///< from the lower vertex
  std::vector<GlobalIndex> corners_;
};

}  // namespace

SurfaceFit fit_surface(const Communicator& comm, const Mesh& mesh) {
  const std::vector<SurfaceSide> sides = surface_sides(comm, mesh);
  FeatureFinder finder(gather_faces(comm, mesh, sides), mesh.dimension,
                       {.is_given = comm.any(!mesh.curves.empty())});
  std::vector<SurfaceMark> marks;
  for (const SurfaceSide& side : sides) marks.push_back(finder.mark_of(mesh, side));
  return {SourceSurface(finder.take_features()), std::move(marks)};
}

}  // namespace rotini::remesh
