#pragma once

#include "phasta_core/algebra/block_matrix.hpp"
#include "phasta_core/algebra/dense.hpp"
#include "phasta_core/space/high_order_space.hpp"

namespace rotini {

/// Static condensation: eliminates the unknowns inside each cell (i) from an element matrix, which
/// leaves S = K_bb − K_bi K_ii⁻¹ K_ib on those of its boundary (b).
///
/// The interior nodes keep their rows in the assembled matrix, with the diagonal Λ of K_ii alone.
/// That matrix is then C K E, for the two maps
///
///     C r = (r_b − K_bi K_ii⁻¹ r_i, r_i)      E x = (x_b, K_ii⁻¹ (Λ x_i − K_ib x_b))
class Condensation {
 public:
  /// For `width` unknowns a node, which begin with `quantity`. Collective. The space must outlive
  /// this.
  Condensation(const HighOrderSpace& space, int width, Quantity quantity);
  Condensation(const Condensation&) = delete;
  Condensation& operator=(const Condensation&) = delete;

  /// Its blocks and face blocks are the space's, without the interior nodes.
  [[nodiscard]] const Sparsity& sparsity() const { return sparsity_; }

  /// Adds the elements of a block from `first` onwards, whose matrices are given by columns. The
  /// caller will raise the diagonal of the vector by the fraction `damping`, and K_ii is taken with
  /// that.
  void add(int block, int first, std::span<const simd::Full<MatrixValue>> matrices, double damping,
           BlockMatrix& matrix);

  /// r ← C r, on the owned rows of a table. Collective.
  void condense(std::span<double> residual) const;
  /// x ← E x, from the owned rows. Collective.
  void expand(std::span<double> x) const;
  /// Solves the interior rows of C K E x = −residual on their own.
  void solve_interiors(std::span<const double> residual, std::span<double> x) const;
  void clear_interiors(std::span<double> table) const;

 private:
  /// Of one block. Each is a matrix by columns, whose entries have the element fastest.
  struct Factors {
    ElementBlock inner;                   ///< the interior nodes
    std::vector<MatrixValue> diagonal;    ///< Λ
    std::vector<MatrixValue> condensers;  ///< −K_bi K_ii⁻¹
    std::vector<MatrixValue> expanders;   ///< K_ii⁻¹ (−K_ib, Λ)
  };

  void eliminate(const Submatrix& whole, int boundary, double damping, int element,
                 Factors& factors);
  /// Calls `visit(place, diagonal)` with the place in a table of each interior unknown.
  template <typename Visitor>
  void for_each_interior(const Visitor& visit) const;

  const HighOrderSpace* space_;
  int width_;
  Quantity quantity_;
  std::vector<ElementBlock> blocks_;
  std::vector<FaceBlock> face_blocks_;
  Sparsity sparsity_;
  std::vector<Factors> factors_;
  std::vector<double> whole_;
  std::vector<double> inverse_;
  std::vector<double> product_;
};

}  // namespace rotini
