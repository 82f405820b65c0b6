#include "app/mesh_description.hpp"

#include "phasta_core/mesh/mesh_quality.hpp"

namespace rotini {

void describe_parts(const Console& console, std::span<const BoundingBox> parts, int dimension) {
  constexpr int most_listed = 8;
  console.line("connected parts: {}", parts.size());
  for (int part = 0; count(parts) > 1 && part < std::min(count(parts), most_listed); ++part)
    console.line("  part {}: {}", part + 1, format_box(parts[part], dimension));
}

void describe_quality(const Console& console, const Communicator& comm, const Mesh& mesh) {
  const auto describe = [&](std::string_view name, const CellFigure& figure) {
    console.line("{}: mean {:.3g}, worst {:.3g} in the cell at {}", name, figure.mean, figure.worst,
                 format_point(figure.worst_place, mesh.dimension));
  };
  describe("aspect ratio", aspect_ratios(comm, mesh));
  describe("skewness", skewness(comm, mesh));
}

void describe_heights(const Console& console, const Communicator& comm, const Mesh& mesh,
                      const std::string& name, std::span<const int> patches) {
  const auto [least, mean, most] = first_cell_heights(comm, mesh, patches);
  if (most > 0)
    console.line("first cell height on '{}': mean {:.3g}, from {:.3g} to {:.3g}", name, mean, least,
                 most);
}

}  // namespace rotini
