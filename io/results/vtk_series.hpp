#pragma once

#include <filesystem>

#include "io/results/vtk_piece.hpp"

namespace rotini {

/// solution.pvd and the field files that it lists. It is whole after every write, so ParaView can
/// open it while the run goes on.
class VtkSeries {
 public:
  /// The space must outlive this.
  VtkSeries(const Space& space, std::filesystem::path folder);

  /// Collective.
  void write(long step, double time, const std::vector<NamedField>& fields);

 private:
  Communicator comm_;
  std::filesystem::path folder_;
  VtkPiece piece_;
  std::vector<int> ranks_with_cells_;
  std::string data_sets_;
};

}  // namespace rotini
