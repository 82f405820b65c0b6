#include "tests/support/simulation.hpp"

#include <fmt/format.h>

#include "io/case/case_file.hpp"
#include "io/results/history.hpp"
#include "solvers/framework/averages.hpp"
#include "solvers/make_solver.hpp"

namespace rotini::test {

Simulation::Simulation(const Mesh& whole, const std::string& case_text,
                       const std::vector<std::string>& overrides, const Communicator& comm)
    : comm_(comm), whole_vertices_(whole.points.size()), part_(part_of(comm, whole)) {
  const Case settings = parse_case("mesh.file = 'unused'\n" + case_text, "test.toml", overrides);
  settings.check_dimension(whole.dimension);
  solver_ = make_solver(comm, part_, settings);
}

Simulation::Simulation(const std::string& case_text, const std::vector<std::string>& overrides)
    : comm_(world()) {
  const Case settings = parse_case(case_text, "test.toml", overrides);
  const Mesh whole = load_whole_mesh(settings.solver_mesh()).mesh;
  settings.check_dimension(whole.dimension);
  whole_vertices_ = whole.points.size();
  part_ = part_of(comm_, whole);
  solver_ = make_solver(comm_, part_, settings);
}

Simulation& Simulation::run() {
  solver_->start();
  while (!solver_->finished()) {
    const StepReport report = solver_->advance();
    for (const auto& [name, value] : history_row(report, solver_->monitors())) {
      history_[name].push_back(value);
    }
  }
  return *this;
}

double Simulation::error(const std::string& field) const {
  for (const auto& [name, value] : solver_->errors()) {
    if (name == field) return value;
  }
  return std::nan("");
}

std::vector<Vec3> Simulation::field(const std::string& name, int first) const {
  struct Sample {
    GlobalIndex vertex = 0;
    Vec3 value;
  };
  std::vector<Sample> samples;
  std::vector<std::string> derived = derived_flow_fields();
  derived.emplace_back(all_averages);
  for (const NamedField& each : solver_->fields(derived)) {
    for (LocalIndex vertex = 0; each.name == name && vertex < count(part_.points); ++vertex) {
      samples.push_back(
          {part_.vertex_ids[vertex],
           load_vector(each.values.row(solver_->space().node_of_vertex(vertex)).subspan(first), 0,
                       0, std::min(3, each.values.components))});
    }
  }
  std::vector<Vec3> values(whole_vertices_, Vec3{NAN, NAN, NAN});
  for (const auto& [vertex, value] : joined(comm_.gather(samples))) values[vertex] = value;
  comm_.broadcast_sequence(values);
  return values;
}

std::vector<MethodOnShape> MethodTest::all(int most) {
  std::vector<MethodOnShape> pairs{{"vms", Shape::quadrilateral}, {"vms", Shape::hexahedron}};
  for (const char* method : {"vms", "gls", "mini", "crouzeix-raviart"}) {
    for (const Shape shape : {Shape::triangle, Shape::tetrahedron})
      pairs.push_back({method, shape});
  }
  std::erase_if(pairs, [&](const MethodOnShape& pair) { return dimension_of(pair.shape) > most; });
  return pairs;
}

std::string MethodTest::name_of(const testing::TestParamInfo<MethodOnShape>& info) {
  std::string name = fmt::format("{}_{}", info.param.method, reference_cell(info.param.shape).name);
  std::ranges::replace(name, '-', '_');
  return name;
}

double distance(const std::vector<Vec3>& a, const std::vector<Vec3>& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const double gap = norm(a[i] - b.at(i));
    largest = std::isnan(gap) ? HUGE_VAL : std::max(largest, gap);
  }
  return largest;
}

std::string toml_vector(const Vec3& vector, int dimension) {
  return fmt::format("[{:.17e}]", fmt::join(vector.begin(), vector.begin() + dimension, ", "));
}

}  // namespace rotini::test
