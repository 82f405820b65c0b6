#pragma once

#include <deque>

#include "solvers/domain.hpp"
#include "time_integration/marcher.hpp"

namespace rotini {

/// Stands between a marcher's vectors and a checkpoint, which has the values at the nodes, and a
/// table of its own for each scalar. So a restart can change the basis, and add or drop scalars.
class MarcherTables {
 public:
  /// The vectors begin with a flow's table of so many columns, which may be none. A mesh that moves
  /// has its displacement after the scalars. The domain must outlive this.
  MarcherTables(const Domain& domain, int flow_width, const std::vector<ScalarSettings>& scalars,
                bool mesh_moves = false);

  /// Collective.
  void add_state(Marcher& marcher, State& state);
  /// Gives the marcher what those tables hold now. Collective.
  void write_back();

 private:
  struct Split {
    std::vector<double>* whole;
    std::vector<std::vector<double>> parts;  ///< the flow's, and then each of `others_`
  };

  const Domain* domain_;
  int flow_width_;
  std::vector<std::pair<std::string, int>> others_;  ///< the name and the width of each
  std::deque<Split> splits_;
};

/// For a state whose tables hold loads at the owned nodes only. Collective.
void mark_as_loads(const Space& space, State& state);

}  // namespace rotini
