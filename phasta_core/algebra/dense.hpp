#pragma once

#include <span>

/// Small dense problems, through LAPACK. Matrices are stored by columns.
namespace rotini {

/// Overwrites `diagonal` with the eigenvalues of a symmetric tridiagonal matrix, in rising order,
/// and fills `vectors` with its unit eigenvectors.
void tridiagonal_eigenpairs(std::span<double> diagonal, std::span<double> off_diagonal,
                            std::span<double> vectors);

}  // namespace rotini
