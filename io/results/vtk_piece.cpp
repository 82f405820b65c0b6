#include "io/results/vtk_piece.hpp"

#include <zlib.h>

#include <bit>

#include "io/results/vtk_cells.hpp"

namespace rotini {
namespace {

std::string attributes(const NamedField& field) {
  return fmt::format(R"(type="Float64" Name="{}" NumberOfComponents="{}")", field.name,
                     vtk_components(field.values.components));
}

constexpr std::string_view point_attributes = R"(type="Float64" NumberOfComponents="3")";

/// Appends an array in VTK's compressed form to `data`, and returns its tag.
template <typename T>
std::string append_array(std::string_view tag_attributes, const std::vector<T>& values,
                         std::string& data) {
  constexpr std::uint64_t block_bytes = 1 << 20;
  const std::uint64_t total = values.size() * sizeof(T);
  // The number of blocks, their size, the size of a shorter last one, and each compressed size.
  std::vector<std::uint64_t> header{(total + block_bytes - 1) / block_bytes, block_bytes,
                                    total % block_bytes};
  std::string blocks;
  for (std::uint64_t first = 0; first < total; first += block_bytes) {
    const uLong bytes = std::min(block_bytes, total - first);
    uLongf length = compressBound(bytes);
    const std::size_t start = blocks.size();
    blocks.resize(start + length);
    const int status =
        compress2(reinterpret_cast<Bytef*>(&blocks[start]), &length,
                  reinterpret_cast<const Bytef*>(values.data()) + first, bytes, Z_BEST_SPEED);
    require(status == Z_OK, "zlib could not compress an array");
    blocks.resize(start + length);
    header.push_back(length);
  }
  const std::size_t offset = data.size();
  data.append(reinterpret_cast<const char*>(header.data()), header.size() * sizeof(header[0]));
  data += blocks;
  return fmt::format("<DataArray {} format=\"appended\" offset=\"{}\"/>\n", tag_attributes, offset);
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
  std::vector<std::int64_t> offsets;
  std::vector<std::uint8_t> types;
  for (const Cell& cell : mesh.cells) {
    append_in_vtk_order(cell.shape, cell.corners(), connectivity);
    offsets.push_back(std::ssize(connectivity));
    types.push_back(vtk_type(cell.shape));
  }
  geometry_tags_ = "<Points>\n" + append_array(point_attributes, mesh.points, geometry_data_);
  geometry_tags_ += "</Points>\n<Cells>\n";
  geometry_tags_ +=
      append_array(R"(type="Int32" Name="connectivity")", connectivity, geometry_data_);
  geometry_tags_ += append_array(R"(type="Int64" Name="offsets")", offsets, geometry_data_);
  geometry_tags_ += append_array(R"(type="UInt8" Name="types")", types, geometry_data_);
  geometry_tags_ += "</Cells>\n";
}

std::string VtkPiece::encode(const std::vector<NamedField>& fields) const {
  const Mesh& mesh = space_->mesh();
  std::string data = geometry_data_;
  std::string text = vtk_header("UnstructuredGrid");
  text += fmt::format(
      "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n{}"
      "<PointData>\n",
      mesh.points.size(), mesh.cells.size(), geometry_tags_);
  for (const NamedField& field : fields) {
    const int components = vtk_components(field.values.components);
    std::vector<double> values(flat(count(mesh.points), components));
    for (LocalIndex vertex = 0; vertex < count(mesh.points); ++vertex) {
      store_vector(field.values[space_->node_of_vertex(vertex)], values, vertex, components,
                   components);
    }
    text += append_array(attributes(field), values, data);
  }
  text += "</PointData>\n</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_";
  text += data;
  return text += "\n</AppendedData>\n</VTKFile>\n";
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
  text += "</PPointData>\n";
  for (const std::string& piece : pieces) text += fmt::format("<Piece Source=\"{}\"/>\n", piece);
  return text += "</PUnstructuredGrid>\n</VTKFile>\n";
}

}  // namespace rotini
