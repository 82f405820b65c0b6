#pragma once

#include "io/results/history.hpp"
#include "phasta_core/space/probe.hpp"

namespace rotini {

struct LineSettings {
  std::string name;
  Origin origin;
  Vec3 from;
  Vec3 to;
  int points = 101;
};

/// Writes the fields at evenly spaced points of a line to its CSV file, with a row for each point
/// and step. All calls are collective.
class LineSamples {
 public:
  /// Throws an input error if the line misses the mesh. Touches no file. The space must outlive
  /// this.
  LineSamples(const Space& space, const LineSettings& settings,
              const std::filesystem::path& output_folder);

  /// Later steps are on this space, which must outlive them.
  void set_space(const Space& space) { probes_ = Probes(space, positions_); }
  [[nodiscard]] History& file() { return file_; }
  /// Rows that the file has for this step are renewed if `may_have_step`.
  void write(long step, double time, const std::vector<NamedField>& fields,
             bool may_have_step = false);

 private:
  std::vector<Vec3> positions_;
  Probes probes_;
  History file_;
};

}  // namespace rotini
