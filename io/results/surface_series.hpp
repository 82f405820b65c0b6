#pragma once

#include <filesystem>
#include <vector>

#include "io/results/vtk_series.hpp"

namespace rotini {

/// The results on one boundary alone: surfaces/NAME.pvd, and its last step as surfaces/NAME.csv.
/// All calls are collective.
class SurfaceSeries {
 public:
  /// Throws an input error if the mesh has no such boundary. Touches no file. The space must
  /// outlive this.
  SurfaceSeries(const Space& space, const BoundaryName& boundary,
                const std::filesystem::path& output_folder);

  /// Later steps are on this space, which must outlive them.
  void set_space(const Space& space);

  [[nodiscard]] VtkSeries& series() { return series_; }
  void write(long step, double time, const std::vector<NamedField>& fields);

 private:
  const Space* space_;
  BoundaryName boundary_;
  std::vector<int> patches_;
  std::filesystem::path table_;
  VtkSeries series_;
};

}  // namespace rotini
