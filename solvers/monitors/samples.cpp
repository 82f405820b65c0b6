#include "solvers/monitors/samples.hpp"

namespace rotini {

std::string column_name(const NamedField& field, int c) {
  if (field.name == "velocity") return {"uvw"[c]};
  if (field.name == "pressure") return "p";
  if (field.values.components == 1) return field.name;
  const auto [i, j] = tensor_places[c];
  return field.name + "." +
         (field.values.components == 6 ? std::string{"xyz"[i], "xyz"[j]} : std::string{"xyz"[c]});
}

std::vector<std::vector<NamedValue>> sample(const Probes& probes, int points,
                                            const std::vector<NamedField>& fields) {
  std::vector<FieldView> views;
  for (const NamedField& field : fields) views.push_back(field.values);
  const std::vector<double> values = probes(views);
  std::vector<std::vector<NamedValue>> rows(points);
  auto next = values.begin();
  for (std::vector<NamedValue>& row : rows) {
    for (const NamedField& field : fields) {
      for (int c = 0; c < field.values.components; ++c)
        row.push_back({column_name(field, c), *next++});
      if (field.values.components == 2)
        row.push_back({column_name(field, 2), std::isnan(next[-1]) ? next[-1] : 0});
    }
  }
  return rows;
}

std::pair<double, double> range_of(const Communicator& comm, std::span<const double> values) {
  const auto [least, most] = values.empty()
                                 ? std::ranges::minmax_result<double>{HUGE_VAL, -HUGE_VAL}
                                 : std::ranges::minmax(values);
  return {comm.min(least), comm.max(most)};
}

void add_range_columns(const Communicator& comm, const std::string& name,
                       std::span<const double> values, double mean,
                       std::vector<NamedValue>& columns) {
  const auto [least, most] = range_of(comm, values);
  columns.insert(columns.end(),
                 {{name + ".mean", mean}, {name + ".min", least}, {name + ".max", most}});
}

void add_probe_columns(const Probes& probes, const std::vector<ProbeSettings>& settings,
                       const std::vector<NamedField>& fields, std::vector<NamedValue>& columns) {
  for (int probe = 0;
       const std::vector<NamedValue>& row : sample(probes, count(settings), fields)) {
    for (const auto& [name, value] : row)
      columns.push_back({settings[probe].name + "." + name, value});
    ++probe;
  }
}

}  // namespace rotini
