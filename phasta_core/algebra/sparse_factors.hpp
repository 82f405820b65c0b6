#pragma once

#include <map>
#include <memory>
#include <vector>

#include "phasta_core/support/index.hpp"

namespace rotini {

/// A sparse matrix on one rank, as the entries of each row.
using SparseRows = std::vector<std::map<LocalIndex, double>>;

std::vector<double> operator*(const SparseRows& matrix, const std::vector<double>& x);

/// Its complete factors, by PETSc. The matrix must need no pivoting.
class SparseFactors {
 public:
  explicit SparseFactors(const SparseRows& matrix);
  ~SparseFactors();

  [[nodiscard]] std::vector<double> solve(const std::vector<double>& b) const;

 private:
  struct Objects;
  std::unique_ptr<Objects> objects_;
};

}  // namespace rotini
