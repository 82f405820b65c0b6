#include "io/results/line_samples.hpp"

#include "io/results/output_folder.hpp"
#include "solvers/monitors/samples.hpp"

namespace rotini {
namespace {

std::vector<Vec3> points_of(const LineSettings& line) {
  std::vector<Vec3> points(line.points);
  for (int k = 0; k < line.points; ++k)
    points[k] = ((line.points - 1 - k) * line.from + k * line.to) / (line.points - 1);
  return points;
}

}  // namespace

LineSamples::LineSamples(const Space& space, const LineSettings& settings,
                         const std::filesystem::path& output_folder)
    : positions_(points_of(settings)),
      probes_(space, positions_),
      file_(space.comm(), output_folder / result_name::lines / (settings.name + ".csv")) {
  for (int k = 0; k < settings.points; ++k) {
    if (probes_.is_inside(k)) return;
  }
  throw input_error(settings.origin,
                    "no point of the line '{}' is in the mesh, {}. Move it into the fluid.",
                    settings.name, probes_.extent_of_mesh());
}

void LineSamples::write(long step, double time, const std::vector<NamedField>& fields,
                        bool may_have_step) {
  probes_.follow_mesh();
  std::vector<HistoryRow> rows = sample(probes_, count(positions_), fields);
  for (int k = 0; k < count(rows); ++k) {
    const Vec3& x = positions_[k];
    rows[k].insert(rows[k].begin(), {{"step", static_cast<double>(step)},
                                     {"time", time},
                                     {"distance", norm(x - positions_[0])},
                                     {"x", x[0]},
                                     {"y", x[1]},
                                     {"z", x[2]}});
  }
  constexpr int cells_of_place = 6;
  may_have_step ? file_.restate(rows, cells_of_place) : file_.append(rows);
}

}  // namespace rotini
