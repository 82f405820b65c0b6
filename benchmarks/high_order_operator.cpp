// Unknowns a second for the flow's residual and for its tangent's product, at each order, on about
// 500,000 unknowns. Exits with 1 if order 6 has less than half the rate of order 3.

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "phasta_core/mesh/box.hpp"
#include "phasta_core/parallel/petsc_session.hpp"
#include "phasta_core/parallel/session.hpp"
#include "phasta_core/support/stopwatch.hpp"
#include "solvers/flow/linear/linearized_flow.hpp"

namespace rotini {
namespace {

FlowSettings settings_for(int order) {
  FlowSettings settings;
  settings.fluid.viscosity = 1e-3;
  settings.discretization.order = order;
  settings.tangent_form = TangentForm::matrix_free;
  settings.boundaries.fallback = BoundaryCondition{.kind = Wall{}};
  return settings;
}

/// A closed box with a smooth flow in it, and the tangent there.
class Workload {
 public:
  Workload(Shape shape, int order)
      : mesh_(make_box({.cells = {48 / order, 48 / order, 56 / order}, .shape = shape})),
        settings_(settings_for(order)),
        domain_(Communicator(MPI_COMM_SELF), mesh_, settings_),
        level_(domain_),
        terms_(make_flow_terms(domain_, settings_)),
        state_(domain_.space.zeros(domain_.width())),
        result_(state_) {
    for (int i = 0; i < count(state_); ++i) {
      state_[i] = std::sin(dot(domain_.space.position(i / domain_.width()), {3, 4, 5}) +
                           (i % domain_.width()));
    }
    domain_.to_coefficients(state_);
    tangent_ = make_linearized_flow(*terms_, level_, settings_);
    tangent_->renew(stage(), {.shift = stage().shift}, result_);
  }

  /// The rates of one residual and of one product.
  std::array<double, 2> run() {
    const Stopwatch residual;
    terms_->assemble_residual(stage(), result_);
    const double residual_seconds = residual.seconds();
    const Stopwatch product;
    tangent_->multiply(state_, result_);
    return {count(state_) / residual_seconds, count(state_) / product.seconds()};
  }

 private:
  [[nodiscard]] Stage stage() const { return {0, 0.02, 94, state_, state_}; }

  Mesh mesh_;
  FlowSettings settings_;
  FlowDomain domain_;
  PressureLevel level_;
  std::unique_ptr<FlowTerms> terms_;
  std::unique_ptr<LinearizedFlow> tangent_;
  std::vector<double> state_;
  std::vector<double> result_;
};

bool run_benchmark(Shape shape) {
  std::map<int, Workload> workloads;
  for (int order = 1; order <= Discretization::max_order; ++order)
    workloads.try_emplace(order, shape, order);
  // In turn, which spreads the machine's noise over all orders alike.
  constexpr int repeats = 7;
  std::map<int, std::array<std::vector<double>, 2>> rates;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    for (auto& [order, workload] : workloads) {
      for (int k = 0; const double rate : workload.run()) rates[order][k++].push_back(rate);
    }
  }
  const auto median = [&](int order, int k) {
    std::ranges::sort(rates[order][k]);
    return rates[order][k][repeats / 2] / 1e6;
  };

  fmt::print("{}, millions of unknowns a second\n  order  residual  product\n",
             reference_cell(shape).name);
  for (const auto& [order, workload] : workloads)
    fmt::print("{:7}{:10.1f}{:9.1f}\n", order, median(order, 0), median(order, 1));
  const std::array ratios{median(6, 0) / median(3, 0), median(6, 1) / median(3, 1)};
  fmt::print("  order 6 over order 3: {:.2f} and {:.2f} (target 0.5)\n", ratios[0], ratios[1]);
  return std::ranges::min(ratios) >= 0.5;
}

}  // namespace
}  // namespace rotini

int main() {
  const rotini::MpiSession mpi;
  const rotini::PetscSession petsc;
  const bool hexahedra = rotini::run_benchmark(rotini::Shape::hexahedron);
  return rotini::run_benchmark(rotini::Shape::tetrahedron) && hexahedra ? 0 : 1;
}
