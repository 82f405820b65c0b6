// Cells keep their zone from the file to every rank.

#include "io/gmsh/reader.hpp"
#include "io/hdf5/stored_mesh.hpp"
#include "phasta_core/mesh/refine.hpp"
#include "phasta_core/space/lattice.hpp"
#include "tests/support/runs.hpp"

namespace rotini::test {
namespace {

// Three squares in a row. The first is water, the second is steel and hot, and the third is in no
// group.
constexpr const char* row_of_squares = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
2 7 "water"
2 3 "steel"
2 5 "hot"
$EndPhysicalNames
$Nodes
8
1 0 0 0
2 1 0 0
3 2 0 0
4 3 0 0
5 0 1 0
6 1 1 0
7 2 1 0
8 3 1 0
$EndNodes
$Elements
5
1 2 2 7 1 1 2 6
2 2 2 7 1 1 5 6
3 3 2 5 2 2 3 7 6
4 3 2 3 2 2 3 7 6
5 3 2 0 3 3 4 8 7
$EndElements
)";

void expect_zones_by_position(const Mesh& mesh) {
  const std::array<std::string, 3> expected{"water ", "steel hot ", ""};
  ASSERT_EQ(mesh.zones.size(), 3U);
  for (const Cell& cell : mesh.cells) {
    std::string names;
    for (const int group : mesh.zones.at(cell.zone).groups)
      names += mesh.groups.at(group).name + ' ';
    EXPECT_EQ(names, expected.at(static_cast<int>(centre_of(mesh, cell)[0])));
  }
}

TEST(ParallelZones, SurviveRefiningCuttingStoringAndAHigherOrder) {
  const Mesh read = read_gmsh(row_of_squares, "row.msh").mesh;
  expect_zones_by_position(read);
  const Mesh whole = refine(refine(read));
  const Mesh part = part_of(world(), whole);
  expect_zones_by_position(part);
  expect_zones_by_position(Lattice(world(), part, {3, false}).fine_mesh());

  const CaseFolder folder(R"toml(
    mesh.file = "mesh.h5"
    fluid.viscosity = 1
    time = { step = 1, end = 1 }
    boundary.default.type = "wall")toml");
  const std::filesystem::path partitioned = folder.result("../mesh.h5").lexically_normal();
  std::vector<int> part_of_cell(whole.cells.size());
  for (int cell = 0; cell < count(part_of_cell); ++cell) part_of_cell[cell] = cell % 4;
  world().on_root([&] { write_partitioned_mesh(partitioned, whole, part_of_cell, 4); });
  expect_zones_by_position(read_mesh(Hdf5File(world(), partitioned)));
  std::ignore = folder.run({});
  expect_zones_by_position(
      read_mesh(Hdf5File(world(), folder.result("checkpoints/step-00000001.h5"))));
}

}  // namespace
}  // namespace rotini::test
