#include "bc/inlet.hpp"

#include <numeric>

#include "bc/duct_modes.hpp"
#include "phasta_core/space/face_quadrature.hpp"

namespace rotini {
namespace {

constexpr int womersley_modes = 20;

/// The columns of a table of the nodes, after the outward direction.
enum Column : std::uint8_t { area = 3, held_area, columns };

/// One face's part in an entry of a `Section`.
struct Term {
  RemoteIndex row;
  RemoteIndex column;
  double laplacian = 0;
  double mass = 0;
  double flux = 0;          ///< on the diagonal
  double mass_along_z = 0;  ///< with planes: the mass over the squared length of a unit of z
};

void add_terms(const Space& space, const FaceQuadrature& faces, std::span<const double> nodal,
               std::vector<Term>& terms) {
  for (int first = 0; first < count(faces.points); first += faces.points_a_face()) {
    std::vector<int> free;
    std::ranges::copy_if(faces.table->nodes, std::back_inserter(free), [&](int a) {
      return nodal[flat(faces.node(first, a), columns, held_area)] == 0;
    });
    const std::size_t start = terms.size();
    for (const int a : free) {
      for (const int b : free)
        terms.push_back(
            {space.owner_of(faces.node(first, a)), space.owner_of(faces.node(first, b))});
    }
    std::vector<Vec3> slopes(free.size());
    for (int q = first; q < first + faces.points_a_face(); ++q) {
      const Vec3& area = faces.points[q].area;
      const double weight = norm(area);
      std::ranges::transform(free, slopes.begin(),
                             [&](int a) { return cross(faces.gradient(q, a), area / weight); });
      for (int i = 0; i < count(free); ++i) {
        Term* const row = &terms[start + flat(i, count(free))];
        const double value = faces.value(q, free[i]);
        row[i].flux += value * dot(area, load_vector(nodal, faces.node(q, free[i]), columns, 3));
        for (int j = 0; j < count(free); ++j) {
          row[j].laplacian += weight * dot(slopes[i], slopes[j]);
          const double mass = weight * value * faces.value(q, free[j]);
          row[j].mass += mass;
          row[j].mass_along_z +=
              space.is_axisymmetric() ? mass / std::pow(faces.points[q].position[1], 2) : mass;
        }
      }
    }
  }
}

/// The terms of the nodes of sides, times the functions along z, as terms of rows. An end that
/// holds the velocity is a rim.
std::vector<Term> extruded(const Inlet::Faces& faces, const std::vector<Term>& of_nodes) {
  const Planes& planes = *faces.space->planes();
  const int size = planes.size();
  const auto holds = [&](int from_last) {
    return !planes.is_periodic() && faces.conditions->end()[-from_last].holds_velocity();
  };
  const int first = holds(2) ? 1 : 0;
  const int last = size - (holds(1) ? 2 : 1);
  const double per_unit_z = faces.space->is_axisymmetric() ? 0.5 / std::numbers::pi : 1;
  const PlaneMap slope = planes.derivative();
  std::vector<Term> terms;
  for (int i = first; i <= last; ++i) {
    for (int j = first; j <= last; ++j) {
      // Along a period the profile does not vary.
      double stiffness = 0;
      for (int k = 0; !planes.is_periodic() && k < size; ++k)
        stiffness += per_unit_z * planes[k].weight * slope(i, k) * slope(j, k);
      const double depth = i == j ? per_unit_z * planes[i].weight : 0;
      for (const Term& term : stiffness != 0 || i == j ? of_nodes : std::span<const Term>()) {
        terms.push_back({{term.row.rank, (term.row.index * size) + i},
                         {term.column.rank, (term.column.index * size) + j},
                         (depth * term.laplacian) + (stiffness * term.mass_along_z),
                         depth * term.mass,
                         depth * term.flux});
      }
    }
  }
  return terms;
}

/// The terms of the nodes of an end, as those of its plane's rows.
std::vector<Term> on_plane(std::vector<Term> terms, int plane, int planes) {
  for (Term& term : terms) {
    term.row.index = (term.row.index * planes) + plane;
    term.column.index = (term.column.index * planes) + plane;
  }
  return terms;
}

/// Turns the sums of the normals into directions with a unit normal part, along any slip wall
/// there. Collective.
void set_directions(const Inlet::Faces& faces, std::span<double> nodal) {
  const int dimension = faces.space->dimension();
  const std::vector<double> of_walls = nodal_normals(
      *faces.space, faces.shares, [&](int patch) { return (*faces.conditions)[patch].is<Slip>(); });
  for (LocalIndex node = 0; node < faces.space->nodes(); ++node) {
    if (nodal[flat(node, columns, area)] == 0) continue;
    const Vec3 normal = normalized(load_vector(nodal, node, columns, 3));
    const Vec3 wall = load_vector(of_walls, node, dimension, dimension);
    const Vec3 along =
        norm(wall) > 0 ? normal - dot(normal, wall) / dot(wall, wall) * wall : normal;
    store_vector(along / std::max(dot(along, normal), 0.25), nodal, node, columns, 3);
  }
}

/// Fills `rows` with the row of each node.
Section section_of(const std::vector<Term>& terms, double squared_size,
                   std::map<RemoteIndex, LocalIndex>& rows) {
  for (const Term& term : terms) rows.try_emplace(term.row, count(rows));
  Section section{SparseRows(rows.size()), SparseRows(rows.size()),
                  std::vector<double>(rows.size())};
  for (const Term& term : terms) {
    const LocalIndex row = rows.at(term.row);
    // The shift is for a piece that has no wall round it.
    section.laplacian[row][rows.at(term.column)] +=
        term.laplacian + (1e-10 / squared_size * term.mass);
    section.mass[row][rows.at(term.column)] += term.mass;
    section.fluxes[row] += term.flux;
  }
  return section;
}

/// At about the wall's shear rate at the peak of the flow, in a face of this size.
double typical_viscosity(const Waveform& flow, const InletRun& run, double area, double size) {
  double peak = 0;
  const auto viscosity = [&] { return run.kinematic_viscosity(7 * peak / (area * size)); };
  for (const Waveform::Sample& sample : flow.samples) peak = std::max(peak, std::abs(sample.value));
  try {
    // Over some thousand steps, and the time in which momentum crosses the face.
    for (double time = 0;
         time < 1e9 * run.step && (time < 4000 * run.step || time * viscosity() < size * size);) {
      peak = std::max(peak, std::abs(flow(time += run.step + (0.01 * time))));
    }
  } catch (const Error&) {
    return viscosity();  // the formula ends there
  }
  return viscosity();
}

/// At each node, the inlet's normal and area, and the area of the walls: [node][columns]. `end` is
/// the end of the planes that the inlet covers, or negative. Collective.
std::vector<double> nodal_areas(const Inlet::Faces& faces, const std::vector<int>& patches,
                                int end) {
  const Space& space = *faces.space;
  std::vector<double> nodal = space.zeros(columns);
  std::vector<FaceShare> shares(faces.shares.begin(), faces.shares.end());
  for (LocalIndex node = 0; end >= 0 && node < space.owned_nodes(); ++node)
    shares.push_back({node, patches[0], 1, Vec3(0, 0, (2 * end) - 1)});
  for (const FaceShare& share : shares) {
    double* const row = &nodal[flat(share.node, columns)];
    if (std::ranges::count(patches, share.patch) > 0) {
      for (int i = 0; i < 3; ++i) row[i] += share.normal[i];
      row[area] += share.area;
    } else if ((*faces.conditions)[share.patch].holds_velocity()) {
      row[held_area] += share.area;
    }
  }
  space.sum_everywhere(nodal, columns, Quantity::vector);
  return nodal;
}

}  // namespace

Inlet::Inlet(const Faces& faces, std::vector<int> patches, const InletRun& run)
    : patches_(std::move(patches)) {
  const Space& space = *faces.space;
  const Communicator& comm = space.comm();
  const BoundaryCondition& condition = (*faces.conditions)[patches_[0]];
  const FlowRate& given = *condition.as<FlowRate>();

  // The two ends of planes come after the patches of the mesh.
  const int end = patches_.back() - count(space.mesh().patches);
  if (end >= 0 && patches_.size() > 1) {
    throw input_error(condition.boundary.origin,
                      "an end of the planes is an inlet of its own. Give it its own table.");
  }
  const std::vector<FaceQuadrature> rules =
      end >= 0 ? faces.rules_of_end(patches_[0])
               : face_quadrature(space, faces.high_order, [&](int patch) { return has(patch); });
  std::vector<double> nodal = nodal_areas(faces, patches_, end);
  set_directions(faces, nodal);
  const int planes = space.rows_a_node();
  bool has_rim = end < 0 && std::ranges::any_of(
                                std::span(*faces.conditions).subspan(space.mesh().patches.size()),
                                &BoundaryCondition::holds_velocity);
  for (LocalIndex node = 0; node < space.nodes(); ++node) {
    has_rim = has_rim ||
              (nodal[flat(node, columns, area)] > 0 && nodal[flat(node, columns, held_area)] > 0);
  }
  const bool is_plug = !comm.any(has_rim) || given.profile == FlowRate::Profile::plug;
  const bool pulsates = given.profile == FlowRate::Profile::womersley && run.step > 0 &&
                        given.flow_rate.depends_on_time();

  std::vector<Term> terms;
  double own_area = 0;
  for (const FaceQuadrature& each : rules) {
    add_terms(space, each, nodal, terms);
    for (const FacePoint& point : each.points) own_area += norm(point.area);
  }
  const bool is_area = space.dimension() == 3 || space.is_axisymmetric() || end >= 0;
  const double whole_area = comm.sum(own_area);
  const double size = std::pow(whole_area, is_area ? 0.5 : 1);
  if (space.planes() != nullptr)
    terms =
        end >= 0 ? on_plane(std::move(terms), end * (planes - 1), planes) : extruded(faces, terms);
  terms = joined(comm.gather(std::move(terms)));
  DuctModes modes;
  PerRank<double> outgoing(comm.size());  // each node's index, and then its shapes
  comm.on_root([&] {
    if (terms.empty()) {
      throw input_error(
          condition.boundary.origin,
          "every node of this inlet lies on a wall, so no flow can pass. Refine the mesh there.");
    }
    std::map<RemoteIndex, LocalIndex> rows;
    const Section section = section_of(terms, size * size, rows);
    modes = is_plug ? plug_mode(section) : duct_modes(section, pulsates ? womersley_modes : 0);
    for (const auto& [node, row] : rows) {
      outgoing[node.rank].push_back(node.index);
      for (const std::vector<double>& shape : modes.shapes)
        outgoing[node.rank].push_back(shape[row]);
    }
  });
  std::vector<double> rates = modes.eigenvalues;
  comm.broadcast_sequence(rates);
  const std::vector<double> own = comm.scatter(std::move(outgoing));
  const int width = count(rates) + 2;
  for (auto row = own.begin(); row != own.end(); row += width) {
    const auto index = static_cast<LocalIndex>(*row);
    (*rows_)[index] = {-1 * load_vector(nodal, index / planes, columns, 3), {row + 1, row + width}};
  }
  const double viscosity =
      rates.empty() ? 0 : typical_viscosity(given.flow_rate, run, whole_area, size);
  for (double& rate : rates) rate *= viscosity;
  response_ = std::make_shared<DuctResponse>(given.flow_rate, rates, run.step);
}

Vec3 Inlet::velocity(LocalIndex row) const {
  const auto found = rows_->find(row);
  if (found == rows_->end()) return {};
  const auto& [direction, shapes] = found->second;
  return std::inner_product(shapes.begin(), shapes.end(), factors_.begin(), 0.0) * direction;
}

std::vector<Inlet> make_inlets(const Inlet::Faces& faces, const InletRun& run) {
  std::vector<Inlet> inlets;
  for (const std::vector<int>& patches : patches_by_table(
           *faces.conditions, [](const BoundaryCondition& each) { return each.is<FlowRate>(); })) {
    inlets.emplace_back(faces, patches, run);
  }
  return inlets;
}

}  // namespace rotini
