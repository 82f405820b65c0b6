#include "io/results/vtk_series.hpp"

#include <algorithm>

#include "io/files.hpp"
#include "io/results/output_folder.hpp"

namespace rotini {

VtkSeries::VtkSeries(const Space& space, std::filesystem::path folder)
    : comm_(space.comm()), folder_(std::move(folder)), piece_(space) {
  const std::vector<LocalIndex> cells = comm_.all_gather(count(space.mesh().cells));
  for (int rank = 0; rank < comm_.size(); ++rank) {
    if (cells[rank] > 0) ranks_with_cells_.push_back(rank);
  }
}

void VtkSeries::write(long step, double time, const std::vector<NamedField>& fields) {
  const std::filesystem::path base = folder_ / result_name::fields;
  const std::string name = fmt::format("step-{:08}", step);
  const auto piece_name = [&](int rank) { return fmt::format("{}/part-{}.vtu", name, rank); };

  comm_.on_root([&] { make_folder(base / name); });
  comm_.agree([&] {
    if (std::ranges::binary_search(ranks_with_cells_, comm_.rank())) {
      write_file(base / piece_name(comm_.rank()), piece_.encode(fields));
    }
  });
  comm_.on_root([&] {
    std::vector<std::string> pieces(ranks_with_cells_.size());
    std::ranges::transform(ranks_with_cells_, pieces.begin(), piece_name);
    write_file(base / (name + ".pvtu"), VtkPiece::index(fields, pieces));
    data_sets_ += fmt::format("<DataSet timestep=\"{}\" file=\"{}/{}.pvtu\"/>\n", time,
                              result_name::fields, name);
    write_file(folder_ / result_name::series, vtk_header("Collection") + "<Collection>\n" +
                                                  data_sets_ + "</Collection>\n</VTKFile>\n");
  });
}

}  // namespace rotini
