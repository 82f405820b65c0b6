#pragma once

#include "io/phasta/importer.hpp"
#include "phasta_core/parallel/slabs.hpp"

namespace rotini::phasta {

/// Writes results as the case's own restart files, beside copies of its geombc files and a
/// solution.pht for ParaView. All calls are collective.
class RestartSeries {
 public:
  /// Touches no file. The space must outlive this.
  RestartSeries(const Space& space, Source source, std::vector<WrittenPart> parts,
                const std::filesystem::path& output_folder, double step_size);

  /// Removes the steps after `step`, and writes the index, which marks the folder as a run's.
  void rewind_to(long step) const;

  /// `fields` include the `restart_fields`.
  void write(long step, const std::vector<NamedField>& fields) const;

 private:
  void write_index() const;

  const Space* space_;
  Source source_;
  std::vector<WrittenPart> parts_;
  PartFolder folder_;
  double step_size_;
  SlabExchange from_mesh_;
  SlabExchange to_parts_;
};

}  // namespace rotini::phasta
