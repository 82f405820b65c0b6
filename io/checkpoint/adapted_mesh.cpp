#include "io/checkpoint/adapted_mesh.hpp"

#include <map>

#include "io/checkpoint/checkpoint_tables.hpp"
#include "io/hdf5/stored_mesh.hpp"
#include "phasta_core/remesh/remesh.hpp"

namespace rotini {
namespace {

using remesh::CubicPiece;
using remesh::Feature;
using remesh::OnFeature;
using remesh::SurfaceMark;

constexpr int feature_width = 4;  // patch, inner patch, pieces, and whether those are segments
constexpr int piece_width = 3 * CubicPiece::size;
constexpr int mark_width = 7;  // cell, side, sheet, three ridges, and corners

/// One more than the feature, with a minus sign if it is reversed. Zero for none.
GlobalIndex code_of(const OnFeature& place) {
  return (place.is_reversed ? -1 : 1) * (place.feature + 1);
}
OnFeature place_of(GlobalIndex code) { return {static_cast<int>(std::abs(code)) - 1, code < 0}; }

template <typename T>
std::vector<T> read_whole(const Hdf5File& file, const char* name, int width) {
  const Hdf5File::Extent extent = file.extent(name);
  expect(file, extent.width == width, name);
  return file.read_table<T>(name, {0, extent.rows});
}

void write_surface(Hdf5File& file, const remesh::SourceSurface& surface) {
  std::vector<GlobalIndex> features;
  std::vector<double> controls;
  for (const auto& [patch, inner_patch, pieces] :
       file.comm().is_root() ? surface.features() : std::span<const Feature>()) {
    features.insert(features.end(), {patch, inner_patch, count(pieces),
                                     !pieces.empty() && pieces[0].is_segment ? 1 : 0});
    for (const CubicPiece& piece : pieces) {
      for (const Vec3& point : piece.controls)
        controls.insert(controls.end(), point.begin(), point.end());
    }
  }
  file.write_table<GlobalIndex>("source/features", features, feature_width);
  file.write_table<double>("source/pieces", controls, piece_width);
}

std::vector<Feature> read_features(const Hdf5File& file, const Mesh& source) {
  const auto rows = read_whole<GlobalIndex>(file, "source/features", feature_width);
  const auto controls = read_whole<double>(file, "source/pieces", piece_width);
  std::vector<Feature> features;
  LocalIndex next = 0;
  bool in_range = true;
  for (std::size_t i = 0; in_range && i < rows.size(); i += feature_width) {
    in_range = std::min(rows[i], rows[i + 1]) >= remesh::none && rows[i] < count(source.patches) &&
               rows[i + 1] < count(source.inner_patches) &&
               rows[i + 2] <= (count(controls) - (3 * next)) / piece_width;
    Feature& feature =
        features.emplace_back(Feature{static_cast<int>(rows[i]), static_cast<int>(rows[i + 1])});
    for (GlobalIndex k = 0; in_range && k < rows[i + 2]; ++k) {
      CubicPiece& piece = feature.pieces.emplace_back(CubicPiece{.is_segment = rows[i + 3] != 0});
      for (Vec3& point : piece.controls) point = load_vector(controls, next++, 3, 3);
    }
  }
  expect(file, in_range, "source/features");
  return features;
}

std::vector<SurfaceMark> read_marks(const Hdf5File& file, const Mesh& mesh, int features) {
  const std::vector<GlobalIndex> rows = read_side_table(file, "source/marks", mesh, mark_width);
  std::vector<SurfaceMark> marks;
  bool in_range = true;
  for (std::size_t i = 0; i < rows.size(); i += mark_width) {
    for (const GlobalIndex code : std::span(rows).subspan(i + 2, 4))
      in_range = in_range && code >= -features && code <= features && rows[i + 2] != 0;
    marks.push_back({{static_cast<LocalIndex>(rows[i]), static_cast<int>(rows[i + 1])},
                     place_of(rows[i + 2]),
                     {place_of(rows[i + 3]), place_of(rows[i + 4]), place_of(rows[i + 5])},
                     static_cast<unsigned>(rows[i + 6])});
  }
  expect(file, in_range, "source/marks");
  return marks;
}

/// For each vertex that a thin wall has copied, the copy's number and its own.
std::vector<GlobalIndex> copies_of_vertices(const Mesh& mesh, const Mesh& slit) {
  std::map<GlobalIndex, GlobalIndex> originals;
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    for (int corner = 0; const LocalIndex vertex : mesh.cells[cell].corners()) {
      const GlobalIndex copy = slit.vertex_ids[slit.cells[cell].vertices[corner++]];
      if (copy != mesh.vertex_ids[vertex]) originals[copy] = mesh.vertex_ids[vertex];
    }
  }
  std::vector<GlobalIndex> rows;
  for (const auto& [copy, original] : originals) rows.insert(rows.end(), {copy, original});
  return rows;
}

/// Joins the two sides of the thin walls again. The case will part them.
void close_slits(const Hdf5File& file, Mesh& mesh) {
  const auto rows = read_whole<GlobalIndex>(file, "source/vertex_copies", 2);
  if (rows.empty()) return;
  std::map<GlobalIndex, GlobalIndex> originals;
  for (std::size_t i = 0; i < rows.size(); i += 2) originals[rows[i]] = rows[i + 1];
  std::map<GlobalIndex, LocalIndex> first_with_id;
  for (LocalIndex vertex = 0; GlobalIndex & id : mesh.vertex_ids) {
    if (const auto original = originals.find(id); original != originals.end())
      id = original->second;
    first_with_id.try_emplace(id, vertex++);
  }
  for (Cell& cell : mesh.cells) {
    for (LocalIndex& vertex : cell.corners()) vertex = first_with_id[mesh.vertex_ids[vertex]];
  }
  drop_unused_points(mesh);
  remesh::sort_vertices(mesh);
}

}  // namespace

