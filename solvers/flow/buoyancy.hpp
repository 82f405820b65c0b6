#pragma once

#include <optional>

#include "phasta_core/expression/evaluation_time.hpp"
#include "solvers/domain.hpp"

namespace rotini {

/// Boussinesq's force per unit mass: Σ b (s − reference) over the scalars that have a buoyancy b.
class Buoyancy {
 public:
  /// Evaluates each b at the start. Collective. The arguments must outlive this.
  Buoyancy(const Space& space, const ProblemSettings& settings);

  /// Whether any scalar has one.
  [[nodiscard]] bool acts() const;

  /// `scalars` is [scalar][row]. The force becomes the first columns of a table of this width.
  /// Collective.
  void find(double time, std::span<const double> scalars, int width, std::vector<double>& force);

 private:
  void set_time(double time);

  const Space* space_;
  std::span<const ScalarSettings> scalars_;
  std::vector<std::vector<double>> directions_;  ///< each scalar's b as [row][3], if it has one
  EvaluationTime time_;
};

}  // namespace rotini
