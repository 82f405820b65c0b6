#include <tuple>

#include "app/commands.hpp"
#include "app/mesh_description.hpp"
#include "app/problem.hpp"
#include "io/catalyst/script_check.hpp"
#include "io/results/line_samples.hpp"
#include "phasta_core/parallel/petsc_session.hpp"
#include "solvers/discretization/domain.hpp"

namespace rotini {
namespace {

void describe_zones(const Console& console, const Communicator& comm, const Mesh& mesh,
                    std::span<const ZoneSettings> zones) {
  for (int number = 1; number <= count(zones); ++number) {
    GlobalIndex cells = 0;
    BoundingBox box;
    for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
      if (mesh.region_of(cell).number != number) continue;
      ++cells;
      for (const LocalIndex vertex : mesh.cells[cell].corners()) box.add(mesh.points[vertex]);
    }
    console.line("zone '{}': {}, {}", zones[number - 1].name, counted(comm.sum(cells), "cell"),
                 format_box(comm.enclose(box), mesh.dimension));
  }
}

void describe_mesh(const Console& console, const Space& space, const Case& settings) {
  const Mesh& mesh = space.lattice().mesh();
  console.line("the mesh reaches {}",
               format_box(space.comm().enclose(bounding_box(mesh.points)), mesh.dimension));
  describe_parts(console, ConnectedParts(space).boxes(), mesh.dimension);
  describe_quality(console, space.comm(), mesh);
  describe_zones(console, space.comm(), mesh, settings.problem.zones);
  if (settings.kind != ProblemKind::flow || settings.phasta) return;
  const PatchConditions conditions = assign_conditions(
      space.comm(), with_ends(mesh, settings.problem), settings.problem.boundaries);
  for (const std::vector<int>& patches :
       patches_by_table(conditions, [](const BoundaryCondition& each) { return each.is<Wall>(); }))
    describe_heights(console, space.comm(), mesh, conditions[patches[0]].boundary.name, patches);
}

}  // namespace

void check_command(const Communicator& comm, const CaseArguments& arguments) {
  constexpr double library_bytes_a_rank = 45e6;
  const Console console(comm);
  const Case settings = open_case(comm, arguments);
  const PetscSession petsc(settings.petsc_options);
  const Problem problem(comm, settings, console);
  describe_mesh(console, problem.solver().space(), settings);
  for (const Warning& warning : problem.solver().warnings(false))
    console.line("warning: {}", warning.text);
  for (const LineSettings& line : settings.output.lines)
    std::ignore = LineSamples(problem.solver().space(), line, {});
  for (const BoundaryName& surface : settings.problem.surfaces)
    std::ignore = patches_of(problem.solver().space().mesh(), surface);
  for (const InputFile& script : settings.catalyst.scripts) {
    if (const auto fault = fault_of_script(script, true)) console.line("warning: {}", *fault);
  }
  const double bytes = problem.memory_estimate() + library_bytes_a_rank;
  console.line("memory: at most about {:.0f} MB in all, and {:.0f} MB on the largest rank",
               comm.sum(bytes) / 1e6, comm.max(bytes) / 1e6);
  console.line("{} is ready to run.", arguments.path.string());
}

}  // namespace rotini
