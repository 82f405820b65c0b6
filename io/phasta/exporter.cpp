#include "io/phasta/exporter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "io/phasta/part.hpp"
#include "phasta_core/mesh/partition.hpp"
#include "solvers/flow/conditions/flow_domain.hpp"

namespace rotini::phasta {
namespace {

/// The equations of a constraint, each solved for its largest component.
NodeCode code_of(const NodeConstraint& constraint) {
  Mat3 held = Mat3::identity() - constraint.projector();
  const auto equations = std::lround(held[0][0] + held[1][1] + held[2][2]);
  if (equations == 3) return {.bits = node_bit::velocities, .a = constraint.offset(), .m = 1};
  NodeCode code;
  for (int equation = 0; equation < equations; ++equation) {
    const int pivot = std::ranges::max({0, 1, 2}, {}, [&](int i) { return held[i][i]; });
    const Vec3 direction = normalized(held[pivot]);
    held = held - outer(direction, direction);
    code.bits |= node_bit::first_velocity << pivot;
    (equation == 0 ? code.a : code.b) = direction;
    (equation == 0 ? code.m : code.k) = dot(direction, constraint.offset());
  }
  return code;
}

class Exporter {
 public:
  Exporter(const Case& settings, Solver& solver)
      : settings_(&settings),
        mesh_(&solver.space().mesh()),
        flow_(settings.of_flow()),
        domain_(solver.space().comm(), *mesh_, flow_),
        master_(mesh_->vertex_ids.begin(), mesh_->vertex_ids.end()) {
    code_vertices();
    code_faces();
    tabulate_velocities();
    warn_of_settings();
    start(solver);
  }

  [[nodiscard]] bool has_velocity_table() const { return !velocity_table_.empty(); }
  [[nodiscard]] std::vector<std::string> warnings() const {
    return {warnings_.begin(), warnings_.end()};
  }

  void write(const PartFolder& folder) const {
    std::vector<Part> parts(folder.parts);
    std::vector<std::map<LocalIndex, LocalIndex>> node_of_vertex(folder.parts);
    deal_cells(parts, node_of_vertex);
    link_parts(parts, node_of_vertex);
    for (int part = 0; part < folder.parts; ++part) {
      const int nodes = count(parts[part].points);
      Restart restart{nodes, 5, 0, std::vector<double>(flat(nodes, 5)),
                      std::vector<double>(flat(nodes, 5))};
      for (const auto& [vertex, node] : node_of_vertex[part]) {
        for (int c = 0; c < 4; ++c) {
          restart.solution[flat(c, nodes, node)] = solution_[flat(vertex, 4, c)];
          restart.derivative[flat(c, nodes, node)] = derivative_[flat(vertex, 4, c)];
        }
        if (NodeCode code = vertex_codes_[vertex]; code.bits != 0) {
          code.node = node;
          parts[part].node_codes.push_back(code);
        }
      }
      make_folder(folder.geombc(part + 1).path.parent_path());
      write_file(folder.geombc(part + 1).path, encode_part(parts[part], folder.parts));
      write_file(folder.restart(0, part + 1).path, encode_restart(restart));
    }
    write_file(folder.path / "numstart.dat", "0\n");
    write_file(folder.path / "numpe.in", fmt::format("{}\n", folder.parts));
    if (!velocity_table_.empty()) write_file(folder.path / "bct.dat", velocity_table_);
  }

 private:
  [[nodiscard]] NodeConstraint constraint_at(LocalIndex vertex) const {
    return domain_.constraints.at(domain_.space.node_of_vertex(master_[vertex]));
  }

  void code_vertices() {
    for (const VertexCopy& copy : domain_.periodicity.copies) {
      if (copy.rotation != Mat3::identity()) {
        throw input_error({"convert"},
                          "rotational periodicity has no equivalent that this version can write. "
                          "Mesh the whole circle.");
      }
      master_[copy.vertex] = static_cast<LocalIndex>(copy.master);
    }
    for (LocalIndex vertex = 0; vertex < count(master_); ++vertex) {
      vertex_codes_.push_back(code_of(constraint_at(vertex)));
      if (master_[vertex] != vertex) vertex_codes_.back().bits |= node_bit::periodic;
    }
  }

  void warn(const BoundaryCondition& condition, std::string_view difference) {
    warnings_.insert(fmt::format("{}: {}", condition.boundary.origin.place, difference));
  }

