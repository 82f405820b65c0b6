#pragma once

#include <functional>

#include "phasta_core/expression/evaluation_time.hpp"
#include "solvers/fourier/plane_domain.hpp"

namespace rotini {

/// A number at each sample of each quadrature point. A constant takes no memory.
class SampledData {
 public:
  using Function = std::function<double(const Vec3& position, double time)>;

  /// Of a function that is made of these formulas. The domain must outlive this.
  SampledData(const PlaneDomain& domain, Function function, const std::vector<Formula>& formulas);
  SampledData(const PlaneDomain& domain, const Formula& formula)
      : SampledData(domain, formula, {formula}) {}

  /// Collective.
  void set_time(double time);
  [[nodiscard]] PointValues of(int block) const {
    return is_constant_ ? PointValues{.constant = constant_} : PointValues{values_[block].data()};
  }
  /// The mean along z, as one sample. Valid until the next call.
  [[nodiscard]] PointValues mean_of(int block);

 private:
  void evaluate(int b, double time);

  const PlaneDomain* domain_;
  Function function_;
  bool is_constant_;
  bool varies_in_time_;
  EvaluationTime time_;
  double constant_ = 0;
  std::vector<std::vector<double>> values_;
  std::vector<double> mean_;
};

}  // namespace rotini
