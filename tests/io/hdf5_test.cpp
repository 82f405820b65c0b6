#include <unistd.h>

#include <fstream>

#include "io/files.hpp"
#include "io/hdf5/stored_mesh.hpp"
#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/mesh/fingerprint.hpp"
#include "phasta_core/mesh/refine.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

/// A file name that all ranks share, removed at the end.
struct Scratch {
  Scratch() {
    pid_t root = getpid();
    world().broadcast(root);
    path = std::filesystem::temp_directory_path() / fmt::format("rotini-test:{}.h5", root);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    if (world().any(true) && world().is_root()) std::filesystem::remove(path, ignored);
  }
  std::filesystem::path path;
};

void write_sample(const std::filesystem::path& path, int version) {
  Hdf5File::write(world(), path, {"checkpoint", version}, 100, [](Hdf5File& file) {
    file.write_table<double>("a/b", std::vector<double>(2 * world().rank(), world().rank()), 2);
    file.write_number("n", 0.1);
  });
}

TEST(ParallelHdf5, TablesHoldTheRanksRowsInOrder) {
  const Scratch scratch;
  write_sample(scratch.path, 1);
  const Hdf5File file(world(), scratch.path);
  std::vector<double> expected;
  for (int rank = 0; rank < world().size(); ++rank) expected.insert(expected.end(), 2 * rank, rank);
  EXPECT_EQ(file.read_table<double>("a/b", {0, file.extent("a/b").rows}), expected);
  EXPECT_EQ(file.read_number("n"), 0.1);
  EXPECT_EQ(file.read_number("m"), std::nullopt);
  EXPECT_FALSE(file.has_table("c/d"));
}

TEST(ParallelHdf5, ANewerFormatIsRefusedAndNotCalledDamaged) {
  const Scratch scratch;
  write_sample(scratch.path, 1);
  write_seal(world(), scratch.path, {"checkpoint", 99});
  EXPECT_THAT(message_of([&] { Hdf5File(world(), scratch.path); }),
              AllOf(HasSubstr("format 99"), testing::Not(HasSubstr("damaged"))));
}

TEST(Seal, AnyFlippedByteIsFound) {
  const Scratch scratch;
  write_sample(scratch.path, 1);
  const std::string whole = read_bytes({scratch.path, {}});
  std::fstream file(scratch.path, std::ios::in | std::ios::out | std::ios::binary);
  for (int byte = 0; byte < count(whole); ++byte) {
    file.seekp(byte).put(static_cast<char>(whole[byte] ^ (1 << byte % 8))).flush();
    EXPECT_THROW(check_seal(self(), scratch.path), DamagedFile) << byte;
    file.seekp(byte).put(whole[byte]).flush();
  }
  EXPECT_EQ(check_seal(self(), scratch.path).kind, "checkpoint");
}

TEST(ParallelHdf5, AFailedWriteLeavesTheOldFile) {
  const Scratch scratch;
  write_sample(scratch.path, 1);
  const auto too_large = [&] {
    Hdf5File::write(world(), scratch.path, {"mesh", 1}, 1e17, [](Hdf5File&) {});
  };
  EXPECT_THAT(message_of(too_large, Failure::cannot_write), HasSubstr("cannot write"));
  EXPECT_EQ(check_seal(world(), scratch.path).kind, "checkpoint");
  EXPECT_FALSE(exists(draft_of(scratch.path)));
}

using ParallelStoredMesh = ShapeTest;
FOR_ALL_SHAPES(ParallelStoredMesh);

TEST_P(ParallelStoredMesh, ComesBackWhole) {
  const Scratch scratch;
  const Mesh whole = refine(distorted_box(shape(), 2));
  const Mesh part = part_of(world(), whole);
  Hdf5File::write(world(), scratch.path, {"mesh", 1}, stored_bytes(part), [&](Hdf5File& file) {
    const GlobalIndex cells = count(part.cells);
    write_mesh(file, part, std::array{cells / 3, cells - (cells / 3)});
  });
  for (const Communicator& comm : {world(), self()}) {
    const Mesh read = read_mesh(Hdf5File(comm, scratch.path));
    EXPECT_EQ(fingerprint(comm, read), fingerprint(self(), whole));
    EXPECT_NEAR(comm.sum(volume_of(read)), 1, 1e-12);
    EXPECT_EQ(comm.sum(GlobalIndex{count(read.boundary)}), count(whole.boundary));
    const int patch = patches_of(read, {"ymax", {}}).at(0);
    for (const BoundaryFace& face : read.boundary)
      EXPECT_EQ(face.patch == patch, centre_of(read, face)[1] == 1);
  }
  EXPECT_NE(fingerprint(self(), whole), fingerprint(self(), refine(distorted_box(shape(), 2, 2))));
}

}  // namespace
}  // namespace rotini::test