  FaceCode code_of_face(const BoundaryFace& face) {
    const BoundaryCondition& condition = domain_.conditions[face.patch];
    if (condition.depends_on_time() && !condition.holds_velocity()) {
      throw input_error(condition.boundary.origin,
                        "data that vary in time have no equivalent in PHASTA, except for a "
                        "velocity. Give steady ones.");
    }
    const Vec3 centre = centre_of(*mesh_, face);
    const std::vector<LocalIndex> corners = vertices_of(*mesh_, face);
    const Vec3& corner = mesh_->points[corners[0]];
    const Vec3 normal = normalized(
        cross(mesh_->points[corners[1]] - corner, mesh_->points[corners.back()] - corner));
    constexpr std::string_view not_constant =
        "PHASTA's data are constant on each face, and take their value at its centre.";
    if (const auto* outflow = condition.as<Outflow>()) {
      if (outflow->shear == Outflow::Shear::gradient) {
        warn(condition,
             "this outflow has no exact equivalent, and becomes one with shear = \"interior\".");
      }
      if (outflow->backflow > 0)
        warn(condition, "backflow stabilization has no equivalent, and is left out.");
      if (!outflow->pressure.is_constant()) warn(condition, not_constant);
      return {.bits = face_bit::pressure |
                      (outflow->shear == Outflow::Shear::zero ? face_bit::traction : 0),
              .pressure = outflow->pressure(centre, 0)};
    }
    if (const auto* given = condition.as<GivenTraction>()) {
      if (given->traction(centre, 0) != given->traction(corner, 0)) warn(condition, not_constant);
      return {.bits = face_bit::pressure | face_bit::traction,
              .traction = given->traction(centre, 0)};
    }
    if (const auto* frame = condition.as<Frame>();
        frame != nullptr && !holds_normal(*frame, 3, centre, normal, 0)) {
      return {.bits = face_bit::pressure | face_bit::traction};
    }
    if (condition.is<Slip, Frame>() &&
        norm(constraint_at(corners[0]).projector() * normal) > 1e-9) {
      warn(condition,
           "on a curved wall PHASTA's normal stress differs slightly, and its svLS solver may "
           "stall.");
    }
    if (condition.is<Periodic>()) return {.bits = face_bit::pressure | face_bit::traction};
    return {.bits = condition.is<Slip, Frame>() ? face_bit::traction : 0};
  }

  void code_faces() {
    std::vector<int> surface_of_patch(mesh_->patches.size());
    for (int surface = 1; const BoundaryName& boundary : settings_->problem.monitored_boundaries) {
      for (const int patch : patches_of(*mesh_, boundary)) {
        if (std::exchange(surface_of_patch[patch], surface) != 0) {
          throw input_error(
              boundary.origin,
              "surfaces that overlap have no equivalent in PHASTA. List only one of them.");
        }
      }
      ++surface;
    }
    for (const BoundaryFace& face : mesh_->boundary) {
      face_codes_.push_back(code_of_face(face));
      face_codes_.back().surface = surface_of_patch[face.patch];
    }
  }

  /// Each step's value, and one more, because the table's last time is its period.
  void tabulate_velocities() {
    std::map<LocalIndex, std::string> samples;
    for (const BoundaryFace& face : mesh_->boundary) {
      if (!domain_.conditions[face.patch].depends_on_time()) continue;
      for (const LocalIndex vertex : vertices_of(*mesh_, face)) samples[vertex];
    }
    if (samples.empty()) return;
    const TimeSettings& time = settings_->problem.time;
    const int times = step_count(time) + 2;
    for (int step = 0; step < times; ++step) {
      domain_.constraints.set_time(step * time.step);
      for (auto& [vertex, text] : samples) {
        text += fmt::format("{} {}\n", fmt::join(constraint_at(vertex).offset(), " "),
                            step * time.step);
      }
    }
    velocity_table_ = fmt::format("{} {}\n", samples.size(), times);
    for (const auto& [vertex, text] : samples) {
      velocity_table_ +=
          fmt::format("{} {}\n{}", fmt::join(mesh_->points[vertex], " "), times, text);
    }
    if (time.boundary_acceleration) {
      warnings_.insert(
          "PHASTA leaves out the acceleration of a boundary velocity, as "
          "time.boundary_acceleration = false does.");
    }
  }

  void warn_of_settings() {
    const FlowSettings& flow = flow_;
    const auto has = [&](Shape shape) {
      return std::ranges::count(mesh_->cells, shape, &Cell::shape) > 0;
    };
    if (has(Shape::prism) && !flow.discretization.first_vertex_prism_metric) {
      warnings_.insert(
          "PHASTA's prisms have another metric: discretization.prism_metric = \"first-vertex\".");
    }
    if (has(Shape::pyramid)) warnings_.insert("PHASTA integrates over pyramids at other points.");
    if (flow.time.scheme == Scheme::generalized_alpha && !flow.stage_pressure) {
      warnings_.insert(
          "PHASTA's pressure belongs to an earlier time in the step: output.pressure_time = "
          "\"stage\".");
    }
    if (!flow.probes.empty() || flow.exact.velocity || flow.exact.pressure ||
        !settings_->catalyst.scripts.empty() || !settings_->output.lines.empty() ||
        flow.averages_from) {
      warnings_.insert(
          "probes, lines, averages, error norms and Catalyst scripts are not carried over.");
    }
  }

