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
    shared,      ///< among the ranks, by MUMPS
  };

  /// What a factorization takes, summed over the ranks.
  struct Cost {
    double bytes = 0;
    double operations = 0;
  };

  /// Analyses the pattern, and factors nothing yet. What the view points to must outlive this.
  /// Collective.
  DirectFactors(const NodalOperator& matrix, Layout layout);
  ~DirectFactors() override;

  /// Of shared factors.
  [[nodiscard]] Cost cost() const;

  /// If the matrix is singular, the factors then give NaN.
  void update() override;
  void apply(std::span<const double> b, std::span<double> x) override;

 private:
  /// Into PETSc's matrix, scaled by the weights on both sides.
  void copy_entries();

  struct Objects;
  NodalOperator matrix_;
  std::vector<double> weights_;  ///< by column
  std::vector<double> load_;
  std::unique_ptr<Objects> objects_;
};

}  // namespace rotini
