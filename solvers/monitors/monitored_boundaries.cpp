#include "solvers/monitors/monitored_boundaries.hpp"

#include <algorithm>

namespace rotini {
namespace {

double mean_of(double integral, double area) { return area > 0 ? integral / area : 0; }

}  // namespace

MonitoredBoundaries::MonitoredBoundaries(const Communicator& comm, const Mesh& mesh,
                                         const std::vector<BoundaryName>& names)
    : comm_(comm) {
  for (const BoundaryName& name : names) boundaries_.push_back({name.name, patches_of(mesh, name)});
}

std::vector<double> MonitoredBoundaries::totals(std::span<const double> by_patch, int width) const {
  std::vector<double> sums(flat(count(boundaries_), width));
  for (int k = 0; k < count(sums); ++k) {
    for (const int patch : boundaries_[k / width].patches)
      sums[k] += by_patch[flat(patch, width, k % width)];
  }
  comm_.sum_in_place(sums);
  return sums;
}

void MonitoredBoundaries::add_columns(const std::string& column, std::span<const double> values,
                                      std::vector<NamedValue>& columns) const {
  for (int b = 0; const double total : totals(values, 1))
    columns.push_back({boundaries_[b++].name + "." + column, total});
}

void MonitoredBoundaries::add_bulk_values(const std::string& scalar, std::span<const BulkSums> sums,
                                          const std::function<bool(int patch)>& is_open,
                                          std::vector<NamedValue>& columns) const {
  std::vector<double> table;
  for (const BulkSums& each : sums)
    table.insert(table.end(),
                 {each.carried, each.flow_rate, each.gross_flow, each.integral, each.area});
  table = totals(table, BulkSums::width);
  for (int b = 0; b < count(boundaries_); ++b) {
    if (std::ranges::none_of(boundaries_[b].patches, is_open)) continue;
    const double* const row = &table[flat(b, BulkSums::width)];
    const BulkSums all{row[0], row[1], row[2], row[3], row[4]};
    const bool flows = std::abs(all.flow_rate) > 1e-6 * all.gross_flow;
    columns.push_back({fmt::format("{}.{}_bulk", boundaries_[b].name, scalar),
                       flows ? all.carried / all.flow_rate : mean_of(all.integral, all.area)});
  }
}

void MonitoredBoundaries::add_mean_shear(std::span<const FlowSums> sums,
                                         std::vector<NamedValue>& columns) const {
  std::vector<double> table;
  for (const FlowSums& each : sums) table.insert(table.end(), {each.shear, each.area});
  table = totals(table, 2);
  for (int b = 0; b < count(boundaries_); ++b)
    columns.push_back(
        {boundaries_[b].name + ".wall_shear", mean_of(table[flat(b, 2)], table[flat(b, 2, 1)])});
}

void MonitoredBoundaries::add_flow_columns(std::span<const FlowSums> sums,
                                           std::vector<NamedValue>& columns) const {
  enum Column : std::uint8_t { flow_rate = 3, pressure, area, width };
  std::vector<double> table;
  for (const FlowSums& each : sums) {
    table.insert(table.end(), each.force.begin(), each.force.end());
    table.insert(table.end(), {each.flow_rate, each.pressure, each.area});
  }
  table = totals(table, width);
  for (int b = 0; b < count(boundaries_); ++b) {
    const std::string& name = boundaries_[b].name;
    const double* const total = &table[flat(b, width)];
    for (int i = 0; i < 3; ++i) columns.push_back({name + ".f" + "xyz"[i], total[i]});
    columns.push_back({name + ".flow_rate", total[flow_rate]});
    columns.push_back({name + ".pressure", mean_of(total[pressure], total[area])});
  }
}

void MonitoredBoundaries::add_torques(std::span<const FlowSums> sums,
                                      std::vector<NamedValue>& columns) const {
  std::vector<double> table;
  for (const FlowSums& each : sums)
    table.insert(table.end(), each.torque.begin(), each.torque.end());
  for (int k = 0; const double total : totals(table, 3)) {
    columns.push_back({boundaries_[k / 3].name + ".t" + "xyz"[k % 3], total});
    ++k;
  }
}

}  // namespace rotini
