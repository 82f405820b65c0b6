#pragma once

#include <filesystem>
#include <map>

#include "io/results/vtk_piece.hpp"

namespace rotini {

/// A .pvd index, such as solution.pvd, and the field files that it lists. It is whole after every
/// write, so ParaView can open it while the run goes on. Calls that change it are collective.
class VtkSeries {
 public:
  /// The index, and the folder beside it that has the field files.
  struct Place {
    std::filesystem::path index;
    std::string files;
  };

  VtkSeries(VtkPiece piece, Place place);

  /// Later steps have this geometry.
  void set_piece(VtkPiece piece);

  /// Continues the series that is there, and removes its steps after `step`. Returns whether its
  /// index and its files agreed up to there; if not, it keeps the steps that are in both.
  bool rewind_to(long step);

  [[nodiscard]] bool has(long step) const { return time_of_step_.contains(step); }

  /// Whether the files of a step that it has hold all these fields.
  [[nodiscard]] bool has_fields(long step, const std::vector<NamedField>& fields) const;
  /// Drops the steps whose files have been removed, and writes its index again if that has been.
  /// Returns the number of those steps.
  long drop_lost_steps();

  /// Replaces the step if it has that already.
  void write(long step, double time, const std::vector<NamedField>& fields);
  /// Makes sure that the index outlasts the machine.
  void sync() const;

 private:
  void find_ranks_with_cells();
  [[nodiscard]] std::string index_entry(long step, double time) const;
  /// These two are for the root.
  void write_index();
  void add_to_index(long step, double time);
  [[nodiscard]] std::filesystem::path path_of(long step) const;

  Communicator comm_;
  std::filesystem::path index_;
  std::filesystem::path files_;
  VtkPiece piece_;
  std::vector<int> ranks_with_cells_;
  std::map<long, double> time_of_step_;
  std::uintmax_t index_bytes_ = 0;  ///< on the root, as it was last written
};

}  // namespace rotini
