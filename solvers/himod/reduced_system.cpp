#include "solvers/himod/reduced_system.hpp"

#include <algorithm>

#include "phasta_core/support/stopwatch.hpp"

namespace rotini {

void ReducedSystem::set_parts(const std::vector<std::shared_ptr<ReducedScalar>>& scalars) {
  parts_.resize(scalars.size());
  std::size_t first = 0;
  for (int k = 0; k < count(parts_); ++k) {
    parts_[k] = {scalars[k], first, parts_[k].reference};
    first += scalars[k]->size();
  }
}

void ReducedSystem::constrain(double time, std::span<double> state) {
  const ScopedTimer timer(effort_.assembly_seconds);
  comm_.agree([&] {
    for (const Part& part : parts_) part.scalar->constrain(time, part.of(state));
  });
}

void ReducedSystem::make_admissible(std::span<double> correction) const {
  for (const Part& part : parts_) part.scalar->project(part.of(correction));
}

NodalSystem::Norms ReducedSystem::evaluate(Part& part, const Stage& stage, const Request& request) {
  ReducedScalar& scalar = *part.scalar;
  {
    const ScopedTimer timer(effort_.assembly_seconds);
    part.residual = scalar.residual(stage);
  }
  if (request.tangent != Tangent::keep || !scalar.has_factors()) {
    const ScopedTimer timer(effort_.solve_seconds);
    scalar.factor(stage);
  }
  for (int end = 0; end < 2; ++end) {
    if (scalar.problem().holds_end(end)) part.residual[scalar.axis().end_node(end)] = {};
  }
  NodalSystem::Norms norms;
  for (int node = 0; node < count(part.residual); ++node) {
    const std::span<const double> diagonal = scalar.row(scalar.diagonal(), node);
    for (int k = 0; const double value : part.residual[node].values())
      norms.residual += value * value / diagonal[k++];
    for (int k = 0; const double value : scalar.row(stage.state, node))
      norms.terms += value * value * diagonal[k++];
  }
  if (request.new_reference || part.reference == 0 || (request.is_at_rest && norms.residual > 0))
    part.reference = norms.residual;
  norms.reference = part.reference;
  return norms;
}

ResidualSize ReducedSystem::evaluate(const Stage& stage, const Request& request) {
  time_ = stage.time;
  // Each part counts relative to its own size.
  NodalSystem::Norms sums;
  comm_.on_root([&] {
    for (Part& part : parts_) {
      const NodalSystem::Norms norms = evaluate(part, part.of(stage), request);
      const double scale = norms.terms + norms.reference;
      if (scale == 0) continue;
      sums.residual += norms.residual / scale;
      sums.reference += norms.reference / scale;
      sums.terms += norms.terms / scale;
    }
  });
  comm_.broadcast(sums);
  return size_of(sums);
}

LinearOutcome ReducedSystem::solve(std::span<double> correction, const LinearGoal& /*goal*/) {
  const ScopedTimer timer(effort_.solve_seconds);
  std::vector<double> all(correction.size());
  comm_.on_root([&] {
    for (const Part& part : parts_) {
      std::vector<SmallMatrix> columns = part.residual;
      part.scalar->solve(columns);
      for (int node = 0; node < count(columns); ++node) {
        std::ranges::transform(columns[node].values(),
                               part.scalar->row(part.of(std::span(all)), node).begin(),
                               std::negate());
      }
    }
  });
  comm_.broadcast_sequence(all);
  std::ranges::copy(all, correction.begin());
  return {1, 0};
}

double ReducedSystem::crossing_rate(std::span<const double> /*state*/) {
  double rate = 0;
  comm_.on_root([&] {
    for (const Part& part : parts_) rate = std::max(rate, part.scalar->crossing_rate(time_));
  });
  return comm_.max(rate);
}

std::string ReducedSystem::worst_place() const {
  double worst = -1;
  double x = 0;
  for (const Part& part : parts_) {
    for (int node = 0; node < count(part.residual); ++node) {
      for (const double value : part.residual[node].values()) {
        const double size = std::isnan(value) ? HUGE_VAL : std::abs(value);
        if (size > worst) x = part.scalar->axis().section(node).x;
        worst = std::max(worst, size);
      }
    }
  }
  comm_.broadcast(x);
  return fmt::format("worst near x = {:.6g}", x);
}

}  // namespace rotini
