// Every format that we parse ourselves, damaged at random, is either read or refused as bad input.
// The preset "sanitize" runs this with every access checked.

#include <sys/resource.h>
#include <unistd.h>

#include <fstream>
#include <random>

#include "io/case/case_file.hpp"
#include "io/phasta/case_reader.hpp"
#include "io/phasta/exporter.hpp"
#include "io/phasta/importer.hpp"
#include "io/simvascular/mesh_complete.hpp"
#include "io/tables/permeabilities.hpp"
#include "solvers/make_solver.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

namespace fs = std::filesystem;
using Reader = std::function<void(const std::string& bytes)>;

/// One to three slips of a hand, a copy or a disk.
std::string damaged(std::string bytes, std::mt19937& random) {
  static const std::vector<std::string> words{
      "0",     "-1",     "7",   "2147483647", "4294967297", "99999999999999999999",
      "1e308", "1e-320", "nan", "inf",        "",           "\n",
      " ",     "*",      "/",   ",",          ";",          "\"",
      "[",     "{",      "$",   ":",          "=",          "\xff\xfe",
      {'\0'}};
  const auto below = [&](std::size_t size) { return random() % std::max<std::size_t>(size, 1); };
  for (auto slips = 1 + below(3); slips > 0 && !bytes.empty(); --slips) {
    const std::size_t at = below(bytes.size());
    const std::size_t number = std::min(bytes.find_first_of("0123456789", at), bytes.size());
    switch (below(8)) {
      case 0:
        bytes.resize(at);
        break;
      case 1:
        bytes.erase(at, below(30));
        break;
      case 2:
        bytes.insert(at, bytes.substr(below(bytes.size()), below(60)));
        break;
      case 3:
        bytes.insert(at, words[below(words.size())]);
        break;
      case 4:
      case 5:
        bytes[at] = static_cast<char>(random());
        break;
      default:
        bytes.replace(number, bytes.find_first_not_of("0123456789.", number) - number,
                      words[below(10)]);
    }
  }
  return bytes;
}

double peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1e3;
}

/// ROTINI_DAMAGE multiplies the trials.
void expect_read_or_refused(const std::string& whole, int trials, const Reader& read) {
  if (const char* factor = std::getenv("ROTINI_DAMAGE")) trials *= std::stoi(factor);
  ASSERT_NO_THROW(read(whole));
  int refused = 0;
  for (int seed = 0; seed < trials; ++seed) {
    std::mt19937 random(seed);
    const std::string bytes = damaged(whole, random);
    const double before = peak_megabytes();
    try {
      read(bytes);
    } catch (const Error& error) {
      ++refused;
      EXPECT_EQ(error.failure(), Failure::bad_input) << "seed " << seed << ": " << error.what();
    } catch (const std::exception& error) {
      ADD_FAILURE() << "seed " << seed << ": " << error.what();
    }
    ASSERT_LT(peak_megabytes() - before, 200) << "seed " << seed;
  }
  EXPECT_GT(refused, trials / 10);
}

class Damage : public testing::Test {
 public:
  Damage() { make_folder(folder); }
  Damage(const Damage&) = delete;
  Damage& operator=(const Damage&) = delete;
  ~Damage() override { fs::remove_all(folder); }

  /// `read` finds the file among the others of the folder.
  void try_file(const fs::path& name, int trials, const std::function<void()>& read) const {
    const std::string whole = read_bytes({folder / name});
    SCOPED_TRACE(name);
    const auto put = [&](const std::string& bytes) {
      std::ofstream(folder / name, std::ios::binary) << bytes;
    };
    expect_read_or_refused(whole, trials, [&](const std::string& bytes) {
      put(bytes);
      read();
    });
    put(whole);
  }

  fs::path folder = fs::temp_directory_path() / fmt::format("rotini-damage-{}", getpid());
};

const fs::path sources = ROTINI_SOURCE_DIR;

