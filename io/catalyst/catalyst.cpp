#include "io/catalyst/catalyst.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <cstdlib>

#include "io/catalyst/script_check.hpp"
#include "io/installation.hpp"
#include "io/results/vtk_cells.hpp"

namespace rotini {
namespace {

std::filesystem::path plugin_path() {
  if (const char* chosen = std::getenv("ROTINI_CATALYST_PLUGIN")) return chosen;
  return installed_path("lib/rotini/catalyst.so");
}

in_situ::CreateBackend* open_plugin() {
  // Python's modules find its symbols only if they are global. ParaView cannot be unloaded.
  void* const plugin = dlopen(plugin_path().c_str(), RTLD_LAZY | RTLD_GLOBAL);
  void* const entry = plugin != nullptr ? dlsym(plugin, "rotini_create_backend") : nullptr;
  if (entry == nullptr) {
    throw input_error({"cannot load the Catalyst plugin"},
                      "{}. Install the package rotini-catalyst, or ParaView with its headers and "
                      "build again, as scripts/catalyst.sh does.",
                      dlerror());
  }
  return reinterpret_cast<in_situ::CreateBackend*>(entry);
}

}  // namespace

Catalyst::Catalyst(const Space& space, const CatalystSettings& settings,
                   const std::filesystem::path& output_folder, Reporter report)
    : space_(&space), report_(std::move(report)) {
  if (settings.scripts.empty()) return;
  const Communicator& comm = space.comm();
  const char* const offscreen = std::getenv("ROTINI_CATALYST_OFFSCREEN");
  const bool has_display = offscreen != nullptr || !comm.any(!display_is_usable());
  for (const InputFile& script : settings.scripts) {
    std::string fault = comm.is_root() ? fault_of_script(script, has_display).value_or("") : "";
    comm.broadcast_sequence(fault);
    if (fault.empty()) {
      scripts_.push_back({std::filesystem::absolute(script.path).string()});
    } else {
      report_(fmt::format("warning: {} The run goes on without this script.", fault));
    }
  }
  if (scripts_.empty()) return;
  setenv("ROTINI_OUTPUT", std::filesystem::absolute(output_folder).c_str(), 1);
  try {
    load_backend();
  } catch (const Error& error) {
    scripts_.clear();
    report_(fmt::format("warning: {} The run goes on without Catalyst.", error.what()));
  }
}

void Catalyst::set_space(const Space& space) {
  space_ = &space;
  if (backend_ != nullptr) backend_->set_grid(make_grid());
}

in_situ::Grid Catalyst::make_grid() {
  points_.clear();
  cell_types_.clear();
  cells_ = {};
  const Space& space = *space_;
  const Mesh& mesh = space.mesh();
  for (Cell cell : mesh.cells) {
    for (LocalIndex& vertex : cell.corners()) vertex = space.node_of_vertex(vertex);
    append_in_vtk_order(cell.shape, cell.corners(), cells_.targets);
    cells_.end_row();
    cell_types_.push_back(vtk_type(cell.shape));
  }
  in_situ::Grid grid{.points = space.nodes(),
                     .coordinates = space.coordinates().data(),
                     .cells = count(mesh.cells),
                     .offsets = cells_.starts.data(),
                     .connectivity = cells_.targets.data()};
  if (space.dimension() == 2) {
    for (LocalIndex node = 0; node < space.nodes(); ++node) points_.push_back(space.position(node));
    grid.coordinates = reinterpret_cast<const double*>(points_.data());
  }
  grid.cell_types = cell_types_.data();
  point_ids_.resize(space.nodes());
  for (LocalIndex vertex = 0; vertex < count(mesh.points); ++vertex) {
    point_ids_[space.node_of_vertex(vertex)] = mesh.vertex_ids[vertex];
  }
  grid.point_ids = point_ids_.data();
  return grid;
}

void Catalyst::load_backend() {
  const Communicator& comm = space_->comm();
  in_situ::CreateBackend* create = nullptr;
  comm.agree([&] { create = open_plugin(); });
  const in_situ::Grid grid = make_grid();
  backend_.reset(create(in_situ::interface_version, comm.handle(), catalyst_channel, &grid));
  if (comm.any(backend_ == nullptr)) {
    throw input_error({plugin_path().string()},
                      "the Catalyst plugin did not start. Build it again with this version.");
  }
  report_(fmt::format("Catalyst: {}", backend_->name()));
  for (Script& script : scripts_)
    drop_unless(backend_->add_script(script.path.c_str()), script, "to load");
}

void Catalyst::drop_unless(bool succeeded, Script& script, std::string_view when) {
  if (!space_->comm().any(!succeeded)) return;
  script.active = false;
  std::string reason = backend_->last_error();
  space_->comm().broadcast_sequence(reason, space_->comm().rank_of_max(succeeded ? 0 : 1));
  report_(fmt::format(
      "warning: the Catalyst script {} failed {}: {}. The run goes on without this script.",
      script.path, when, reason.empty() ? "ParaView gives no reason" : reason));
}

void Catalyst::process(long step, double time,
                       const std::function<std::vector<NamedField>()>& fields) {
  std::vector<NamedField> named;
  std::vector<in_situ::Field> handed;
  const auto hand_over = [&] {
    // Velocity and pressure share one table, and VTK needs one each.
    named = fields();
    for (LocalIndex node = 0; node < count(points_); ++node) points_[node] = space_->position(node);
    field_values_.resize(2 * named.size());
    for (const auto& [name, view, of_cells] : named) {
      const int components = vtk_components(view.components);
      std::vector<double>& values = field_values_[handed.size()];
      values.assign(flat(space_->nodes(), components), 0);
      for (LocalIndex node = 0; node < space_->nodes(); ++node) {
        std::ranges::copy(view.row(node), &values[flat(node, components)]);
      }
      handed.push_back({name.c_str(), components, values.data()});
      if (!of_cells) continue;
      field_values_[handed.size()] = in_vtk_rows(*of_cells, view.components);
      handed.push_back({name.c_str(), components, field_values_[handed.size()].data(), true});
    }
  };
  for (int index = 0; index < count(scripts_); ++index) {
    Script& script = scripts_[index];
    if (!script.active || !space_->comm().any(backend_->is_due(index, step, time))) continue;
    if (handed.empty()) hand_over();
    drop_unless(backend_->execute(index, step, time, handed.data(), count(handed)), script,
                fmt::format("at step {}", step));
  }
}

}  // namespace rotini