  /// PHASTA computes no initial acceleration, so it is given ours.
  void start(Solver& solver) {
    solver.start();
    const State state = solver.state();
    for (const auto& [name, target] :
         {std::pair("unknowns", &solution_), std::pair("rate", &derivative_)}) {
      const std::vector<double>& table =
          *std::ranges::find(state.tables, name, &State::Table::name)->values;
      for (LocalIndex vertex = 0; vertex < count(mesh_->points); ++vertex) {
        for (const int c : {3, 0, 1, 2})
          target->push_back(table[flat(solver.space().node_of_vertex(vertex), 4, c)]);
      }
    }
  }

  /// PHASTA works in the order of its files, and in a mesher's it takes up to twice as long.
  void deal_cells(std::vector<Part>& parts,
                  std::vector<std::map<LocalIndex, LocalIndex>>& node_of_vertex) const {
    const std::vector<int> part_of_cell = partition_cells(*mesh_, count(parts));
    const auto local = [&](LocalIndex index) {
      Part& part = parts[part_of_cell[index]];
      Cell cell = mesh_->cells[index];
      for (LocalIndex& vertex : cell.corners()) {
        const auto [entry, is_new] =
            node_of_vertex[part_of_cell[index]].try_emplace(vertex, count(part.points));
        if (is_new) part.points.push_back(mesh_->points[vertex]);
        vertex = entry->second;
      }
      return cell;
    };
    for (const LocalIndex cell : domain_.space.cells_in_order())
      parts[part_of_cell[cell]].cells.push_back(local(cell));
    for (int i = 0; i < count(mesh_->boundary); ++i) {
      const BoundaryFace& face = mesh_->boundary[i];
      Part& part = parts[part_of_cell[face.cell]];
      part.faces.push_back({{count(part.face_cells), face.side}, face_codes_[i]});
      part.face_cells.push_back(local(face.cell));
    }
    if (std::ranges::any_of(parts, [](const Part& part) { return part.cells.empty(); })) {
      throw input_error({"--parts"}, "the mesh has too few cells for {} parts. Ask for fewer.",
                        parts.size());
    }
  }

  /// On each part one node stands for a master: the master itself, or else a periodic copy. The
  /// first part that holds the master owns it, and the others' nodes for it are its copies.
  void link_parts(std::vector<Part>& parts,
                  const std::vector<std::map<LocalIndex, LocalIndex>>& node_of_vertex) const {
    std::vector<int> owner(master_.size());
    for (int part = count(parts) - 1; part >= 0; --part) {
      for (const auto& [vertex, node] : node_of_vertex[part]) owner[vertex] = part;
    }
    std::map<std::pair<int, int>, std::pair<Task, Task>>
        tasks;  // by the copies' part and the owner
    for (int part = 0; part < count(parts); ++part) {
      std::map<LocalIndex, LocalIndex> node_for_master;
      parts[part].periodic_masters.resize(parts[part].points.size());
      // A master has a lower number than its copies, so it comes first.
      for (const auto& [vertex, node] : node_of_vertex[part]) {
        const LocalIndex master = master_[vertex];
        const auto [entry, is_new] = node_for_master.try_emplace(master, node);
        parts[part].periodic_masters[node] = entry->second;
        if (!is_new || owner[master] == part) continue;
        auto& [copies, originals] = tasks[{part, owner[master]}];
        copies.nodes.push_back(node);
        originals.nodes.push_back(node_of_vertex[owner[master]].at(master));
      }
    }
    for (const auto& [pair, lists] : tasks) {
      parts[pair.first].tasks.push_back({false, pair.second, lists.first.nodes});
      parts[pair.second].tasks.push_back({true, pair.first, lists.second.nodes});
    }
  }

  const Case* settings_;
  const Mesh* mesh_;
  FlowSettings flow_;
  FlowDomain domain_;
  std::vector<LocalIndex> master_;  ///< of each vertex
  std::vector<NodeCode> vertex_codes_;
  std::vector<FaceCode> face_codes_;
  std::vector<double> solution_;  ///< [vertex][p, u, v, w]
  std::vector<double> derivative_;
  std::string velocity_table_;
  std::set<std::string> warnings_;
};

}  // namespace

std::vector<std::string> export_case(const Case& settings, Solver& solver, int parts,
                                     const std::filesystem::path& folder) {
  refuse_unless_convertible(settings, solver.space().dimension());
  const Exporter exporter(settings, solver);
  const std::string solver_input = solver_input_for(settings, exporter.has_velocity_table());
  const std::filesystem::path input_path = folder / "solver.inp";
  if (const std::string earlier = read_text_if_any(input_path);
      !earlier.empty() && earlier != solver_input) {
    throw input_error({input_path.string()},
                      "this is another case's. Remove it, or choose another folder with --output.");
  }
  exporter.write(PartFolder::in(folder, parts));
  write_file(input_path, solver_input);
  return exporter.warnings();
}

}  // namespace rotini::phasta
