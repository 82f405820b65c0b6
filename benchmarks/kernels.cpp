// Nanoseconds an element for the flow kernels, gather and scatter included, on meshes of about
// 200,000 elements. Exits with 1 if SIMD gains less than it should on tetrahedra.

#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <random>

#include "element_kernels/flow_kernels.hpp"
#include "phasta_core/algebra/block_matrix.hpp"
#include "phasta_core/algebra/nodal_gradient.hpp"
#include "phasta_core/mesh/box.hpp"
#include "phasta_core/parallel/petsc_session.hpp"
#include "phasta_core/parallel/session.hpp"
#include "phasta_core/support/simd.hpp"

namespace rotini {
namespace {

/// The first two are in single precision, which serves most evaluations of a transient.
enum class Work : std::uint8_t {
  residual,
  residual_and_tangent,
  residual_in_double,
  residual_in_double_and_tangent,
  stress_reconstruction
};
constexpr std::array work_names{"residual", "residual_and_tangent", "residual_in_double",
                                "residual_in_double_and_tangent", "stress_reconstruction"};

Mesh benchmark_mesh(Shape shape) {
  BoxSettings box{.shape = shape};
  box.cells.fill(static_cast<int>(std::pow(2e5 / cell_count(box), 1.0 / dimension_of(shape))));
  return make_box(box);
}

/// A mesh with random fields, and somewhere to put the results.
class Workload {
 public:
  explicit Workload(Shape shape)
      : mesh_(benchmark_mesh(shape)),
        space_(Communicator(MPI_COMM_SELF), mesh_),
        sparsity_(space_),
        tangent_(sparsity_, mesh_.dimension + 1, Quantity::vector),
        state_(random_field(mesh_.dimension + 1)),
        rows_(random_field(FlowRow(mesh_.dimension).width)),
        result_(space_.zeros(symmetric_size(mesh_.dimension))),
        gradient_(sparsity_, gradient_weights(shape)) {
    const FlowRow row(mesh_.dimension);

    for (LocalIndex node = 0; node < space_.nodes(); ++node) {
      std::copy_n(space_.position(node).begin(), mesh_.dimension,
                  &rows_[flat(node, row.width, row.position)]);
    }
  }

  void run(const FlowKernels& kernels, Work work, benchmark::State& timer) {
    const NodeRows rows = NodeRows::of<FlowRow>(
        rows_, mesh_.dimension,
        work < Work::residual_in_double ? Precision::single : Precision::full);
    const FlowInput input{.fields = {space_.coordinates().data(), state_.data(), &rows},
                          .coefficients = {.density = 1, .viscosity = 0.01, .tau_rate = 20},
                          .linearization = {.shift = 18.75}};
    const bool has_tangent =
        work == Work::residual_and_tangent || work == Work::residual_in_double_and_tangent;
    while (timer.KeepRunningBatch(count(mesh_.cells))) {
      if (work == Work::stress_reconstruction) {
        gradient_.symmetric_moments(state_, result_);
      } else {
        std::ranges::fill(result_, 0);
        if (has_tangent) tangent_.begin_clearing();
        for (int b = 0; b < count(space_.blocks()); ++b) {
          kernels.volume_terms(in_turn(space_.blocks(), b), input, result_.data(),
                               has_tangent ? tangent_.block_target(b) : MatrixTarget{});
        }
      }
      benchmark::DoNotOptimize(result_.data());
    }
  }

 private:
  [[nodiscard]] std::vector<double> random_field(int width) const {
    std::mt19937 generator(width);
    std::vector<double> field = space_.zeros(width);
    for (double& value : field) value = std::uniform_real_distribution(-1.0, 1.0)(generator);
    return field;
  }

  [[nodiscard]] std::vector<double> gradient_weights(Shape shape) const {
    std::vector<double> weights(flat(sparsity_.entries(), mesh_.dimension));
    for (int b = 0; b < count(space_.blocks()); ++b) {
      flow_kernels(shape).gradient_weights(space_.blocks()[b], space_.coordinates().data(),
                                           {weights.data(), sparsity_.block_entries(b)});
    }
    return weights;
  }

