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

std::string points_of(const Space& space) {
  std::vector<Vec3> points(space.nodes());
  for (LocalIndex vertex = 0; vertex < space.nodes(); ++vertex)
    points[vertex] = space.position(space.node_of_vertex(vertex));
  return "<Points>\n" + data_array(point_attributes, points) + "</Points>\n";
}

}  // namespace

std::string vtk_header(std::string_view type) {
  return fmt::format(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"{}\" version=\"1.0\" byte_order=\"{}\" "
      "header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n",
      type, std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian");
}

VtkPiece::VtkPiece(const Space& space) : space_(&space) {
  const Mesh& mesh = space.mesh();
  std::vector<LocalIndex> connectivity;
  std::vector<LocalIndex> offsets;
  std::vector<std::uint8_t> types;
  for (const Cell& cell : mesh.cells) {
    append_in_vtk_order(cell.shape, cell.corners(), connectivity);
    offsets.push_back(count(connectivity));
    types.push_back(vtk_type(cell.shape));
  }
  if (!space.has_moved()) geometry_ = points_of(space);
  geometry_ += "<Cells>\n";
  geometry_ += data_array(R"(type="Int32" Name="connectivity")", connectivity);
  geometry_ += data_array(R"(type="Int32" Name="offsets")", offsets);
  geometry_ += data_array(R"(type="UInt8" Name="types")", types);
  geometry_ += "</Cells>\n";
  geometry_.shrink_to_fit();
}

std::string VtkPiece::encode(const std::vector<NamedField>& fields) const {
  const Mesh& mesh = space_->mesh();

  std::string text = vtk_header("UnstructuredGrid");
  text += fmt::format(
      "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n{}{}"
      "<PointData>\n",
      mesh.points.size(), mesh.cells.size(), space_->has_moved() ? points_of(*space_) : "",
      geometry_);
  for (const NamedField& field : fields) {
    const int components = vtk_components(field.values.components);
    std::vector<double> values(flat(count(mesh.points), components));
    for (LocalIndex vertex = 0; vertex < count(mesh.points); ++vertex) {
      std::ranges::copy(field.values.row(space_->node_of_vertex(vertex)),
                        &values[flat(vertex, components)]);
    }
    text += data_array(attributes(field), values);
  }
  text += "</PointData>\n<CellData>\n";
  for (const NamedField& field : fields) {
    if (field.of_cells)
      text += data_array(attributes(field), in_vtk_rows(*field.of_cells, field.values.components));
  }
  return text += "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

std::string VtkPiece::index(const std::vector<NamedField>& fields,
                            const std::vector<std::string>& pieces) {
  std::string text = vtk_header("PUnstructuredGrid");
  text += fmt::format(
      "<PUnstructuredGrid GhostLevel=\"0\">\n<PPoints>\n<PDataArray {}/>\n"
      "</PPoints>\n<PPointData>\n",
      point_attributes);
  for (const NamedField& field : fields)
    text += fmt::format("<PDataArray {}/>\n", attributes(field));
  text += "</PPointData>\n<PCellData>\n";
  for (const NamedField& field : fields) {
    if (field.of_cells) text += fmt::format("<PDataArray {}/>\n", attributes(field));
  }
  text += "</PCellData>\n";
  for (const std::string& piece : pieces) text += fmt::format("<Piece Source=\"{}\"/>\n", piece);
  return text += "</PUnstructuredGrid>\n</VTKFile>\n";
}

}  // namespace rotini
