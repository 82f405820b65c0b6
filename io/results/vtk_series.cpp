#include "io/results/vtk_series.hpp"

#include <algorithm>
#include <cstdio>
#include <sstream>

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

bool VtkSeries::rewind_to(long step) {
  std::string index;
  comm_.on_root([&] { index = read_text_if_any(folder_ / result_name::series); });
  comm_.broadcast_sequence(index);
  std::istringstream lines(index);
  for (std::string line; std::getline(lines, line);) {
    double time = 0;
    long its_step = 0;
    // NOLINTNEXTLINE(bugprone-unchecked-string-to-number-conversion): checked against the files
    const bool is_entry = std::sscanf(line.c_str(), R"( <DataSet timestep="%lf" file="%*[^-]-%ld)",
                                      &time, &its_step) == 2;
    if (is_entry && its_step <= step) time_of_step_[its_step] = time;
  }
  std::vector<long> on_disk;
  comm_.on_root([&] {
    for (const StepFile& file : step_files(folder_ / result_name::fields)) {
      if (file.step <= step && file.path.extension() == ".pvtu") on_disk.push_back(file.step);
    }
  });
  comm_.broadcast_sequence(on_disk);
  std::ranges::sort(on_disk);
  const auto dead = std::erase_if(time_of_step_, [&](const auto& entry) {
    return !std::ranges::binary_search(on_disk, entry.first);
  });
  comm_.on_root([&] {
    if (!index.empty()) write_index();
    for (const StepFile& file : step_files(folder_ / result_name::fields)) {
      if (file.step > step) remove_path(file.path);
    }
  });
  return dead == 0 && on_disk.size() == time_of_step_.size();
}

void VtkSeries::write(long step, double time, const std::vector<NamedField>& fields) {
  const std::filesystem::path base = folder_ / result_name::fields;
  const std::string name = step_name(step);
  const auto piece_name = [&](int rank) { return fmt::format("{}/part-{}.vtu", name, rank); };

  comm_.on_root([&] { make_folder(base / name); });
  comm_.agree([&] {
    if (std::ranges::binary_search(ranks_with_cells_, comm_.rank())) {
      write_file(base / piece_name(comm_.rank()), piece_.encode(fields));
    }
  });
  time_of_step_[step] = time;
  comm_.on_root([&] {
    std::vector<std::string> pieces(ranks_with_cells_.size());
    std::ranges::transform(ranks_with_cells_, pieces.begin(), piece_name);
    write_file(base / (name + ".pvtu"), VtkPiece::index(fields, pieces));
    write_index();
  });
}

void VtkSeries::write_index() const {
  std::string text = vtk_header("Collection") + "<Collection>\n";
  for (const auto& [step, time] : time_of_step_) {
    text += fmt::format("<DataSet timestep=\"{}\" file=\"{}/{}.pvtu\"/>\n", time,
                        result_name::fields, step_name(step));
  }
  write_file(folder_ / result_name::series, text + "</Collection>\n</VTKFile>\n");
}

}  // namespace rotini
