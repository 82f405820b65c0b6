#include <algorithm>

#include "io/case/sections.hpp"

namespace rotini {
namespace {

/// The counts and the shape.
BoxSettings read_bricks(const Table& table) {
  const Entry cells = table.at("cells", "[32, 32]");
  const std::vector<Entry> counts = cells.list();
  const int dimension = count(counts);
  if (dimension != 2 && dimension != 3) {
    throw input_error(cells.origin(), "found a list of {}. Give 2 or 3 counts.", dimension);
  }
  BoxSettings box{.shape = dimension == 2 ? Shape::quadrilateral : Shape::hexahedron};
  for (int axis = 0; axis < dimension; ++axis)
    box.cells[axis] = counts[axis].integer_in(1, 100'000'000);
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

BoxSettings read_box(const Entry& entry) {
  const Table table = entry.table({"min", "max", "cells", "shape"});
  BoxSettings box = read_bricks(table);
  const int dimension = dimension_of(box.shape);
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
    if (box.min[axis] >= box.max[axis]) {
      throw input_error(entry.origin(), "the box is empty along {}. Make 'max' larger than 'min'.",
                        "xyz"[axis]);
    }
  }
  return box;
}

ChannelSettings read_channel(const Entry& entry) {
  const Table table = entry.table({"length", "y", "z", "cells", "shape"});
  ChannelSettings channel = ChannelSettings::of(read_bricks(table));
  channel.origin = entry.origin();
  channel.box.max[0] = table.at("length", "4").positive();
  for (int axis = 1; axis < 3; ++axis) {
    const std::optional<Entry> walls = table.find(axis == 1 ? "y" : "z");
    if (!walls) continue;
    if (axis == channel.dimension())
      throw input_error(walls->origin(),
                        "'cells' makes this channel 2D. Remove z, or give 3 counts.");
    const std::vector<Entry> pair = walls->list();
    if (count(pair) != 2) {
      throw input_error(walls->origin(), "found a list of {}. Give the lower and the upper wall.",
                        pair.size());
    }
    channel.walls[axis - 1] = {pair[0].formula_of_x(), pair[1].formula_of_x()};
  }
  return channel;
}

BoxSettings scaled(const BoxSettings& box, double scale) {
  return {scale * box.min, scale * box.max, box.cells, box.shape};
}

ChannelSettings scaled(ChannelSettings channel, double scale) {
  channel.box.max[0] *= scale;
  for (std::array<Formula, 2>& pair : channel.walls) {
    for (Formula& wall : pair) wall = wall.stretched(scale).times(scale);
  }
  return channel;
}

}  // namespace

MeshSettings read_mesh_settings(const Table& root) {
  const Table table = root.table("mesh", {"file", "box", "channel", "refine", "scale"});
  const std::optional<Entry> file = table.find("file");
  const std::optional<Entry> box = table.find("box");
  const std::optional<Entry> channel = table.find("channel");
  if (std::ranges::count(std::array{!file, !box, !channel}, false) != 1) {
    throw input_error(
        table.origin(),
        "give exactly one of 'file', 'box' and 'channel', as in: file = \"pipe.msh\"");
  }
  MeshSettings settings{.origin = table.origin()};
  const std::optional<Entry> given_scale = table.find("scale");
  const double scale = given_scale ? given_scale->real_in(1e-30, 1e30) : 1;
  if (file) {
    settings.source = file->file();
    settings.scale = scale;
  }
  if (box) settings.source = scaled(read_box(*box), scale);
  if (channel) settings.source = scaled(read_channel(*channel), scale);
  if (const auto refine = table.find("refine")) settings.refinements = refine->integer_in(0, 12);
  return settings;
}

}  // namespace rotini
