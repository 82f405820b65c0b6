#include "app/console.hpp"

#include <algorithm>

#include "phasta_core/support/spelling.hpp"

namespace rotini {

std::string describe_cells(const Communicator& comm, const Mesh& mesh) {
  std::vector<std::string> parts;
  for (const Shape shape : all_shapes) {
    const GlobalIndex cells =
        comm.sum(GlobalIndex{std::ranges::count(mesh.cells, shape, &Cell::shape)});
    if (cells == 0) continue;
    std::string text = counted(cells, reference_cell(shape).name);
    if (text.ends_with("hedrons")) text.replace(text.size() - 3, 3, "a");
    parts.push_back(text);
  }
  return listed(parts);
}

}  // namespace rotini
