#include "phasta_core/algebra/dense.hpp"

#include <cblas.h>
#include <lapacke.h>

#include <vector>

#include "phasta_core/support/error.hpp"
#include "phasta_core/support/index.hpp"

namespace rotini {

void tridiagonal_eigenpairs(std::span<double> diagonal, std::span<double> off_diagonal,
                            std::span<double> vectors) {
  const int size = count(diagonal);
  const int status = LAPACKE_dstev(LAPACK_COL_MAJOR, 'V', size, diagonal.data(),
                                   off_diagonal.data(), vectors.data(), size);
  require(status == 0, "LAPACK found no eigenvalues");
}

void symmetric_eigenpairs(std::span<double> stiffness, std::span<double> mass,
                          std::span<double> values) {
  const int size = count(values);
  const int status = LAPACKE_dsygv(LAPACK_COL_MAJOR, 1, 'V', 'L', size, stiffness.data(), size,
                                   mass.data(), size, values.data());
  require(status == 0, "LAPACK found no eigenvalues");
}

bool solve_positive_definite(std::span<double> matrix, std::span<double> vector) {
  const int size = count(vector);
  return LAPACKE_dposv(LAPACK_COL_MAJOR, 'L', size, 1, matrix.data(), size, vector.data(), size) ==
         0;
}

bool invert(std::span<double> matrix, int size) {
  std::vector<lapack_int> pivots(size);
  return LAPACKE_dgetrf(LAPACK_COL_MAJOR, size, size, matrix.data(), size, pivots.data()) == 0 &&
         LAPACKE_dgetri(LAPACK_COL_MAJOR, size, matrix.data(), size, pivots.data()) == 0;
}

void add_product(double scale, const Submatrix& a, const Submatrix& b, double keep,
                 const Submatrix& c) {
  cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, c.rows, c.columns, a.columns, scale,
              a.values, a.stride, b.values, b.stride, keep, c.values, c.stride);
}

}  // namespace rotini
