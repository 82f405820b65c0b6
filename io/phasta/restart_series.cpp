#include "io/phasta/restart_series.hpp"

#include <algorithm>
#include <charconv>
#include <map>

#include "io/hdf5/stored_mesh.hpp"
#include "io/phasta/part.hpp"
#include "io/results/output_folder.hpp"
#include "phasta_core/mesh/partition.hpp"

namespace rotini::phasta {
namespace {

std::vector<GlobalIndex> vertices_of(const std::vector<WrittenPart>& parts) {
  std::vector<GlobalIndex> all;
  for (const WrittenPart& part : parts)
    all.insert(all.end(), part.vertices.begin(), part.vertices.end());
  return all;
}

std::multimap<long, std::filesystem::path> restart_files(const PartFolder& folder) {
  constexpr std::string_view prefix = "restart.";
  std::multimap<long, std::filesystem::path> found;
  std::error_code absent;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder.path, absent)) {
    const std::string name = entry.path().filename().string();
    long step = 0;
    if (name.starts_with(prefix) &&
        std::from_chars(name.data() + prefix.size(), name.data() + name.size(), step).ec ==
            std::errc{}) {
      found.emplace(step, entry.path());
    }
  }
  return found;
}

}  // namespace

RestartSeries::RestartSeries(const Space& space, Source source, std::vector<WrittenPart> parts,
                             const std::filesystem::path& output_folder, double step_size)
    : space_(&space),
      source_(std::move(source)),
      parts_(std::move(parts)),
      folder_(PartFolder::in(output_folder, source_.folder.parts)),
      step_size_(step_size),
      from_mesh_(space.comm(), count_vertices(space.comm(), space.mesh()), space.mesh().vertex_ids),
      to_parts_(space.comm(), count_vertices(space.comm(), space.mesh()), vertices_of(parts_)) {}

void RestartSeries::rewind_to(long step) const {
  space_->comm().on_root([&] {
    for (const auto& [its_step, path] : restart_files(folder_)) {
      if (its_step > step) remove_path(path);
    }
    write_index();
  });
}

void RestartSeries::write(long step, const std::vector<NamedField>& fields) const {
  const std::vector<RestartField> wanted = restart_fields(source_);
  std::vector<FieldView> views;
  int width = 0;
  for (const RestartField& field : wanted) {
    views.push_back(std::ranges::find(fields, field.name, &NamedField::name)->values);
    width += field.components;
  }
  std::vector<double> held;
  for (LocalIndex vertex = 0; vertex < count(space_->mesh().points); ++vertex) {
    for (const FieldView& view : views)
      std::ranges::copy(view.row(space_->node_of_vertex(vertex)), std::back_inserter(held));
  }
  const std::vector<double> rows = to_parts_.from_slab(from_mesh_.to_slab(held, width), width);

  space_->comm().agree([&] {
    const double* row = rows.data();
    for (const auto& [part, vertices] : parts_) {
      const InputFile geombc = folder_.geombc(part + 1);
      make_folder(geombc.path.parent_path());
      std::error_code absent;
      if (!exists(geombc.path, absent))
        write_file(geombc.path, read_bytes(source_.folder.geombc(part + 1)));
      // What is not solved stays as it was.
      Restart restart =
          read_restart(source_.folder.restart(source_.restart_step, part + 1), count(vertices));
      restart.step = step;
      for (int node = 0; node < restart.nodes; ++node) {
        for (const auto& [name, is_rate, first, components] : wanted) {
          for (int c = first; c < first + components; ++c)
            (is_rate ? restart.derivative : restart.solution)[flat(c, restart.nodes, node)] =
                *row++;
        }
      }
      write_file(folder_.restart(step, part + 1).path, encode_restart(restart));
    }
  });
  space_->comm().on_root([&] { write_index(); });
}

void RestartSeries::write_index() const {
  std::string entries;
  int steps = 0;
  long last = 0;
  for (const auto& [step, path] : restart_files(folder_)) {
    if (path != folder_.restart(step, 1).path) continue;
    entries += fmt::format(
        "<TimeStep index=\"{}\" geometry_index=\"0\" field_index=\"{}\" value=\"{:.15g}\"/>\n",
        steps++, step, static_cast<double>(step) * step_size_);
    last = step;
  }
  std::string fields;
  for (const auto& [name, is_rate, first, components] : restart_fields(source_)) {
    if (is_rate) continue;
    fields += fmt::format(
        "<Field paraview_field_tag=\"{}\" phasta_field_tag=\"solution\" "
        "start_index_in_phasta_array=\"{}\" "
        "number_of_components=\"{}\" data_dependency=\"0\" data_type=\"double\"/>\n",
        name, first, components);
  }
  if (steps > 0) write_file(folder_.path / "numstart.dat", fmt::format("{}\n", last));
  write_file(
      folder_.path.parent_path() / result_name::phasta_index,
      fmt::format(
          "<?xml version=\"1.0\" ?>\n<PhastaMetaFile number_of_pieces=\"{0}\">\n"
          "<GeometryFileNamePattern pattern=\"{1}/geombc.dat.%d\" has_piece_entry=\"1\" "
          "has_time_entry=\"0\"/>\n"
          "<FieldFileNamePattern pattern=\"{1}/restart.%d.%d\" has_piece_entry=\"1\" "
          "has_time_entry=\"1\"/>\n"
          "<TimeSteps number_of_steps=\"{2}\" auto_generate_indices=\"0\">\n{3}</TimeSteps>\n"
          "<Fields number_of_fields=\"{4}\">\n{5}</Fields>\n</PhastaMetaFile>\n",
          folder_.parts, folder_.path.filename().string(), steps, entries,
          2 + source_.solved_slots.size(), fields));
}

}  // namespace rotini::phasta
