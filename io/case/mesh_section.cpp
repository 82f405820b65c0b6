#include "io/case/sections.hpp"

namespace rotini {
namespace {

BoxSettings read_box(const Entry& entry) {
  const Table table = entry.table({"min", "max", "cells", "shape"});
  const Entry cells = table.at("cells", "[32, 32]");
  const std::vector<Entry> counts = cells.list();
  const int dimension = count(counts);
  if (dimension != 2 && dimension != 3) {
    throw input_error(cells.origin(), "found a list of {}. Give 2 or 3 counts.", dimension);
  }
  BoxSettings box{.shape = dimension == 2 ? Shape::quadrilateral : Shape::hexahedron};
  for (auto [key, corner] : {std::pair("min", &box.min), std::pair("max", &box.max)}) {
    const std::optional<Entry> given = table.find(key);
    if (!given) continue;
    *corner = given->coordinates();
    if (count(given->list()) != dimension) {
      throw input_error(given->origin(), "'cells' makes this box {0}D. Give {0} coordinates.",
                        dimension);
    }
  }
  for (int axis = 0; axis < dimension; ++axis) {
    box.cells[axis] = counts[axis].integer_in(1, 100'000'000);
    if (box.min[axis] >= box.max[axis]) {
      throw input_error(entry.origin(), "the box is empty along {}. Make 'max' larger than 'min'.",
                        "xyz"[axis]);
    }
  }
  if (const std::optional<Entry> shape = table.find("shape")) {
    std::vector<std::string> names;
    for (const Shape each : all_shapes) names.emplace_back(reference_cell(each).name);
    box.shape = all_shapes[shape->choice(names)];
    if (dimension_of(box.shape) != dimension) {
      throw input_error(shape->origin(),
                        "a {} is {}D, but 'cells' has {} counts. Change one of them.",
                        shape->text(), dimension_of(box.shape), dimension);
    }
  }
  return box;
}

}  // namespace

MeshSettings read_mesh_settings(const Table& root, const std::filesystem::path& case_folder) {
  const Table table = root.table("mesh", {"file", "box", "refine"}, {"channel"});
  const std::optional<Entry> file = table.find("file");
  const std::optional<Entry> box = table.find("box");
  MeshSettings settings{.origin = table.origin()};
  if (file && !box) {
    settings.source = InputFile{case_folder / file->text(), file->origin()};
  } else if (box && !file) {
    settings.source = read_box(*box);
  } else {
    throw input_error(table.origin(),
                      "give exactly one of 'file' and 'box', as in: file = \"channel.msh\"");
  }
  if (const auto refine = table.find("refine")) settings.refinements = refine->integer_in(0, 12);
  return settings;
}

}  // namespace rotini
