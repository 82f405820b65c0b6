#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cstdlib>
#include <map>

#include "io/files.hpp"
#include "io/gmsh/reader.hpp"
#include "phasta_core/basis/cell_map.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

// Sparse node numbers, an unused node, a clockwise cell, a cell repeated for a second group, an
// edge in two groups, an edge in none, and an unnamed group.
const std::string square = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 1 "left side"
1 2 "all but top"
$EndPhysicalNames
$Nodes
5
900 0 0 0
7 2 0 0
5000000000 2 1 0
12 0 1 0
1 9 9 0
$EndNodes
$Elements
7
1 1 2 1 1 12 900
2 1 2 2 1 12 900
3 1 2 2 2 900 7
4 1 2 2 3 7 5000000000
5 2 2 8 1 900 7 5000000000
6 2 2 8 1 900 12 5000000000
7 2 2 9 1 900 12 5000000000
$EndElements
)";

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

int faces_in(const Mesh& mesh, const std::string& boundary) {
  int faces = 0;
  for (const int patch : patches_of(mesh, {boundary, {}})) {
    faces += static_cast<int>(std::ranges::count(mesh.boundary, patch, &BoundaryFace::patch));
  }
  return faces;
}

void expect_square(const std::string& bytes) {
  const Mesh mesh = read_gmsh(bytes, "square.msh").mesh;
  EXPECT_EQ(mesh.points.size(), 4U);
  EXPECT_EQ(mesh.cells.size(), 2U);
  EXPECT_DOUBLE_EQ(volume_of(mesh), 2);
  EXPECT_EQ(mesh.boundary.size(), 4U);
  EXPECT_EQ(faces_in(mesh, "left side"), 1);
  EXPECT_EQ(faces_in(mesh, "all but top"), 3);
  EXPECT_EQ(faces_in(mesh, "2"), 3);
}

TEST(Gmsh, ReadsAnUntidyFile) { expect_square(square); }

TEST(Gmsh, ReadsTextAsEditorsSaveIt) {
  std::string windows = "\xEF\xBB\xBF";
  std::string wide = "\xFF\xFE";
  for (const char c : square) {
    windows += c == '\n' ? std::string(" \r\n\r\n") : std::string(1, c);
    wide += {c, '\0'};
  }
  expect_square(windows);
  expect_square(wide);
  EXPECT_EQ(faces_in(read_gmsh(replaced(square, "left side",
                                        "entr\xE9"
                                        "e"),
                               "")
                         .mesh,
                     "entrée"),
            1);
}

TEST(Gmsh, ReadsBigEndianBinary) {
  std::string bytes = "$MeshFormat\n2.2 1 8\n";
  const auto put = [&](auto... values) {
    const auto put_one = [&](auto value) {
      const auto raw = std::bit_cast<std::array<char, sizeof value>>(value);
      bytes.append(raw.rbegin(), raw.rend());
    };
    (put_one(values), ...);
  };
  put(1);
  bytes += "\n$EndMeshFormat\n$Nodes\n3\n";
  put(1, 0.0, 0.0, 0.0, 2, 3.0, 0.0, 0.0, 3, 0.0, 1.0, 0.0);
  bytes += "\n$EndNodes\n$Elements\n1\n";
  put(2, 1, 0, 1, 1, 2, 3);
  bytes += "\n$EndElements\n";
  EXPECT_DOUBLE_EQ(volume_of(read_gmsh(bytes, "").mesh), 1.5);
}

TEST(Gmsh, FaultsNameTheirLine) {
  const std::vector<std::array<std::string, 3>> cases{
      {"7 2 0 0", "7 2,5 0 0", "square.msh:12: expected a number"},
      {"7 2 0 0", "7 nan 0 0", "square.msh:12: node 7"},
      {"1 9 9 0", "7 9 9 0", "square.msh:15: node 7 is given twice"},
      {"8 1 900 7", "8 1 900 8", "square.msh:23: element 5 uses node 8"},
      {"5 2 2 8", "5 34 2 8", "square.msh:23: element type 34"},
      {"$Nodes\n5", "$Nodes\n4", "square.msh:15: expected $EndNodes"},
      {"$Nodes\n5", "$Nodes\n5000000000000", "square.msh:10: $Nodes declares"},
      {"7 2 0 0", "7 1 0.5 0",
       "square.msh:23: element 5: the triangle at (1, 0.5) is tangled or flat"},
      {"7 2 0 0", "7 2 0 1", "Physical Volume"},
      {"2.2 0 8", "3.0 0 8", "format 3"},
      {"$MeshFormat", "solid", "not a gmsh mesh"}};
  for (const auto& fault : cases) {
    EXPECT_THAT(message_of([&] { read_gmsh(replaced(square, fault[0], fault[1]), "square.msh"); }),
                HasSubstr(fault[2]));
  }
}

