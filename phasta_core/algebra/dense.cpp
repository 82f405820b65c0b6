#include "phasta_core/algebra/dense.hpp"

#include <lapacke.h>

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

}  // namespace rotini
