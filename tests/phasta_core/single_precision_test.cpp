// What works in single precision: packs, their moves from and to tables, and GMRES.

#include <numeric>

#include "phasta_core/algebra/single_gmres.hpp"
#include "phasta_core/space/gather_scatter.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

/// Column c of row r has 10 r + c/8, and the last two columns 1e9 more.
template <int Lanes, std::size_t Width>
void check_gather() {
  constexpr std::size_t relative = Width - 2;
  std::vector<double> table;
  std::array<LocalIndex, Lanes> rows{};
  std::array<LocalIndex, Lanes> origins{};
  for (int row = 0; row < Lanes; ++row) {
    for (std::size_t c = 0; c < Width; ++c)
      table.push_back((c < relative ? 0 : 1e9) + (10 * row) + (static_cast<double>(c) / 8));
    rows[row] = ((3 * row) + 1) % Lanes;
    origins[row] = row / 2;
  }
  std::array<Single<Lanes>, Width> packs{};
  gather_single<relative>(table.data(), rows.data(), packs, origins.data());
  for (int lane = 0; lane < Lanes; ++lane) {
    for (std::size_t c = 0; c < Width; ++c) {
      EXPECT_EQ(packs[c][lane], c < relative ? (10 * rows[lane]) + (static_cast<double>(c) / 8)
                                             : 10 * (rows[lane] - origins[lane]));
    }
  }
}

/// Two lanes add to each row, and the last lane is padding.
template <int Lanes, std::size_t Width, typename T>
void check_scatter() {
  std::array<LocalIndex, Lanes> rows{};
  std::array<Single<Lanes>, Width> packs{};
  std::vector<T> expected(Lanes * Width, 1);
  for (int lane = 0; lane < Lanes; ++lane) {
    rows[lane] = lane / 2;
    for (std::size_t c = 0; c < Width; ++c) {
      packs[c].pack[lane] = static_cast<float>((100 * c) + lane);
      if (lane + 1 < Lanes) expected[(rows[lane] * Width) + c] += packs[c].pack[lane];
    }
  }
  std::vector<T> table(expected.size(), 1);
  scatter_add_single(packs, table.data(), rows.data(), Lanes - 1);
  EXPECT_EQ(table, expected);
}

template <int Lanes>
void check_moves() {
  check_gather<Lanes, 3>();
  check_gather<Lanes, 10>();
  check_gather<Lanes, 16>();
  check_scatter<Lanes, 1, double>();
  check_scatter<Lanes, 3, double>();
  check_scatter<Lanes, 4, float>();
  check_scatter<Lanes, 9, float>();
  check_scatter<Lanes, 16, float>();
}

/// From a table of floats that is wider than any register.
template <int Lanes>
void check_gather_of_floats() {
  constexpr int width = 20;
  std::vector<float> table(flat(Lanes, width));
  std::iota(table.begin(), table.end(), 0.0F);
  std::array<LocalIndex, Lanes> rows{};
  for (int lane = 0; lane < Lanes; ++lane) rows[lane] = ((3 * lane) + 1) % Lanes;
  std::array<Single<Lanes>, width> packs{};
  gather_single(table.data(), rows.data(), packs);
  for (int k = 0; k < Lanes * width; ++k)
    EXPECT_EQ(packs[k % width][k / width], (rows[k / width] * width) + (k % width));
}

TEST(SinglePrecision, MovesRowsAtTheWidthOfEachProcessor) {
  check_gather_of_floats<4>();
  check_gather_of_floats<8>();
  check_gather_of_floats<16>();
  check_moves<4>();
  check_moves<8>();
  check_moves<16>();
}

/// On each rank, upwinded advection with a reaction, whose rows and unknowns have very different
/// units. The solution is 1 in those units.
struct Chain {
  static constexpr int size = 1500;

  explicit Chain(double its_reaction) : reaction(its_reaction) {
    for (int i = 0; i < size; ++i) {
      weights.push_back(i % 2 == 0 ? 1e-6 : 1e7);
      residual.push_back(-(reaction + (i % 7 == 0 ? 1 : 0)) / weights.back());
    }
  }

  LinearOutcome solve(const KrylovSettings& settings, const LinearGoal& goal) {
    const auto product = [&](std::span<const float> in, std::span<float> out) {
      for (int i = 0; i < size; ++i) {
        const double upwind = i % 7 == 0 ? 0 : in[i - 1] / weights[i - 1];
        out[i] = static_cast<float>((((1 + reaction) * in[i] / weights[i]) - upwind) / weights[i]);
      }
    };
    const auto scaling = [&](std::span<const float> in, std::span<float> out) {
      for (int i = 0; i < size; ++i) out[i] = static_cast<float>(in[i] * weights[i] * weights[i]);
    };
    solution.assign(size, NAN);
    const LinearOutcome outcome =
        SingleGmres(world(), settings).solve({weights, product, scaling}, residual, solution, goal);
    for (int i = 0; i < size; ++i) solution[i] /= weights[i];
    return outcome;
  }

  double reaction;
  std::vector<double> weights;
  std::vector<double> residual;
  std::vector<double> solution;
};

TEST(ParallelGmres, InSinglePrecisionEndsAtTheDegreeOfTheMinimalPolynomial) {
  Chain chain(0.1);
  EXPECT_EQ(chain.solve({}, {SingleGmres::least_tolerance}).iterations, 7);
  EXPECT_THAT(chain.solution, testing::Each(testing::DoubleNear(1, 1e-4)));
}

TEST(ParallelGmres, InSinglePrecisionRestartsAndHeedsItsGoal) {
  Chain chain(0.5);
  const LinearOutcome restarted = chain.solve({.restart = 3}, {SingleGmres::least_tolerance});
  EXPECT_GT(restarted.iterations, 7);
  EXPECT_LE(restarted.reduction, SingleGmres::least_tolerance);
  EXPECT_THAT(chain.solution, testing::Each(testing::DoubleNear(1, 3e-3)));

  EXPECT_EQ(chain.solve({}, {.tolerance = 0.99, .least_iterations = 4}).iterations, 4);
  EXPECT_EQ(chain.solve({}, {.tolerance = 1e-3, .most_iterations = 2}).iterations, 2);
  EXPECT_TRUE(Chain(0.01).solve({.restart = 1}, {.tolerance = 1e-3, .patience = 1}).has_stalled);
  const SolveObserver stops{[](double /*reduction*/) { return true; }};
  EXPECT_THROW(chain.solve({.observer = &stops}, {1e-3}), Interrupted);
}

}  // namespace
}  // namespace rotini::test