TEST(Gmsh, EveryTruncationIsRefused) {
  for (std::size_t size = 0; size + 1 < square.size(); ++size) {
    EXPECT_THAT(message_of([&] { read_gmsh(square.substr(0, size), "square.msh"); }),
                HasSubstr(size > 12 ? "truncated" : "square.msh"))
        << size;
  }
}

RC_GTEST_PROP(Gmsh, DamageGivesAMeshOrAnInputError, ()) {
  std::string bytes = square;
  for (int i = 0; i < 3; ++i) {
    bytes[*rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, bytes.size()))] =
        *rc::gen::elementOf(std::string("0129- \n$e"));
  }
  try {
    RC_ASSERT(volume_of(read_gmsh(bytes, "square.msh").mesh) > 0);
  } catch (const Error& error) {
    RC_ASSERT(error.failure() == Failure::bad_input);
  }
}

struct Expected {
  std::string file;
  double volume;
  int cells;
  int boundary_faces;
  std::map<std::string, int> groups;  ///< "dimension:label" and its elements
};

// The figures were read with meshio.
const std::vector<Expected>& external_meshes() {
  static const std::map<std::string, int> cube{{"2:boundary", 160}, {"3:domain", 364}};
  static const std::map<std::string, int> all{{"2:1", 9},  {"2:2", 21}, {"2:3", 21},
                                              {"2:4", 21}, {"2:5", 21}, {"2:6", 18}};
  std::map<std::string, int> with_group_zero = all;
  with_group_zero["3:0"] = 181;
  static const std::vector<Expected> meshes{
      {"petsc_gmsh-3d-ascii-64", 1, 364, 240, cube},
      {"petsc_gmsh-3d-binary-64", 1, 364, 240, cube},
      {"petsc_gmsh-3d-binary-32", 1, 364, 240, cube},
      {"petsc_mesh-3d-box-innersphere_bin", 1, 577, 168, {{"2:1", 168}, {"3:1", 485}, {"3:2", 92}}},
      {"petsc_square_bin_physnames",
       1,
       242,
       40,
       {{"0:bottomleft", 1},
        {"0:bottomright", 1},
        {"0:topleft", 1},
        {"0:topright", 1},
        {"1:bottom", 10},
        {"1:rightside", 10},
        {"1:top", 10},
        {"1:leftside", 10},
        {"2:interior", 242}}},
      {"petsc_hybrid_3d_cube",
       1136.914355,
       177,
       106,
       {{"2:Unspecified", 106}, {"3:Unspecified", 177}}},
      {"petsc_gmsh-hex-20node",
       0.75,
       4,
       16,
       {{"2:bottom", 4},
        {"2:start", 2},
        {"2:outer", 2},
        {"2:end", 2},
        {"2:inner", 2},
        {"2:top", 4},
        {"3:domain", 4}}},
      {"petsc_cube_q2", 1, 24, 24, {}},
      {"nektar_cube_all_22", 1, 181, 111, all},
      {"nektar_cube_all_41", 1, 181, 111, with_group_zero},
      {"nektar_cube_prism",
       1,
       16,
       32,
       {{"2:1", 8}, {"2:2", 4}, {"2:3", 4}, {"2:4", 4}, {"2:5", 4}, {"2:6", 8}, {"3:0", 16}}},
      {"mfem_periodic-annulus-sector",
       1.566086693,
       26,
       12,
       {{"1:1", 3}, {"1:2", 5}, {"1:3", 2}, {"1:4", 2}, {"2:1", 26}}},
      {"pyfr_inc-cylinder",
       687.2211767,
       3427,
       99,
       {{"1:wall", 28}, {"1:inlet", 52}, {"1:outlet", 19}, {"2:fluid", 3427}}}};
  return meshes;
}

TEST(ExternalMeshes, LoadWithTheirVolumesAndGroups) {
  const char* shared = std::getenv("ROTINI_SHARED");
  const std::filesystem::path folder =
      std::filesystem::path(shared != nullptr ? shared : "../shared") / "meshes";
  if (!exists(folder)) GTEST_SKIP() << folder << " is absent";
  for (const Expected& expected : external_meshes()) {
    SCOPED_TRACE(expected.file);
    Mesh mesh = read_gmsh(read_bytes({folder / (expected.file + ".msh"), {}}), expected.file).mesh;
    mesh.curves.clear();  // the volumes are those between the corners
    EXPECT_NEAR(volume_of(mesh) / expected.volume, 1, 1e-9);
    EXPECT_EQ(count(mesh.cells), expected.cells);
    EXPECT_EQ(count(mesh.boundary), expected.boundary_faces);
    std::map<std::string, int> groups;
    for (const Group& group : mesh.groups) {
      groups[std::to_string(group.dimension) + ':' + group.label()] =
          static_cast<int>(group.elements);
    }
    EXPECT_EQ(groups, expected.groups);
  }
}

}  // namespace
}  // namespace rotini::test
