#include "io/results/surface_series.hpp"

#include "io/files.hpp"
#include "io/results/output_folder.hpp"
#include "io/results/surface_table.hpp"

namespace rotini {

SurfaceSeries::SurfaceSeries(const Space& space, const BoundaryName& boundary,
                             const std::filesystem::path& output_folder)
    : space_(&space),
      boundary_(boundary),
      patches_(patches_of(space.mesh(), boundary)),
      table_(output_folder / result_name::surfaces / (boundary.name + ".csv")),
      series_({space, patches_}, {table_.parent_path() / (boundary.name + ".pvd"), boundary.name}) {
}

void SurfaceSeries::set_space(const Space& space) {
  space_ = &space;
  patches_ = patches_of(space.mesh(), boundary_);
  series_.set_piece({space, patches_});
}

void SurfaceSeries::write(long step, double time, const std::vector<NamedField>& fields) {
  series_.write(step, time, fields);
  const std::string text = surface_table(*space_, patches_, fields);
  space_->comm().on_root([&] { write_file(table_, text); });
}

}  // namespace rotini
