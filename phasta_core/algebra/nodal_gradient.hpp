#pragma once

#include <array>
#include <span>
#include <vector>

#include "phasta_core/algebra/sparsity.hpp"

namespace rotini {

/// ∫ N_a ∇u dΩ = Σ_b W_ab (u_b − u_a) over this rank's elements, with stored W_ab = ∫ N_a ∇N_b dΩ.
/// That is many times as fast as a loop over the elements. Does not communicate.
///
/// Away from the boundary of the rank's elements W_ba = −W_ab, so one product serves both nodes.
class NodalGradient {
 public:
  /// `weights` is W as [entry][direction], for the sparsity's entries and then its outbox. Those of
  /// the diagonal are not read. The sparsity must outlive this.
  NodalGradient(const Sparsity& sparsity, std::span<const double> weights);

  /// ∫ N (∇u + ∇uᵀ) dΩ as a nodal table of symmetric tensors, where u is the vector that each row
  /// of `field` begins with. The rows have one more value.
  void symmetric_moments(std::span<const double> field, std::span<double> moments) const;

  /// The same in single precision, in rows of `single_width` values.
  void symmetric_moments(std::span<const double> field, std::span<float> moments) const;
  static constexpr int single_width = 8;

  /// ∫ N ∇s dΩ as [node][d], for a table of one column.
  void scalar_moments(std::span<const double> field, std::span<double> moments) const;

 private:
  struct Exception {
    LocalIndex node;
    LocalIndex other;
    std::array<double, 4> weight;
  };

  /// `Sums` reads a node's u, multiplies W by u_b − u_a, and adds such terms to a node's row.
  template <int D, typename Sums>
  void add_moments(const double* field, const Sums& sums) const;

  const Sparsity* sparsity_;
  std::vector<double> weights_;        ///< of the owned entries above the diagonal
  std::vector<Exception> exceptions_;  ///< all that those leave out
};

}  // namespace rotini