TEST_F(Damage, CaseFiles) {
  for (const auto& example : fs::directory_iterator(sources / "inputs")) {
    const fs::path path = example.path() / "case.toml";
    SCOPED_TRACE(path);
    expect_read_or_refused(read_bytes({path}), 100, [&](const std::string& bytes) {
      parse_case(decode_text(bytes, {}), path, {},
                 [](const InputFile& file) { return decode_text(read_bytes(file), file.origin); });
    });
  }
}

TEST_F(Damage, FlowTables) {
  for (const char* table :
       {"time,flow\n0,1\n0.25,2.5\n0.5,3\n0.75,-1e-1\n1,1\n", "4 2\n0 1\n0.3 2\n0.6 4\n1 1\n",
        "\"t\";\"q\"\n0;1,5\n0,5;2\n1;1,5\n"}) {
    expect_read_or_refused(table, 500, [](const std::string& bytes) {
      parse_case(
          "mesh.file = 'unused'\nfluid.viscosity = 1\ntime.scheme = 'steady'\n"
          "boundary.in = { type = 'flow-rate', flow_rate.file = 'q.csv' }",
          "case.toml", {}, [&](const InputFile& file) { return decode_text(bytes, file.origin); });
    });
  }
}

TEST_F(Damage, Permeabilities) {
  for (const char* text :
       {"1 2.5 300 300\n4*7\n1,2,3,4\n",
        "DIMENS\n2 1 2 /\nPERMX\n1 2*5 8 /\nCOPY\nPERMX PERMY /\nPERMX PERMZ /\n/\n"
        "MULTIPLY\nPERMZ 0.1 /\n/\n"}) {
    expect_read_or_refused(text, 2000, [](const std::string& bytes) {
      read_permeabilities(decode_text(bytes, {}), "perm.dat", {3, {2, 1, 2}});
    });
  }
}

TEST_F(Damage, GmshMeshes) {
  for (const char* name : {"2.2", "2.2-binary", "4.0", "4.1", "4.1-binary"}) {
    SCOPED_TRACE(name);
    const InputFile file{sources / "tests/fixtures/damage" / fmt::format("{}.msh", name)};
    expect_read_or_refused(read_bytes(file), 1500,
                           [](const std::string& bytes) { read_gmsh(bytes, "a.msh"); });
  }
}

TEST_F(Damage, MeshCompleteFolders) {
  for (const char* encoding : {"text", "base64", "raw"}) {
    fs::copy(sources / "tests/fixtures/damage" / encoding, folder / encoding,
             fs::copy_options::recursive);
    for (const char* name : {"mesh-complete.mesh.vtu", "mesh-surfaces/cap_out.vtp"})
      try_file(fs::path(encoding) / name, 200, [&] { read_mesh_complete({folder / encoding}); });
  }
}

TEST_F(Damage, PhastaCases) {
  const Case settings = parse_case(R"(
      mesh.box = { cells = [2, 2, 2], shape = "prism" }
      fluid.viscosity = 1
      time = { step = 0.1, end = 0.2 }
      boundary.xmin = { type = "velocity", velocity = ["t*y", 0, 0] }
      boundary.xmax.type = "outflow"
      boundary.zmin = { type = "periodic", partner = "zmax" }
      boundary.ymax.type = "slip"
      boundary.default.type = "wall"
      output.boundaries = ["ymin"])",
                                   "case.toml");
  const Mesh mesh = load_whole_mesh(settings.mesh).mesh;
  phasta::export_case(settings, *make_solver(self(), mesh, settings), 2, folder);
  for (const char* name : {"solver.inp", "2-procs_case/geombc.dat.1", "2-procs_case/geombc.dat.2",
                           "2-procs_case/restart.0.2", "2-procs_case/bct.dat"}) {
    try_file(name, 400, [&] {
      const Case read = phasta::read_case(self(), folder / "solver.inp", {}, std::nullopt);
      if (read.phasta) phasta::import_case(self(), *read.phasta);
    });
  }
}

}  // namespace
}  // namespace rotini::test
