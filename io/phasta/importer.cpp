#include "io/phasta/importer.hpp"

#include <algorithm>
#include <bit>
#include <sstream>

#include "io/phasta/joined_mesh.hpp"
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

/// The numbers of a text file, with their lines.
class NumberReader {
 public:
  explicit NumberReader(const InputFile& file)
      : name_(file.path.string()), lines_(decode_text(read_bytes(file), {name_})) {}

  [[nodiscard]] Origin origin() const { return {fmt::format("{}:{}", name_, line_number_)}; }

  /// The first `wanted` numbers of the next line that is not empty.
  std::vector<double> line(int wanted, std::string_view content) {
    std::string text;
    do {
      ++line_number_;
      if (!std::getline(lines_, text))
        throw input_error(origin(), "the file ends before {}. Check its counts.", content);
    } while (text.find_first_not_of(" \t") == std::string::npos);
    std::ranges::replace_if(text, [](char c) { return c == 'd' || c == 'D'; }, 'e');
    std::istringstream words(text);
    std::vector<double> numbers(wanted);
    for (double& number : numbers) {
      if (!(words >> number))
        throw input_error(origin(), "expected {}. Correct the line.", content);
    }
    return numbers;
  }

 private:
  std::string name_;
  std::istringstream lines_;
  int line_number_ = 0;
};

/// bct.dat gives the velocity in time at points, each of which applies to the fully held nodes near
/// it.
void add_velocity_table(const Source& source, InputFile file, const Mesh& mesh,
                        ImportedCase& result) {
  constexpr double reach = 1e-4;
  std::error_code absent;
  if (exists(source.folder.path / "bct.dat", absent)) file.path = source.folder.path / "bct.dat";
  std::vector<VertexCondition*> held;
  for (VertexCondition& condition : result.boundaries.at_vertices) {
    if (condition.equations == 3) held.push_back(&condition);
  }
  const auto x_of = [&](const VertexCondition* condition) {
    return mesh.points[condition->vertex][0];
  };
  std::ranges::sort(held, {}, x_of);

  NumberReader in(file);
  std::vector<VelocitySample>& samples = result.boundaries.velocity_samples;
  const double points = in.line(2, "the number of points and of samples")[0];
  int unmatched = 0;
  for (int point = 0; point < points; ++point) {
    const std::vector<double> head = in.line(4, "x y z and the number of samples");
    const Vec3 position{head[0], head[1], head[2]};
    const int first = count(samples);
    for (int sample = 0; sample < std::max(head[3], 1.0); ++sample) {
      const std::vector<double> row = in.line(4, "u v w t");
      const double time = row[3] * source.table_time_scale;
      if (sample > 0 && time <= samples.back().time)
        throw input_error(in.origin(), "the times must rise. Correct the line.");
      samples.push_back({time, {row[0], row[1], row[2]}});
    }
    bool matched = false;
    for (auto at = std::ranges::lower_bound(held, position[0] - reach, {}, x_of);
         at != held.end() && x_of(*at) <= position[0] + reach; ++at) {
      if (norm(mesh.points[(*at)->vertex] - position) > reach) continue;
      (*at)->first_sample = first;
      (*at)->samples = count(samples) - first;
      matched = true;
    }
    unmatched += matched ? 0 : 1;
  }
  if (unmatched > 0) {
    result.notices.push_back(fmt::format(
        "{}: {} of its points are at no node with a given velocity, and have no effect.",
        file.path.string(), unmatched));
  }
}

/// Moves the faces of resting walls to patches of their own, which the assembly can skip.
void set_walls_apart(Mesh& mesh, BoundarySettings& boundaries) {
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
    }
    face.patch = twins[face.patch];
  }
}

/// For each vertex: velocity, pressure and acceleration.
constexpr int initial_width = 7;

std::vector<double> read_initial(const Source& source, const JoinedMesh& joined) {
  std::vector<double> table(flat(count(joined.mesh.points), initial_width));
  for (int part = 0; part < source.folder.parts; ++part) {
    const std::vector<GlobalIndex>& vertices = joined.vertices_of_part[part];
    const Restart restart =
        read_restart(source.folder.restart(source.restart_step, part + 1), count(vertices));
    for (int node = 0; node < restart.nodes; ++node) {
      double* const row = &table[vertices[node] * initial_width];
      row[3] = restart.solution[node];
      for (int i = 0; i < 3; ++i) {
        row[i] = restart.solution[flat(1 + i, restart.nodes, node)];
        row[4 + i] = restart.derivative[flat(1 + i, restart.nodes, node)];
      }
    }
  }
  return table;
}

std::vector<VertexField> share_initial(const Communicator& comm, const std::vector<double>& table,
                                       const Mesh& mesh) {
  std::vector<RemoteIndex> sources;
  for (const GlobalIndex vertex : mesh.vertex_ids)
    sources.push_back({0, static_cast<LocalIndex>(vertex)});
  std::vector<double> rows(flat(count(sources), initial_width));
  GhostExchange(comm, count(table) / initial_width, sources)
      .fetch(table.data(), rows.data(), initial_width);
  std::vector<VertexField> fields{{"velocity"}, {"pressure"}, {"acceleration"}};
  for (int i = 0; i < count(rows); ++i) {
    const int column = i % initial_width;
    fields[(column >= 3 ? 1 : 0) + (column >= 4 ? 1 : 0)].values.push_back(rows[i]);
  }
  return fields;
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

ImportedCase import_case(const Communicator& comm, const Source& source) {
  const Origin origin{source.folder.path.string()};
  ImportedCase result{.boundaries = {.origin = origin}};
  BoundarySettings& boundaries = result.boundaries;
  JoinedMesh joined;
  std::vector<double> initial;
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
    set_walls_apart(joined.mesh, boundaries);
  });
  comm.broadcast_sequence(boundaries.of_patches);
  comm.broadcast_sequence(boundaries.at_vertices);
  comm.broadcast_sequence(boundaries.velocity_samples);
  comm.broadcast_sequence(boundaries.copies);
  if (source.folder.parts != comm.size()) joined.part_of_cell.clear();
  result.mesh = distribute(comm, std::move(joined.mesh), std::move(joined.part_of_cell));
  std::vector<GlobalIndex> held = result.mesh.vertex_ids;
  std::ranges::sort(held);
  std::erase_if(boundaries.at_vertices, [&](const VertexCondition& condition) {
    return !std::ranges::binary_search(held, condition.vertex);
  });
  result.initial = share_initial(comm, initial, result.mesh);
  result.written_parts = share_parts(comm, source.folder.parts, std::move(joined.vertices_of_part));
  return result;
}

}  // namespace rotini::phasta
