#pragma once

#include <span>

#include "phasta_core/support/index.hpp"

/// Small dense problems, through LAPACK. Matrices are stored by columns.
namespace rotini {

/// Overwrites `diagonal` with the eigenvalues of a symmetric tridiagonal matrix, in rising order,
/// and fills `vectors` with its unit eigenvectors.
void tridiagonal_eigenpairs(std::span<double> diagonal, std::span<double> off_diagonal,
                            std::span<double> vectors);

/// Overwrites `stiffness` with the eigenvectors of stiffness x = λ mass x, which are orthonormal in
/// the mass, and fills `values` in rising order. Spoils `mass`.
void symmetric_eigenpairs(std::span<double> stiffness, std::span<double> mass,
                          std::span<double> values);

/// Overwrites `vector` with matrix⁻¹ vector, and the matrix with its factor. Returns false if the
/// matrix is not positive definite.
bool solve_positive_definite(std::span<double> matrix, std::span<double> vector);

/// In place. Returns false if the matrix is singular.
bool invert(std::span<double> matrix, int size);

/// Some rows and columns of a matrix whose columns are `stride` apart.
struct Submatrix {
  double* values;
  int rows;
  int columns;
  int stride;

  [[nodiscard]] double& operator()(int i, int j) const { return values[flat(j, stride, i)]; }
  [[nodiscard]] Submatrix part(int row, int column, int its_rows, int its_columns) const {
    return {&(*this)(row, column), its_rows, its_columns, stride};
  }
};

/// c ← keep · c + scale · a b
void add_product(double scale, const Submatrix& a, const Submatrix& b, double keep,
                 const Submatrix& c);

}  // namespace rotini
