#pragma once

#include <span>
#include <vector>

#include "phasta_core/algebra/nodal_operator.hpp"

namespace rotini {

/// Products with a matrix in double precision, and with each `NodalOperator::last_row_sum` exact.
/// In flat cells a smooth pressure or scalar would otherwise drown in the rounding of the large
/// entries across them.
class PreciseProduct {
 public:
  /// What the view points to must outlive this.
  explicit PreciseProduct(const NodalOperator& matrix) : matrix_(matrix) {}

  void note_new_matrix() { corrections_.clear(); }

  /// y = A x on the owned nodes. Collective.
  void multiply(std::span<const double> x, std::span<double> y) const;

 private:
  NodalOperator matrix_;
  mutable std::vector<double> corrections_;  ///< of each row's last diagonal entry
  mutable std::vector<double> x_by_column_;
};

}  // namespace rotini
