#include "io/results/vtk_piece.hpp"

#include <algorithm>
#include <bit>

#include "io/encodings.hpp"
#include "io/results/vtk_cells.hpp"

namespace rotini {
namespace {

std::string attributes(const NamedField& field) {
  return fmt::format(R"(type="Float64" Name="{}" NumberOfComponents="{}")", field.name,
                     vtk_components(field.values.components));
}

constexpr std::string_view point_attributes = R"(type="Float64" NumberOfComponents="3")";

/// An array in VTK's compressed form, as text. Raw appended data would be a quarter smaller, but is
/// not XML, and ParaView 5.11 fails on it with the current libexpat.
template <typename T>
std::string data_array(std::string_view tag_attributes, const std::vector<T>& values) {
  constexpr std::uint64_t block_bytes = 1 << 20;
  const std::uint64_t total = values.size() * sizeof(T);
  // The number of blocks, their size, the size of a shorter last one, and each compressed size.
  std::vector<std::uint64_t> header{(total + block_bytes - 1) / block_bytes, block_bytes,
                                    total % block_bytes};
  const std::string_view bytes(reinterpret_cast<const char*>(values.data()), total);
  std::string blocks;
  for (std::uint64_t first = 0; first < total; first += block_bytes) {
    const std::size_t start = blocks.size();
    append_compressed(bytes.substr(first, block_bytes), blocks);
    header.push_back(blocks.size() - start);
  }
  const std::string_view header_bytes(reinterpret_cast<const char*>(header.data()),
                                      header.size() * sizeof(header[0]));
  return fmt::format("<DataArray {} format=\"binary\">{}{}</DataArray>\n", tag_attributes,
                     base64(header_bytes), base64(blocks));
}

constexpr std::string_view zone_attributes = R"(type="Int32" Name="zone")";

}  // namespace

std::string vtk_header(std::string_view type) {
  return fmt::format(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"{}\" version=\"1.0\" byte_order=\"{}\" "
      "header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n",
      type, std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian");
}

struct VtkPiece::Cells {
  void end_cell(std::uint8_t type) {
    offsets.push_back(count(connectivity));
    types.push_back(type);
  }

  std::vector<LocalIndex> connectivity;
  std::vector<LocalIndex> offsets;
  std::vector<std::uint8_t> types;
};

VtkPiece::VtkPiece(const Space& space) : space_(&space) {
  const Mesh& mesh = space.mesh();
  Cells cells;
  for (const Cell& cell : mesh.cells) {
    append_in_vtk_order(cell.shape, cell.corners(), cells.connectivity);
    cells.end_cell(vtk_type(cell.shape));
  }
  encode_geometry(cells);
  if (std::ranges::all_of(mesh.zones, [](const Zone& zone) { return zone.region.number == 0; }))
    return;
  std::vector<std::int32_t> numbers(cells_);
  for (LocalIndex cell = 0; cell < cells_; ++cell) numbers[cell] = mesh.region_of(cell).number;
  zones_ = data_array(zone_attributes, numbers);
}

VtkPiece::VtkPiece(const Space& space, std::span<const int> patches) : space_(&space) {
  constexpr std::array<std::uint8_t, max_side_vertices + 1> type_by_size{
      0, 0, 3, vtk_type(Shape::triangle), vtk_type(Shape::quadrilateral)};
  Cells cells;
  for (const BoundaryFace& face : space.mesh().boundary) {
    if (std::ranges::count(patches, face.patch) == 0) continue;
    const std::vector<LocalIndex> corners = vertices_of(space.mesh(), face);
    std::ranges::copy(corners, std::back_inserter(cells.connectivity));
    cells.end_cell(type_by_size[corners.size()]);
  }
  std::vector<LocalIndex>& vertices = vertices_.emplace(cells.connectivity);
  sort_unique(vertices);
  for (LocalIndex& vertex : cells.connectivity)
    vertex = static_cast<LocalIndex>(std::ranges::lower_bound(vertices, vertex) - vertices.begin());
  encode_geometry(cells);
}

std::string VtkPiece::encode_points() const {
  std::vector<Vec3> positions(points());
  for (LocalIndex point = 0; point < points(); ++point)
    positions[point] = space_->position(node_of(point));
  return "<Points>\n" + data_array(point_attributes, positions) + "</Points>\n";
}

void VtkPiece::encode_geometry(const Cells& cells) {
  cells_ = count(cells.types);
  if (!space_->has_moved()) geometry_ = encode_points();
  geometry_ += "<Cells>\n";
  geometry_ += data_array(R"(type="Int32" Name="connectivity")", cells.connectivity);
  geometry_ += data_array(R"(type="Int32" Name="offsets")", cells.offsets);
  geometry_ += data_array(R"(type="UInt8" Name="types")", cells.types);
  geometry_ += "</Cells>\n";
  geometry_.shrink_to_fit();
}

std::string VtkPiece::encode(const std::vector<NamedField>& fields) const {
  std::string text = vtk_header("UnstructuredGrid");
  text += fmt::format(
      "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n{}{}"
      "<PointData>\n",
      points(), cells_, space_->has_moved() ? encode_points() : "", geometry_);
  for (const NamedField& field : fields) {
    const int components = vtk_components(field.values.components);
    std::vector<double> values(flat(points(), components));
    for (LocalIndex point = 0; point < points(); ++point)
      std::ranges::copy(field.values.row(node_of(point)), &values[flat(point, components)]);
    text += data_array(attributes(field), values);
  }
  text += "</PointData>\n<CellData>\n" + zones_;
  for (const NamedField& field : fields) {
    if (field.of_cells)
      text += data_array(attributes(field), in_vtk_rows(*field.of_cells, field.values.components));
  }
  return text += "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

std::string VtkPiece::index(const std::vector<NamedField>& fields,
                            const std::vector<std::string>& pieces) const {
  std::string text = vtk_header("PUnstructuredGrid");
  text += fmt::format(
      "<PUnstructuredGrid GhostLevel=\"0\">\n<PPoints>\n<PDataArray {}/>\n"
      "</PPoints>\n<PPointData>\n",
      point_attributes);
  for (const NamedField& field : fields)
    text += fmt::format("<PDataArray {}/>\n", attributes(field));
  text += "</PPointData>\n<PCellData>\n";
  if (!zones_.empty()) text += fmt::format("<PDataArray {}/>\n", zone_attributes);
  for (const NamedField& field : fields) {
    if (field.of_cells) text += fmt::format("<PDataArray {}/>\n", attributes(field));
  }
  text += "</PCellData>\n";
  for (const std::string& piece : pieces) text += fmt::format("<Piece Source=\"{}\"/>\n", piece);
  return text += "</PUnstructuredGrid>\n</VTKFile>\n";
}

}  // namespace rotini
