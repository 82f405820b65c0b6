#include "solvers/planes/complex_factors.hpp"

#include <cmumps_c.h>
#include <metis.h>
#include <mpi.h>
#ifdef __SSE__
#include <xmmintrin.h>
#endif

#include <array>
#include <new>

#include "phasta_core/support/error.hpp"

namespace rotini {
namespace {

/// The factors of a short step fall off so fast that many are denormal, and those are slow.
class WithoutDenormals {
#ifdef __SSE__
 public:
  WithoutDenormals() { _mm_setcsr(saved_ | flush_and_read_as_zero); }
  WithoutDenormals(const WithoutDenormals&) = delete;
  WithoutDenormals& operator=(const WithoutDenormals&) = delete;
  ~WithoutDenormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned flush_and_read_as_zero = 0x8040;
  unsigned saved_ = _mm_getcsr();
#endif
};

/// The place of each node in a nested dissection.
std::vector<idx_t> dissection(const Graph& graph) {
  std::vector<idx_t> starts{0};
  std::vector<idx_t> neighbours;
  for (LocalIndex node = 0; node < graph.rows(); ++node) {
    for (const LocalIndex other : graph[node]) {
      if (other != node) neighbours.push_back(other);
    }
    starts.push_back(count(neighbours));
  }
  idx_t nodes = graph.rows();
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_SEED] = 1;
  std::vector<idx_t> sequence(nodes);
  std::vector<idx_t> places(nodes);
  require(METIS_NodeND(&nodes, starts.data(), neighbours.data(), nullptr, options.data(),
                       sequence.data(), places.data()) == METIS_OK,
          "METIS could not order the nodes");
  return places;
}

}  // namespace

BlockPattern::BlockPattern(const Graph& graph, int block_size) {
  for (LocalIndex node = 0; node < graph.rows(); ++node) {
    for (const LocalIndex other : graph[node]) {
      for (int k = 0; k < block_size * block_size; ++k) {
        rows.push_back((node * block_size) + (k % block_size) + 1);
        columns.push_back((other * block_size) + (k / block_size) + 1);
      }
    }
  }
  for (const idx_t place : dissection(graph)) {
    for (int c = 1; c <= block_size; ++c) order.push_back((place * block_size) + c);
  }
}

struct ComplexFactors::Instance {
  enum class Job : std::int8_t { end = -2, begin = -1, analyse = 1, factor = 2, solve = 3 };

  /// Returns the status.
  int run(Job job) {
    [[maybe_unused]] const WithoutDenormals guard;
    mumps.job = static_cast<int>(job);
    cmumps_c(&mumps);
    constexpr std::array out_of_memory{-5, -7, -13};
    for (const int status : out_of_memory) {
      if (mumps.infog[0] == status) throw std::bad_alloc();
    }
    return mumps.infog[0];
  }
  /// With the numbers of the manual.
  int& control(int number) { return mumps.icntl[number - 1]; }

  CMUMPS_STRUC_C mumps{};
};

ComplexFactors::ComplexFactors(BlockPattern& pattern) : instance_(std::make_unique<Instance>()) {
  CMUMPS_STRUC_C& mumps = instance_->mumps;
  mumps.par = 1;
  mumps.comm_fortran = MPI_Comm_c2f(MPI_COMM_SELF);
  instance_->run(Instance::Job::begin);
  for (const int stream : {1, 2, 3}) instance_->control(stream) = 0;
  instance_->control(6) = 0;  // the diagonal stays
  instance_->control(7) = 1;  // our order
  instance_->control(8) = 0;  // our scaling
  mumps.cntl[0] = 1e-4F;      // the least pivot, relative to its column
  mumps.n = count(pattern.order);
  mumps.nnz = std::ssize(pattern.rows);
  mumps.irn = pattern.rows.data();
  mumps.jcn = pattern.columns.data();
  mumps.perm_in = pattern.order.data();
  require(instance_->run(Instance::Job::analyse) >= 0, "MUMPS could not analyse a matrix");
}

ComplexFactors::ComplexFactors(ComplexFactors&&) noexcept = default;

ComplexFactors::~ComplexFactors() {
  if (instance_ == nullptr) return;
  instance_->mumps.job = static_cast<int>(Instance::Job::end);
  cmumps_c(&instance_->mumps);
}

bool ComplexFactors::factor(std::span<ComplexValue> values) {
  instance_->mumps.a = reinterpret_cast<mumps_complex*>(values.data());
  // Pivots that are put off need more room than the analysis foresaw.
  for (const int spare_percent : {10, 50, 200, 1000}) {
    instance_->control(14) = spare_percent;
    const int status = instance_->run(Instance::Job::factor);
    if (status != -8 && status != -9) return status >= 0;
  }
  return false;
}

void ComplexFactors::solve(std::span<ComplexValue> vector) {
  instance_->mumps.rhs = reinterpret_cast<mumps_complex*>(vector.data());
  require(instance_->run(Instance::Job::solve) >= 0, "MUMPS could not solve with its factors");
}

}  // namespace rotini
