#pragma once

#include <memory>
#include <span>
#include <vector>

#include "phasta_core/algebra/petsc_bridge.hpp"

namespace rotini {

/// A multigrid cycle on a given hierarchy of symmetric operators, with Gauss–Seidel sweeps within
/// each rank and values in single precision. It leaves the finest level's last sweep to the
/// caller's own smoother. All calls are collective.
class VCycle {
 public:
  struct Settings {
    /// The operator has a constant as its null vector, and a load need not sum to zero.
    bool is_singular = false;
    bool sweeps_back = false;  ///< on the finest level
  };

  /// Finest first. Interpolation i leads from level i + 1 to level i.
  VCycle(const Communicator& comm, std::span<const Mat> operators,
         std::span<const Mat> interpolations, const Settings& settings);
  ~VCycle();

  /// x ≈ A⁻¹ b on the owned rows.
  void apply(std::span<const double> b, std::span<double> x);

 private:
  struct Level;
  void solve_coarsest(Level& level) const;

  Communicator comm_;
  bool sweeps_back_;
  std::vector<Level> levels_;
  /// On several ranks the small levels would be all messages. So each rank has them whole, and one
  /// reduction brings it their load.
  std::unique_ptr<VCycle> small_levels_;
  /// The coarsest operator's inverse by rows, unless it is too large for that.
  std::vector<double> inverse_;
  GlobalIndex first_coarsest_row_ = 0;
  GlobalIndex coarsest_size_ = 0;
};

}  // namespace rotini
