#include "io/case/document.hpp"
#include "io/case/sections.hpp"

namespace rotini {
namespace {

void note_what_bubbles_ignore(const toml::table& document, Case& result) {
  constexpr std::string_view reason = "in a method without stabilization";
  note_if_given(document, "discretization.tau_c_scale", reason, result);
  note_if_given(document, "solver.tangent", "in a method whose tangent is always assembled",
                result);
  if (!result.problem.scalars.empty()) return;
  for (const char* path : {"discretization.tau_time_constant", "discretization.viscous_correction"})
    note_if_given(document, path, reason, result);
}

void note_what_planes_ignore(const toml::table& document, Case& result) {
  constexpr std::string_view reason = "with modes along z";
  for (const ScalarSettings& scalar : result.problem.scalars) {
    if (result.problem.planes_conserve(scalar)) continue;
    note_if_given(document, fmt::format("scalar.{}.conserved", scalar.name).c_str(),
                  "with modes along z, and buoyancy at order 1 or a tau_time_constant", result);
  }
  for (const char* path : {"discretization.basis", "solver.tangent"})
    note_if_given(document, path, reason, result);
}

/// Gives the reduction its channel.
void prepare_reduction(const toml::table& document, Case& result) {
  Discretization& method = result.problem.discretization;
  const Choice choice{method.method_origin, "\"himod\""};
  choice.refuse(std::holds_alternative<InputFile>(result.mesh.source),
                "a general mesh, as its modes need rectangular sections along x",
                "Give mesh.box or mesh.channel, or use method = \"vms\".");
  for (const ScalarSettings& scalar : result.problem.scalars) {
    const auto line =
        std::ranges::find(result.output.lines, scalar.name + ".modes", &LineSettings::name);
    choice.refuse(line != result.output.lines.end(),
                  fmt::format("a line named '{}.modes'", scalar.name),
                  "That is the table of amplitudes; rename the line.");
  }
  for (const char* path : {"discretization.viscous_correction", "discretization.prism_metric",
                           "solver.linear_tolerance"})
    note_if_given(document, path, "with \"himod\"", result);
  Reduction& reduction = result.reduction;
  for (const char* path : {"discretization.modal_tolerance", "discretization.max_modes"}) {
    if (reduction.modes) note_if_given(document, path, "with a fixed number of modes", result);
  }

  const auto* const box = std::get_if<BoxSettings>(&result.mesh.source);
  reduction.channel =
      box != nullptr ? ChannelSettings::of(*box) : std::get<ChannelSettings>(result.mesh.source);
  reduction.channel.order = std::exchange(method.order, 1);
  int& cells = reduction.channel.box.cells[0];
  constexpr int most_cells = 1'000'000;
  choice.refuse(cells > most_cells >> result.mesh.refinements,
                fmt::format("more than {} cells along x", most_cells), "Use fewer.");
  cells <<= result.mesh.refinements;
  if (reduction.cells_across == 0)
    reduction.cells_across = reduction.channel.dimension() == 3 ? 12 : 48;
}

}  // namespace

void note_if_given(const toml::table& document, const char* path, std::string_view reason,
                   Case& result) {
  if (const toml::node* node = document.at_path(path).node())
    result.notices.push_back(
        fmt::format("{}: {} has no effect {}.", place_of(node->source()), path, reason));
}

void check_combination(const toml::table& document, Case& result) {
  ProblemSettings& problem = result.problem;
  const auto swirl = std::ranges::find(result.vector_lengths, 3, &VectorLength::components);
  if (swirl != result.vector_lengths.end()) problem.third_component = swirl->origin;
  result.check_combinations();
  if (problem.discretization.method == Method::himod) {
    prepare_reduction(document, result);
  } else {
    if (problem.discretization.degree().bubbles) note_what_bubbles_ignore(document, result);
    for (const char* path : {"discretization.modes", "discretization.modal_tolerance",
                             "discretization.max_modes", "output.cells_across"})
      note_if_given(document, path, "unless the method is \"himod\"", result);
    if (auto* const channel = std::get_if<ChannelSettings>(&result.mesh.source))
      channel->order = problem.discretization.degree().order;
  }
  if (problem.planes && result.kind == ProblemKind::flow) note_what_planes_ignore(document, result);
  if (problem.mesh_mover() != nullptr) {
    result.output.fields.emplace_back("displacement");
  } else if (problem.time.scheme != Scheme::steady) {
    note_if_given(document, "time.mesh_motion", "while the mesh is at rest", result);
  }
}

}  // namespace rotini
