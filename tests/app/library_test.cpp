// The library, through its header alone, on 3 ranks.

#include <gmock/gmock.h>
#include <petscsys.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <fstream>
#include <locale>
#include <rotini/rotini.hpp>

namespace rotini {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

int rank_in(MPI_Comm comm) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

/// The flow u = (t + y, 0), p = −x, which the elements and the time scheme hold exactly.
class Library : public testing::Test {
 public:
  Library() {
    int id = getpid();
    MPI_Bcast(&id, 1, MPI_INT, 0, MPI_COMM_WORLD);
    folder = std::filesystem::temp_directory_path() / ("rotini-library-" + std::to_string(id));
    case_file = folder / "case.toml";
    if (rank_in(MPI_COMM_WORLD) == 0) {
      create_directories(folder);
      std::ofstream(case_file) << R"(
          mesh.box = { min = [-1, 0], max = [1, 1], cells = [6, 4] }
          fluid.viscosity = 0.1
          time = { step = 0.25, end = 1 }
          initial.velocity = ["y", 0]
          boundary.default = { type = "velocity", velocity = ["t + y", 0] }
          solver.tolerance = 1e-11
          output = { every = 1, probes = { a = [0.3, 0.4] } })";
    }
    MPI_Barrier(MPI_COMM_WORLD);
  }
  Library(const Library&) = delete;
  Library& operator=(const Library&) = delete;
  ~Library() override {
    MPI_Barrier(MPI_COMM_WORLD);
    if (rank_in(MPI_COMM_WORLD) == 0) remove_all(folder);
  }

  [[nodiscard]] SimulationOptions into(const std::string& name,
                                       const std::vector<std::string>& set = {}) const {
    return {.set = set, .output = folder / name, .quiet = true};
  }

  /// Of the error that loading and running the case gives.
  [[nodiscard]] std::string failure_of(const SimulationOptions& options) const {
    try {
      for (Simulation run(MPI_COMM_WORLD, case_file, options); !run.has_ended();) run.advance();
    } catch (const SimulationError& error) {
      return std::to_string(error.status()) + ' ' + error.what();
    }
    return "none";
  }

  std::filesystem::path folder;
  std::filesystem::path case_file;
};

void expect_exact(Simulation& run, MPI_Comm comm) {
  const std::vector<Simulation::Point> points = run.points();
  const Simulation::Field velocity = run.field("velocity");
  ASSERT_EQ(velocity.components, 2);
  ASSERT_EQ(velocity.values.size(), 2 * points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    EXPECT_NEAR(velocity.values[2 * k], run.time() + points[k][1], 1e-8);
  int all = static_cast<int>(points.size());
  MPI_Allreduce(MPI_IN_PLACE, &all, 1, MPI_INT, MPI_SUM, comm);
  EXPECT_EQ(all, 7 * 5);
}

TEST_F(Library, AdvancesACaseAndReadsItsFields) {
  Simulation run(MPI_COMM_WORLD, case_file, into("a"));
  EXPECT_THAT(run.field_names(), ElementsAre("velocity", "pressure"));
  expect_exact(run, MPI_COMM_WORLD);
  while (!run.has_ended()) {
    run.advance();
    expect_exact(run, MPI_COMM_WORLD);
    EXPECT_NEAR(run.monitors().at("a.u"), run.time() + 0.4, 1e-8);
  }
  run.advance();
  EXPECT_EQ(run.step(), 4);
  EXPECT_THAT(run.sample("pressure", {{0.7, 0.1, 0}, {5, 0, 0}}).values,
              ElementsAre(testing::DoubleNear(-0.7, 1e-7), testing::IsNan()));
  EXPECT_THROW(std::ignore = run.field("presure"), SimulationError);
  EXPECT_TRUE(exists(folder / "a/report.html"));
}

TEST_F(Library, RunsOnAnyCommunicatorsAtOnce) {
  const int side = rank_in(MPI_COMM_WORLD) % 2;
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, side, 0, &part);
  {
    auto first = std::make_unique<Simulation>(
        part, case_file, into("side" + std::to_string(side), {"solver.petsc_options=-pc_type lu"}));
    Simulation second(MPI_COMM_WORLD, case_file, into("all"));
    for (int step = 0; step <= side; ++step) first->advance();
    second.advance();
    expect_exact(*first, part);
    EXPECT_EQ(first->time(), 0.25 * (1 + side));
    first.reset();
    second.advance();
    expect_exact(second, MPI_COMM_WORLD);
  }
  if (side == 1) Simulation(part, case_file, into("alone")).advance();
  MPI_Comm_free(&part);
}

TEST_F(Library, StopsAndRestartsUnderTheCallersLocale) {
  struct Comma : std::numpunct<char> {
    [[nodiscard]] char do_decimal_point() const override { return ','; }
  };
  const std::locale callers(std::locale::classic(), new Comma);
  std::locale::global(callers);
  SimulationOptions options = into("a");
  options.restart = true;
  for (int step = 0; step < 2; ++step) {
    Simulation run(MPI_COMM_WORLD, case_file, options);
    EXPECT_EQ(run.step(), step);
    run.advance();
    run.stop();
    EXPECT_TRUE(run.has_ended());
    expect_exact(run, MPI_COMM_WORLD);
  }
  EXPECT_EQ(std::locale::global(std::locale::classic()), callers);
}

TEST_F(Library, ErrorsHaveTheProgramsStatusOnEveryRank) {
  EXPECT_THAT(failure_of(into("a", {"fluid.viscosty=1"})),
              testing::MatchesRegex("2 .*'viscosity'.*"));
  EXPECT_THAT(failure_of(into("b", {"fluid.body_force=['sqrt(0.6 - t)', 0]"})),
              testing::MatchesRegex("3 .*NaN.*"));
  EXPECT_THAT(failure_of(into("b")), HasSubstr("results of another run"));
  EXPECT_THAT(failure_of(into("c", {"solver.petsc_options=-pc_type magic"})), HasSubstr("magic"));
  EXPECT_EQ(failure_of(into("d")), "none");
}

TEST_F(Library, LeavesTheCallersPetscAndSignalsAlone) {
  PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr);
  PetscInitializeNoArguments();
  PetscOptionsSetValue(nullptr, "-pc_type", "the_callers_own");
  EXPECT_EQ(failure_of(into("a", {"solver.petsc_options=-ksp_max_it 500"})), "none");
  PetscBool is_set = PETSC_FALSE;
  PetscOptionsHasName(nullptr, nullptr, "-pc_type", &is_set);
  EXPECT_TRUE(is_set);
  PetscOptionsHasName(nullptr, nullptr, "-ksp_max_it", &is_set);
  EXPECT_FALSE(is_set);
  EXPECT_EQ(PetscFinalize(), 0);
  EXPECT_EQ(std::signal(SIGTERM, SIG_DFL), SIG_DFL);
}

}  // namespace
}  // namespace rotini

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  testing::InitGoogleMock(&argc, argv);
  const int status = RUN_ALL_TESTS();
  MPI_Finalize();
  return status;
}
