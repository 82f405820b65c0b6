#pragma once

#include <cstdint>
#include <memory>

#include "phasta_core/algebra/nodal_operator.hpp"
#include "phasta_core/algebra/preconditioner.hpp"

namespace rotini {

/// The complete LU factors of a matrix, in double precision.
class DirectFactors final : public Preconditioner {
 public:
  enum class Layout : std::uint8_t {
    replicated,  ///< each rank has all of them, which suits a small matrix
    on_root,     ///< by MUMPS, whose results on several ranks would differ from run to run
  };

  /// What a factorization takes.
  struct Cost {
    double bytes = 0;
    double operations = 0;
  };

  /// Analyses the pattern, and factors nothing yet. What the view points to must outlive this.
  /// Collective.
  DirectFactors(const NodalOperator& matrix, Layout layout);
  ~DirectFactors() override;

  /// Of factors on the root.
  [[nodiscard]] Cost cost() const { return cost_; }

  /// If the matrix is singular, the factors then give NaN.
  void update() override;
  void apply(std::span<const double> b, std::span<double> x) override;

 private:
  /// Into PETSc's matrix, scaled by the weights on both sides.
  void copy_entries();

  /// Gives the root all of that matrix. Collective.
  void gather_entries();
  /// On the root alone. Returns whether it succeeded.
  bool factor_on_root();
  /// Against `load_`. Collective.
  void solve_on_root(std::span<double> x) const;

  struct Objects;
  NodalOperator matrix_;
  std::vector<double> weights_;  ///< by column
  std::vector<double> load_;
  Cost cost_;
  std::unique_ptr<Objects> objects_;
};

}  // namespace rotini
