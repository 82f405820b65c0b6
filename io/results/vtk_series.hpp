#pragma once

#include <filesystem>
#include <map>

#include "io/results/vtk_piece.hpp"

namespace rotini {

/// solution.pvd and the field files that it lists. It is whole after every write, so ParaView can
/// open it while the run goes on. Calls that change it are collective.
class VtkSeries {
 public:
  /// The space must outlive this.
  VtkSeries(const Space& space, std::filesystem::path folder);

  /// Continues the series that is there, and removes its steps after `step`. Returns whether its
  /// index and its files agreed up to there; if not, it keeps the steps that are in both.
  bool rewind_to(long step);

  [[nodiscard]] bool has(long step) const { return time_of_step_.contains(step); }

  void write(long step, double time, const std::vector<NamedField>& fields);

 private:
  void write_index() const;

  Communicator comm_;
  std::filesystem::path folder_;
  VtkPiece piece_;
  std::vector<int> ranks_with_cells_;
  std::map<long, double> time_of_step_;
};

}  // namespace rotini
