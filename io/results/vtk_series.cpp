#include "io/results/vtk_series.hpp"

#include <algorithm>
#include <cstdio>
#include <sstream>

#include "io/files.hpp"
#include "io/results/output_folder.hpp"

namespace rotini {
namespace {

constexpr std::string_view index_ending = "</Collection>\n</VTKFile>\n";

/// Whether the list of a step's pieces is there, and all that it lists.
bool is_whole(const std::filesystem::path& list) {
  constexpr std::string_view opening = "Source=\"";
  const std::string text = read_text_if_any(list);
  std::error_code absent;
  for (std::size_t at = text.find(opening); at != std::string::npos; at = text.find(opening, at)) {
    at += opening.size();
    if (!exists(list.parent_path() / text.substr(at, text.find('"', at) - at), absent))
      return false;
  }
  return !text.empty();
}

}  // namespace

VtkSeries::VtkSeries(VtkPiece piece, Place place)
    : comm_(piece.comm()),
      index_(std::move(place.index)),
      files_(index_.parent_path() / place.files),
      piece_(std::move(piece)) {
  find_ranks_with_cells();
}

void VtkSeries::set_piece(VtkPiece piece) {
  piece_ = std::move(piece);
  find_ranks_with_cells();
}

std::string VtkSeries::index_entry(long step, double time) const {
  return fmt::format("<DataSet timestep=\"{}\" file=\"{}/{}.pvtu\"/>\n", time,
                     files_.filename().string(), step_name(step));
}

void VtkSeries::find_ranks_with_cells() {
  ranks_with_cells_.clear();
  const std::vector<int> cells = comm_.all_gather(piece_.empty() ? 0 : 1);
  for (int rank = 0; rank < comm_.size(); ++rank) {
    if (cells[rank] > 0) ranks_with_cells_.push_back(rank);
  }
}

bool VtkSeries::rewind_to(long step) {
  std::string index;
  comm_.on_root([&] { index = read_text_if_any(index_); });
  comm_.broadcast_sequence(index);
  std::istringstream lines(index);
  for (std::string line; std::getline(lines, line);) {
    double time = 0;
    long its_step = 0;
    constexpr const char* entry = R"( <DataSet timestep="%lf" file="%*[^/]/step-%ld)";
    // NOLINTNEXTLINE(bugprone-unchecked-string-to-number-conversion): checked against the files
    const bool is_entry = std::sscanf(line.c_str(), entry, &time, &its_step) == 2;
    if (is_entry && its_step <= step) time_of_step_[its_step] = time;
  }
  std::vector<long> on_disk;
  comm_.on_root([&] {
    for (const StepFile& file : step_files(files_)) {
      if (file.step <= step && file.path.extension() == ".pvtu" && is_whole(file.path))
        on_disk.push_back(file.step);
    }
  });
  comm_.broadcast_sequence(on_disk);
  std::ranges::sort(on_disk);
  const auto dead = std::erase_if(time_of_step_, [&](const auto& entry) {
    return !std::ranges::binary_search(on_disk, entry.first);
  });
  comm_.on_root([&] {
    if (!index.empty()) write_index();
    for (const StepFile& file : step_files(files_)) {
      if (file.step > step) remove_path(file.path);
    }
  });
  return dead == 0 && on_disk.size() == time_of_step_.size();
}

void VtkSeries::write(long step, double time, const std::vector<NamedField>& fields) {
  const std::string name = step_name(step);
  const auto piece_name = [&](int rank) { return fmt::format("{}/part-{}.vtu", name, rank); };

  const bool is_last = time_of_step_.empty() || step > time_of_step_.rbegin()->first;
  comm_.on_root([&] { make_folder(files_ / name); });
  comm_.agree([&] {
    if (std::ranges::binary_search(ranks_with_cells_, comm_.rank())) {
      write_file(files_ / piece_name(comm_.rank()), piece_.encode(fields));
    }
  });
  time_of_step_[step] = time;
  comm_.on_root([&] {
    std::vector<std::string> pieces(ranks_with_cells_.size());
    std::ranges::transform(ranks_with_cells_, pieces.begin(), piece_name);
    write_file(path_of(step), piece_.index(fields, pieces));
    is_last ? add_to_index(step, time) : write_index();
  });
}

std::filesystem::path VtkSeries::path_of(long step) const {
  return files_ / (step_name(step) + ".pvtu");
}

bool VtkSeries::has_fields(long step, const std::vector<NamedField>& fields) const {
  bool lacks_any = false;
  comm_.on_root([&] {
    const std::string written = read_text_if_any(path_of(step));
    std::istringstream wanted(piece_.index(fields, {}));
    for (std::string line; std::getline(wanted, line);) {
      if (line.find("PDataArray") != std::string::npos && written.find(line) == std::string::npos)
        lacks_any = true;
    }
  });
  return !comm_.any(lacks_any);
}

long VtkSeries::drop_lost_steps() {
  std::vector<long> lost;
  comm_.on_root([&] {
    for (const auto& [step, time] : time_of_step_) {
      if (!is_whole(path_of(step))) lost.push_back(step);
    }
  });
  comm_.broadcast_sequence(lost);
  for (const long step : lost) time_of_step_.erase(step);
  comm_.on_root([&] {
    std::error_code absent;
    if (index_bytes_ > 0 && (!lost.empty() || !exists(index_, absent))) write_index();
  });
  return count(lost);
}

void VtkSeries::write_index() {
  std::string text = vtk_header("Collection") + "<Collection>\n";
  for (const auto& [step, time] : time_of_step_) text += index_entry(step, time);
  text += index_ending;
  make_folder(index_.parent_path());
  write_file(index_, text);
  index_bytes_ = text.size();
}

void VtkSeries::add_to_index(long step, double time) {
  const std::string entry = index_entry(step, time);
  if (index_bytes_ == 0 ||
      !replace_ending(index_, index_bytes_, index_ending.size(), entry + std::string(index_ending)))
    return write_index();
  index_bytes_ += entry.size();
}

void VtkSeries::sync() const {
  comm_.on_root([&] {
    std::error_code absent;
    if (exists(index_, absent)) sync_to_disk(index_);
  });
}

}  // namespace rotini
