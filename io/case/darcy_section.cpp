#include <algorithm>

#include "io/case/sections.hpp"
#include "io/tables/permeabilities.hpp"

namespace rotini {
namespace {

const BoxSettings& box_of(const MeshSettings& mesh) {
  const auto* const box = std::get_if<BoxSettings>(&mesh.source);
  if (box == nullptr || (box->shape != Shape::quadrilateral && box->shape != Shape::hexahedron)) {
    throw input_error(mesh.origin,
                      "a Darcy problem needs a rectangular grid. Give mesh.box, without a shape.");
  }
  check_size(cell_count(*box), dimension_of(box->shape), mesh);
  return *box;
}

void read_mobility_file(const Entry& entry, const Grid& unrefined, MobilitySettings& mobility) {
  ReadContext& context = entry.context();
  const Table table = entry.table({"file", "scale"});
  const InputFile file = table.at("file", "\"perm.dat\"").file();
  Permeabilities found =
      read_permeabilities(context.read_text(file), file.path.string(), unrefined);
  std::ranges::move(found.notices, std::back_inserter(context.notices));
  if (const auto scale = table.find("scale")) {
    const double factor = scale->positive();
    for (std::vector<double>& component : found.components) {
      for (double& value : component) value *= factor;
    }
  }
  mobility.table = std::make_shared<std::vector<std::vector<double>>>(std::move(found.components));
}

MobilitySettings read_mobility(const Entry& entry, const MeshSettings& mesh) {
  MobilitySettings mobility{.refinements = mesh.refinements, .origin = entry.origin()};
  if (entry.node().is_table()) {
    read_mobility_file(entry, Grid::of(box_of(mesh), 0), mobility);
  } else if (!entry.node().is_array()) {
    mobility.formulas = {entry.formula()};
  } else if (entry.list().empty() || !entry.list()[0].node().is_array()) {
    mobility.formulas = entry.vector_formula().components;
  } else {
    entry.context().vector_lengths.push_back({entry.origin(), count(entry.list())});
    for (const Entry& row : entry.list())
      std::ranges::copy(row.vector_formula().components, std::back_inserter(mobility.formulas));
  }
  return mobility;
}

DarcyCondition read_side(const Entry& entry) {
  const Table table = entry.table({"type", "pressure", "flux"});
  const std::vector<std::string> types{"pressure", "flux", "wall"};
  const std::string& type = types[table.at("type", "\"wall\"").choice(types)];
  for (const char* key : {"pressure", "flux"}) {
    if (const auto other = table.find(key); other && type != key) {
      throw input_error(other->origin(),
                        "a \"{0}\" boundary takes no key '{1}'. Remove it, or use type = \"{1}\".",
                        type, key);
    }
  }
  return {type == "pressure", type == "wall" ? Formula() : table.at(type, "1").formula()};
}

void read_sides(const Table& root, DarcySettings& darcy) {
  const Mesh brick =
      make_box({.shape = darcy.grid.dimension == 3 ? Shape::hexahedron : Shape::quadrilateral});
  const std::optional<Entry> tables = root.find("boundary");
  constexpr int fallback = 6;
  std::array<std::optional<DarcyCondition>, fallback + 1> named;
  for (const auto& [name, entry] : tables ? tables->items() : decltype(tables->items())()) {
    const int side = name == "default"
                         ? fallback
                         : brick.patches[patches_of(brick, {name, entry.origin()})[0]].groups[0];
    std::optional<DarcyCondition>& place = named[side];
    if (place) throw input_error(entry.origin(), "this side has a condition already. Remove one.");
    place = read_side(entry);
  }
  for (int side = 0; side < darcy.grid.sides(); ++side) {
    const std::optional<DarcyCondition>& condition = named[named[side] ? side : fallback];
    if (!condition) {
      throw input_error(
          tables ? tables->origin() : root.origin(),
          "'{0}' has no condition. Add [boundary.{0}], or [boundary.default] with type = \"wall\".",
          box_sides[side]);
    }
    darcy.sides[side] = *condition;
  }
}

void read_preconditioner(const Table& table, DarcySettings& darcy) {
  if (const auto name = table.find("preconditioner")) {
    darcy.preconditioner =
        static_cast<DarcyPreconditioner>(name->choice({"multigrid", "two-level", "none"}));
  }
  if (const auto most = table.find("max_iterations"))
    darcy.max_iterations = most->integer_in(1, largest_count);
  const std::optional<Entry> cells = table.find("coarse_cells");
  const std::optional<Entry> matrix = table.find("coarse_matrix");
  if (cells) {
    const std::vector<Entry> counts = cells->list();
    cells->context().vector_lengths.push_back({cells->origin(), count(counts)});
    for (int d = 0; d < std::min(count(counts), 3); ++d)
      darcy.coarse_cells[d] = counts[d].integer_in(1, largest_count);
  }
  if (matrix)
    darcy.coarse_matrix = static_cast<CoarseMatrix>(matrix->choice({"averaged", "accumulated"}));
  for (const std::optional<Entry>& entry : {cells, matrix}) {
    if (entry && darcy.preconditioner != DarcyPreconditioner::two_level)
      entry->note(" has no effect unless the preconditioner is \"two-level\".");
  }
}

}  // namespace

void read_darcy(const Table& root, Case& result) {
  if (result.problem.coordinates != Coordinates::cartesian)
    throw input_error(result.problem.coordinates_origin,
                      "a Darcy problem is Cartesian. Remove this key.");
  for (const char* name : {"scalar", "homogeneous", "zone"}) {
    if (const auto entry = root.find(name))
      throw input_error(entry->origin(),
                        "this cannot be combined with a Darcy problem. Remove it.");
  }
  const Table table =
      root.table("darcy", {"mobility", "source", "wells", "upscale", "preconditioner",
                           "coarse_cells", "coarse_matrix", "max_iterations"});
  DarcySettings& darcy = result.darcy;
  darcy.origin = table.origin();
  darcy.grid = Grid::of(box_of(result.mesh), result.mesh.refinements);
  darcy.mobility = read_mobility(table.at("mobility", "1"), result.mesh);
  if (const auto source = table.find("source")) darcy.source = source->formula();
  if (const auto wells = table.find("wells")) {
    for (const auto& [name, entry] : wells->items()) {
      const Table well = entry.table({"position", "rate"});
      darcy.wells.push_back({name, well.at("position", "[0.5, 0.5]").point(),
                             well.at("rate", "1").real(), entry.origin()});
    }
  }
  if (const auto upscale = table.find("upscale")) darcy.upscales = upscale->boolean();
  read_preconditioner(table, darcy);
  read_sides(root, darcy);
}

}  // namespace rotini
