// The matrix product and the triangular solves against the speed of memory, on a million tetrahedra
// a rank. Exits with 1 if either reaches less than 70% of it.

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "phasta_core/algebra/block_arithmetic.hpp"
#include "phasta_core/algebra/block_ilu.hpp"
#include "phasta_core/mesh/box.hpp"
#include "phasta_core/parallel/petsc_session.hpp"
#include "phasta_core/parallel/session.hpp"
#include "phasta_core/support/stopwatch.hpp"

namespace rotini {
namespace {

constexpr int block_size = 4;
constexpr double target = 0.7;

struct Contestant {
  const char* name;
  double bytes;  ///< that it must read or write
  std::function<void()> run;
  std::vector<double> seconds{};

  [[nodiscard]] double median_rate() {
    std::ranges::sort(seconds);
    return bytes / seconds[seconds.size() / 2];
  }
};

/// Reads four parts of the array at once, which is the most that one core can take in.
MatrixValue sum_of(const BlockValues& values) {
  using Wide = simd::Pack<MatrixValue, 2 * simd::native_lanes>;
  constexpr std::size_t streams = 4;
  const std::size_t length = values.size() / streams;
  std::array<Wide, streams> sums{};
  for (std::size_t i = 0; i < length; i += simd::lanes<Wide>) {
    for (std::size_t k = 0; k < streams; ++k)
      sums[k] += simd::load<Wide>(&values[(k * length) + i]);
  }
  return simd::sum(sums[0] + sums[1] + sums[2] + sums[3], simd::lanes<Wide>);
}

void fill_diagonally_dominant(BlockMatrix& matrix) {
  const Sparsity& sparsity = matrix.sparsity();
  std::fill(matrix.block(0), matrix.block(sparsity.entries()), -0.01F);
  for (LocalIndex row = 0; row < sparsity.rows(); ++row) {
    for (int i = 0; i < block_size; ++i)
      matrix.block(sparsity.diagonal(row))[flat(i, block_size, i)] = 1;
  }
}

int run_benchmark(const Communicator& world) {
  const Mesh mesh = make_box({.cells = {56, 56, 56}, .shape = Shape::tetrahedron});
  const Space space(Communicator(MPI_COMM_SELF), mesh);
  const Sparsity sparsity(space);
  BlockMatrix assembled(sparsity, block_size, Quantity::vector);
  fill_diagonally_dominant(assembled);
  CompactMatrix<ShortValue> matrix(assembled);
  matrix.pack();
  BlockIlu factors(matrix);
  factors.factor();

  const std::vector<double> x(flat(sparsity.rows(), block_size), 1);
  std::vector<double> y(x.size());
  std::vector<MatrixValue> solution(x.size());
  const BlockValues stream(std::size_t{1} << 26U, 1);
  volatile MatrixValue sum = 0;  // so that the reading is not left out

  // Both read each 16-bit block with its column once, and one single-precision block a row.
  constexpr double block_values = block_size * block_size;
  const double entry_bytes = (block_values * sizeof(ShortValue)) + sizeof(LocalIndex);
  const double rows = sparsity.rows();
  const double diagonal_bytes = rows * block_values * sizeof(MatrixValue);
  const auto vector_bytes = static_cast<double>(x.size() * sizeof(MatrixValue));
  std::array contestants{
      Contestant{"reading memory", static_cast<double>(stream.size() * sizeof(MatrixValue)),
                 [&] { sum = sum_of(stream); }},
      Contestant{"matrix product",
                 (sparsity.entries() * entry_bytes) + diagonal_bytes + (4 * vector_bytes),
                 [&] { matrix.multiply(x, y); }},
      Contestant{"triangular solves",
                 ((sparsity.entries() - rows) * entry_bytes) + diagonal_bytes + (2 * vector_bytes),
                 [&] { factors.solve(solution); }}};

  // In turn, so that each finds the cache full of the others' data.
  for (int round = 0; round < 41; ++round) {
    std::ranges::fill(solution, 1);
    for (Contestant& each : contestants) {
      std::ignore = world.any(false);  // all ranks start together
      const Stopwatch watch;
      each.run();
      each.seconds.push_back(world.max(watch.seconds()));
    }
  }

  int status = 0;
  const double memory_rate = contestants[0].median_rate();
  for (Contestant& each : contestants) {
    const double share = each.median_rate() / memory_rate;
    if (share < target) status = 1;
    if (!world.is_root()) continue;
    fmt::print(
        "{}: {:.1f} GB/s over all ranks, {:.0f} MB a rank, {:.0f}% of reading (target {:.0f}%)\n",
        each.name, world.size() * each.median_rate() / 1e9, each.bytes / 1e6, 100 * share,
        100 * target);
  }
  return status;
}

}  // namespace
}  // namespace rotini

int main() {
  const rotini::MpiSession mpi;
  const rotini::PetscSession petsc;
  return rotini::run_benchmark(rotini::MpiSession::world());
}
