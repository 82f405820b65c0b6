#include "io/phasta/importer.hpp"

#include <algorithm>
#include <bit>

#include "io/phasta/joined_mesh.hpp"
#include "io/phasta/velocity_table.hpp"
#include "phasta_core/mesh/partition.hpp"

namespace rotini::phasta {
namespace {

GivenFluxes fluxes_of(const std::optional<FaceCode>& code, bool interior_shear) {
  if (!code) return {.normal_velocity = 0, .pressure = 0, .shear = Vec3{}};
  const auto has = [&](int bit) { return (code->bits & bit) != 0; };
  GivenFluxes fluxes;
  if (has(face_bit::normal_velocity)) fluxes.normal_velocity = code->normal_velocity;
  if (has(face_bit::pressure)) fluxes.pressure = code->pressure;
  if (has(face_bit::traction)) {
    fluxes.shear = code->traction;
  } else if (!interior_shear) {
    fluxes.shear = Vec3{};
  }
  if (has(face_bit::wall)) return {fluxes.normal_velocity, 0, Vec3{}, true};
  return fluxes;
}

VertexCondition condition_of(const NodeCode& code, const JoinedMesh& joined, const Origin& origin) {
  VertexCondition condition{.vertex = code.node,
                            .equations = std::popcount(unsigned(code.bits & node_bit::velocities))};
  if ((code.bits & node_bit::pressure) != 0) condition.pressure = code.pressure;
  if (condition.equations == 3) {
    condition.values = code.m * code.a;
    return condition;
  }
  const double independence = condition.equations == 2 ? norm(cross(code.a, code.b)) : norm(code.a);
  if (condition.equations > 0 && independence == 0) {
    throw input_error(
        origin,
        "the directions that hold the velocity at {} are zero or parallel. Make the case again.",
        format_point(joined.mesh.points[code.node], 3));
  }
  for (int i = 0; i < condition.equations; ++i) {
    const Vec3& direction = i == 0 ? code.a : code.b;
    condition.directions[i] = normalized(direction);
    condition.values[i] = (i == 0 ? code.m : code.k) * norm(direction);
  }
  return condition;
}

/// Moves the faces of resting walls to patches of their own, which the assembly can skip.
void set_walls_apart(JoinedMesh& joined, BoundarySettings& boundaries) {
  Mesh& mesh = joined.mesh;
  std::vector<bool> at_rest(mesh.points.size());
  for (const VertexCondition& held : boundaries.at_vertices) {
    at_rest[held.vertex] = held.equations == 3 && norm(held.values) == 0 && held.samples == 0;
  }
  for (const PeriodicVertex& copy : boundaries.copies) at_rest[copy.vertex] = at_rest[copy.master];
  std::vector<int> twins(mesh.patches.size(), -1);
  for (BoundaryFace& face : mesh.boundary) {
    GivenFluxes fluxes = boundaries.of_patches[face.patch];
    fluxes.at_rest = (fluxes.is_wall || (!fluxes.pressure && !fluxes.shear)) &&
                     fluxes.normal_velocity.value_or(0) == 0 &&
                     std::ranges::all_of(vertices_of(mesh, face),
                                         [&](LocalIndex vertex) { return at_rest[vertex]; });
    if (!fluxes.at_rest) continue;
    if (twins[face.patch] < 0) {
      twins[face.patch] = count(mesh.patches);
      mesh.patches.push_back(Patch(mesh.patches[face.patch]));
      boundaries.of_patches.push_back(fluxes);
      joined.face_codes.push_back(std::optional(joined.face_codes[face.patch]));
    }
    face.patch = twins[face.patch];
  }
}

/// On the root, with a row for each vertex of the whole mesh.
std::vector<VertexField> read_initial(const Source& source, const JoinedMesh& joined) {
  const std::vector<RestartField> wanted = restart_fields(source);
  std::vector<VertexField> fields;
  for (const RestartField& field : wanted)
    fields.push_back(
        {field.name, std::vector<double>(flat(count(joined.mesh.points), field.components))});
  for (int part = 0; part < source.folder.parts; ++part) {
    const std::vector<GlobalIndex>& vertices = joined.vertices_of_part[part];
    const InputFile file = source.folder.restart(source.restart_step, part + 1);
    const Restart restart = read_restart(file, count(vertices));
    for (int k = 0; const auto& [name, is_rate, first, components] : wanted) {
      if (first + components > restart.columns) {
        throw input_error(
            {file.path.string()},
            "its solution has {} columns, and so no {}. Have PHASTA's preprocessor write that "
            "scalar, or remove the key that asks for it from solver.inp.",
            restart.columns, name);
      }
      for (int i = 0; i < restart.nodes * components; ++i) {
        fields[k].values[(vertices[i / components] * components) + (i % components)] =
            (is_rate
                 ? restart.derivative
                 : restart.solution)[flat(first + (i % components), restart.nodes, i / components)];
      }
      ++k;
    }
  }
  return fields;
}

std::vector<VertexField> share_initial(const Communicator& comm, const Source& source,
                                       std::vector<VertexField> whole, const Mesh& mesh) {
  std::vector<RemoteIndex> sources;
  for (const GlobalIndex vertex : mesh.vertex_ids)
    sources.push_back({0, static_cast<LocalIndex>(vertex)});
  const std::vector<RestartField> wanted = restart_fields(source);
  whole.resize(wanted.size());
  const GhostExchange exchange(comm, count(whole[0].values) / wanted[0].components, sources);
  std::vector<VertexField> fields;
  for (int k = 0; k < count(wanted); ++k) {
    fields.push_back(
        {wanted[k].name, std::vector<double>(flat(count(sources), wanted[k].components))});
    exchange.fetch(whole[k].values.data(), fields[k].values.data(), wanted[k].components);
  }
  return fields;
}

/// The root has the codes of the patches and of the nodes. Collective.
ScalarBoundarySettings scalar_conditions(const Communicator& comm, const JoinedMesh& joined,
                                         int slot) {
  ScalarBoundarySettings settings;
  std::vector<std::optional<FaceCode>> faces = joined.face_codes;
  comm.broadcast_sequence(faces);
  for (const std::optional<FaceCode>& code : faces) {
    settings.of_patches.push_back(
        {.flux = Formula(code ? code->fluxes[slot] : 0),
         .takes_own_flux = code && (code->bits & face_bit_of_slot(slot)) == 0});
  }
  for (const NodeCode& code : joined.node_codes) {
    if ((code.bits & node_bit_of_slot(slot)) != 0)
      settings.at_vertices.push_back({code.node, code.scalars[slot]});
  }
  comm.broadcast_sequence(settings.at_vertices);
  return settings;
}

/// Deals the parts out in turn.
std::vector<WrittenPart> share_parts(const Communicator& comm, int parts,
                                     std::vector<std::vector<GlobalIndex>> vertices_of_part) {
  std::vector<WrittenPart> own;
  for (int first = 0; first < parts; first += comm.size()) {
    PerRank<GlobalIndex> round;
    for (int part = first; comm.is_root() && part < std::min(parts, first + comm.size()); ++part) {
      round.push_back(std::move(vertices_of_part[part]));
    }
    std::vector<GlobalIndex> vertices = comm.scatter(std::move(round));
    if (first + comm.rank() < parts) own.push_back({first + comm.rank(), std::move(vertices)});
  }
  return own;
}

}  // namespace

std::vector<RestartField> restart_fields(const Source& source) {
  std::vector<RestartField> fields{
      {"velocity", false, 1, 3}, {"pressure", false, 0}, {"acceleration", true, 1, 3}};
  for (const int slot : source.solved_slots) {
    fields.push_back({source.name_of(slot), false, column_of_slot(slot)});
    fields.push_back({source.name_of(slot) + ".rate", true, column_of_slot(slot)});
  }
  return fields;
}

ImportedCase import_case(const Communicator& comm, const Source& source) {
  const Origin origin{source.folder.path.string()};
  ImportedCase result{.boundaries = {.origin = origin}};
  BoundarySettings& boundaries = result.boundaries;
  JoinedMesh joined;
  std::vector<VertexField> initial;
  comm.on_root([&] {
    joined = join_parts(source.folder);
    initial = read_initial(source, joined);
    for (const auto& code : joined.face_codes)
      boundaries.of_patches.push_back(fluxes_of(code, source.interior_shear));
    for (const NodeCode& code : joined.node_codes) {
      if ((code.bits & (node_bit::velocities | node_bit::pressure)) == 0) continue;
      boundaries.at_vertices.push_back(
          condition_of(code, joined, {origin.place + ": record 'boundary condition array'"}));
    }
    boundaries.copies = joined.copies;
    if (source.velocity_table)
      add_velocity_table(source, *source.velocity_table, joined.mesh, result);
    set_walls_apart(joined, boundaries);
  });
  comm.broadcast_sequence(boundaries.of_patches);
  comm.broadcast_sequence(boundaries.at_vertices);
  comm.broadcast_sequence(boundaries.velocity_samples);
  comm.broadcast_sequence(boundaries.copies);
  for (const int slot : source.solved_slots)
    result.scalar_boundaries[source.name_of(slot)] = scalar_conditions(comm, joined, slot);
  if (source.folder.parts != comm.size()) joined.part_of_cell.clear();
  result.mesh = distribute(comm, std::move(joined.mesh), std::move(joined.part_of_cell));
  std::vector<GlobalIndex> held = result.mesh.vertex_ids;
  std::ranges::sort(held);
  std::erase_if(boundaries.at_vertices, [&](const VertexCondition& condition) {
    return !std::ranges::binary_search(held, condition.vertex);
  });
  result.initial = share_initial(comm, source, std::move(initial), result.mesh);
  result.written_parts = share_parts(comm, source.folder.parts, std::move(joined.vertices_of_part));
  return result;
}

}  // namespace rotini::phasta
