#pragma once

#include "element_kernels/scalar_kernels.hpp"
#include "phasta_core/expression/evaluation_time.hpp"
#include "solvers/domain.hpp"

namespace rotini {

/// Throws an input error if it is negative.
double diffusivity_at(const ScalarSettings& settings, const Vec3& position, int dimension,
                      double time);

/// Throws an input error if a scalar has no single steady state.
void check_steady_level(const ScalarSettings& settings,
                        const std::vector<ScalarCondition>& conditions, bool has_own_velocity);

/// The same if one of several connected parts has none. Collective.
void check_level_of_parts(const Domain& domain, const ScalarSettings& settings,
                          const std::vector<ScalarCondition>& conditions);

/// The diffusivity, the reaction and the source of a scalar at the quadrature points. A constant
/// takes no memory.
class PointData {
 public:
  /// On the blocks of `high_order`, or if that is null on those of the space. All must outlive
  /// this.
  PointData(const Space& space, const HighOrderSpace* high_order, const ScalarSettings& settings);

  /// Evaluates the formulas. Throws an input error if the diffusivity is negative. Collective.
  void set_time(double time);
  void fill(int block, ScalarData& data) const;

 private:
  struct Datum {
    const Formula* formula;
    std::vector<std::vector<double>> by_block;
  };

  /// As [element][point].
  [[nodiscard]] std::vector<Vec3> positions(int block) const;
  void evaluate(double time, std::span<Datum* const> data) const;

  const Space* space_;
  const HighOrderSpace* high_order_;
  const ScalarSettings* settings_;
  std::array<Datum, 3> data_;
  EvaluationTime time_;
};

}  // namespace rotini
