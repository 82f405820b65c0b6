#pragma once

#include <optional>
#include "element_kernels/planes/plane_transform.hpp"
#include "element_kernels/scalar_kernels.hpp"
#include "phasta_core/expression/evaluation_time.hpp"
#include "phasta_core/space/field.hpp"
#include "solvers/discretization/domain.hpp"
#include "solvers/discretization/field_store.hpp"

namespace rotini {

/// A datum of an equation: a constant or a function of position and time, plus any nodal fields
/// that other parts publish for it.
struct Coefficient {
  using Function = std::function<Vec3(const Vec3& position, double time)>;

  /// For a function that is made of these formulas.
  Coefficient(Function its_function, const std::vector<Formula>& formulas, int its_components = 1);
  explicit Coefficient(const Formula& formula);
  Coefficient(const VectorFormula& formula, int its_components)
      : Coefficient(formula, formula.components, its_components) {}

  Function function;
  int components;
  bool is_constant;
  bool varies_in_time;
  const Published<>* added = nullptr;  ///< for one component, in cells without planes
  std::function<bool(const Region&)>
      covers;  ///< the blocks that it is sampled on, unless that is all
};

/// A coefficient where a loop needs it. It follows the time, a moving mesh and the published
/// fields.
class SampledCoefficient {
 public:
  enum class Place : std::uint8_t {
    rows,            ///< one table, as [row][component]
    lattice_points,  ///< for each block of order 1, as [point][component][element]
    cell_points,     ///< the same for the domain's `high_order`, and for each sample along z
  };

  /// The domain and the samples must outlive this.
  SampledCoefficient(const Domain& domain, Coefficient coefficient, Place place,
                     std::span<const Sample> along_z = {});

  /// Returns whether the values have changed. Collective.
  bool set_time(double time);

  [[nodiscard]] const std::vector<double>& table(int block = 0) const { return tables_[block]; }
  /// For one component, of which a constant takes no memory.
  [[nodiscard]] PointValues of(int block) const {
    return tables_.empty() ? PointValues{.constant = constant_} : PointValues{table(block).data()};
  }
  /// That constant, if it is one.
  [[nodiscard]] std::optional<double> uniform_value() const {
    return tables_.empty() ? std::optional(constant_) : std::nullopt;
  }
  /// The mean along z, as one sample. Valid until the next call.
  [[nodiscard]] PointValues mean_of(int block);

 private:
  [[nodiscard]] int blocks() const;
  [[nodiscard]] const ElementBlock& block(int b) const;
  /// The value of each basis function of a block, as [point][node].
  [[nodiscard]] std::vector<std::vector<double>> basis_of(int b) const;
  /// As [element][point].
  [[nodiscard]] std::vector<Vec3> positions(int b) const;
  void evaluate_block(int b, double time);
  void add_field(int b, std::span<const double> field);

  const Domain* domain_;
  Coefficient coefficient_;
  Place place_;
  std::span<const Sample> along_z_;
  EvaluationTime time_;
  long moves_ = 0;  ///< of the space, at the last evaluation
  double constant_ = 0;
  std::vector<std::vector<double>> tables_;
  std::vector<double> mean_;
};

}  // namespace rotini
