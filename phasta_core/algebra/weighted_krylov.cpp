#include "phasta_core/algebra/weighted_krylov.hpp"
#include "phasta_core/support/fast_sum.hpp"

namespace rotini {

double weighted_norm(const Communicator& comm, std::span<const double> residual,
                     std::span<const double> weights) {
  return std::sqrt(comm.sum(fast_sum(
      weights.size(), [&](std::size_t i) { return std::pow(weights[i] * residual[i], 2); })));
}

WeightedKrylov::WeightedKrylov(const Communicator& comm, LocalIndex rows,
                               const KrylovSettings& settings)
    : krylov_(
          comm, rows, settings,
          [this](std::span<const double> in, std::span<double> out) {
            system_->product(in, out);
            const std::span<const double> weights = system_->weights;
            for (std::size_t i = 0; i < out.size(); ++i) out[i] *= weights[i];
          },
          [this](std::span<const double> in, std::span<double> out) {
            const std::span<const double> weights = system_->weights;
            for (std::size_t i = 0; i < in.size(); ++i) out[i] = in[i] / weights[i];
            system_->preconditioner(out, out);
          }) {}

LinearOutcome WeightedKrylov::solve(const System& system, std::span<double> residual,
                                    std::span<double> correction, const LinearGoal& goal) {
  system_ = &system;
  const std::span<const double> weights = system.weights;
  const std::span<double> load = residual.first(weights.size());
  for (std::size_t i = 0; i < load.size(); ++i) load[i] *= -weights[i];
  const LinearOutcome outcome = krylov_.solve(load, correction.first(load.size()), goal);
  for (std::size_t i = 0; i < load.size(); ++i) load[i] /= -weights[i];
  return outcome;
}

}  // namespace rotini