double stored_bytes(const MeshLineage& lineage, const remesh::FittedMesh& fitted) {
  double values = (mark_width + (2.0 * max_side_vertices)) * count(fitted.marks);
  for (const Feature& feature : lineage.surface.features())
    values += feature_width + (piece_width * static_cast<double>(feature.pieces.size()));
  return 8 * values;
}

void write_lineage(Hdf5File& file, const MeshLineage& lineage, const remesh::FittedMesh& fitted,
                   const Mesh& written) {
  file.write_text("source/fingerprint", lineage.fingerprint);
  file.write_number("adaptations", static_cast<double>(lineage.adaptations));
  write_surface(file, lineage.surface);
  std::vector<GlobalIndex> rows;
  for (const SurfaceMark& mark : fitted.marks) {
    rows.insert(rows.end(), {mark.cell, mark.side, code_of(mark.sheet), code_of(mark.ridges[0]),
                             code_of(mark.ridges[1]), code_of(mark.ridges[2]), mark.corners});
  }
  write_side_table(file, "source/marks", fitted.mesh, std::move(rows), mark_width);
  file.write_table<GlobalIndex>("source/vertex_copies", copies_of_vertices(fitted.mesh, written),
                                2);
}

std::optional<AdaptedMesh> read_adapted_mesh(const Hdf5File& file, const Mesh& source) {
  const std::optional<double> adaptations = file.read_number("adaptations");
  if (!adaptations) return std::nullopt;
  const std::string fingerprint = fingerprint_text(file.comm(), source);
  if (fingerprint == file.read_text("mesh/fingerprint"))
    return std::nullopt;  // the case names it as its mesh
  if (fingerprint != file.read_text("source/fingerprint")) {
    throw input_error(
        {file.path().string()},
        "the checkpoint's mesh was adapted from another mesh than the case's. Restart with "
        "the mesh that the run began with, or carry its solution over with initial.checkpoint.");
  }
  AdaptedMesh adapted{{read_mesh(file)},
                      {remesh::SourceSurface(read_features(file, source)), fingerprint,
                       static_cast<long>(*adaptations)}};
  const remesh::SourceSurface& surface = adapted.lineage.surface;
  Mesh& mesh = adapted.fitted.mesh;
  expect(file, mesh.zones.size() == source.zones.size(), "mesh/labels");
  adapted.fitted.marks = read_marks(file, mesh, count(surface.features()));
  close_slits(file, mesh);
  mesh.groups = source.groups;
  mesh.patches = source.patches;
  mesh.inner_patches = source.inner_patches;
  mesh.zones = source.zones;
  remesh::list_faces(surface, adapted.fitted);
  if (stored_parts(file) != file.comm().size())
    adapted.fitted = remesh::rebalanced(file.comm(), std::move(adapted.fitted), surface);
  return adapted;
}

}  // namespace rotini
