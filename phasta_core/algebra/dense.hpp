#pragma once

#include <span>

/// Small dense problems, through LAPACK. Matrices are stored by columns.
namespace rotini {

/// Overwrites `diagonal` with the eigenvalues of a symmetric tridiagonal matrix, in rising order,
/// and fills `vectors` with its unit eigenvectors.
void tridiagonal_eigenpairs(std::span<double> diagonal, std::span<double> off_diagonal,
                            std::span<double> vectors);

/// Overwrites `vector` with matrix⁻¹ vector, and the matrix with its factor. Returns false if the
/// matrix is not positive definite.
bool solve_positive_definite(std::span<double> matrix, std::span<double> vector);

/// In place. Returns false if the matrix is singular.
bool invert(std::span<double> matrix, int size);

}  // namespace rotini