  Mesh mesh_;
  Space space_;
  Sparsity sparsity_;
  BlockMatrix tangent_;
  std::vector<double> state_;
  std::vector<double> rows_;
  std::vector<double> result_;
  NodalGradient gradient_;
};

/// The most that one core can compute: independent multiply-adds on full registers. Each counts as
/// an iteration.
void multiply_and_add(benchmark::State& timer) {
  using Floats = simd::Full<float>;
  constexpr int rounds = 1000;
  std::array<Floats, 12> sums{};
  for (int k = 0; Floats & sum : sums) sum += static_cast<float>(k++);
  const auto factor = simd::broadcast<Floats>(0.5F);
  while (timer.KeepRunningBatch(rounds * sums.size())) {
    std::array<Floats, sums.size()> own = sums;
    for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
      for (Floats& sum : own) sum = (sum * factor) + factor;
    }
    sums = own;
    benchmark::DoNotOptimize(sums);
  }
}

/// Prints the medians, and keeps them.
class MedianReporter final : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override { return true; }
  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.aggregate_name == "median")
        medians[run.run_name.function_name] = run.GetAdjustedRealTime();
    }
  }
  std::map<std::string, double> medians;
};

std::string name_of(Shape shape, int work, int lanes) {
  return fmt::format("{}/{}/lanes:{}", reference_cell(shape).name, work_names[work], lanes);
}

int run_benchmarks() {
  std::map<Shape, Workload> workloads;
  const auto add = [&](Shape shape, const FlowKernels& kernels, int lanes) {
    // One lane has no single precision.
    for (int work = lanes > 1 ? 0 : 2; work < count(work_names); ++work) {
      benchmark::RegisterBenchmark(name_of(shape, work, lanes).c_str(),
                                   [&, shape, kernels, work](benchmark::State& timer) {
                                     workloads.try_emplace(shape, shape)
                                         .first->second.run(kernels, static_cast<Work>(work),
                                                            timer);
                                   })
          ->MinTime(0.1)
          ->Repetitions(7);
    }
  };
  for (const Shape shape : all_shapes) add(shape, flow_kernels(shape), simd::native_lanes);
  add(Shape::tetrahedron, make_flow_kernels<Shape::tetrahedron, 1>(), 1);

  benchmark::RegisterBenchmark("peak", multiply_and_add)->MinTime(0.1)->Repetitions(7);

  MedianReporter reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
  if (const auto peak = reporter.medians.extract("peak")) {
    fmt::print("one core's limit: {:.0f} GFlop/s in single precision, and half of that in double\n",
               2 * simd::lanes<simd::Full<float>> / peak.mapped());
  }
  for (const auto& [name, time] : reporter.medians) fmt::print("{:<56}{:8.1f} ns\n", name, time);

  int status = 0;
  for (const auto& [work, target] : {std::pair(2, 2.5), std::pair(3, 2.0)}) {
    const double narrow = reporter.medians[name_of(Shape::tetrahedron, work, 1)];
    const double wide = reporter.medians[name_of(Shape::tetrahedron, work, simd::native_lanes)];
    if (narrow == 0 || wide == 0) continue;  // filtered out
    fmt::print("tetrahedron {}: {:.2f} times as fast as one lane (target {})\n", work_names[work],
               narrow / wide, target);
    if (narrow < target * wide) status = 1;
  }
  return status;
}

}  // namespace
}  // namespace rotini

int main(int argc, char** argv) {
  // Interleaving spreads the machine's noise over all the benchmarks alike.
  std::string interleave = "--benchmark_enable_random_interleaving=true";
  std::vector<char*> arguments(argv, argv + argc);
  arguments.insert(arguments.begin() + 1, interleave.data());
  int size = rotini::count(arguments);
  benchmark::Initialize(&size, arguments.data());
  const rotini::MpiSession mpi;
  const rotini::PetscSession petsc;
  return rotini::run_benchmarks();
}
