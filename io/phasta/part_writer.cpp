#include <algorithm>
#include <map>
#include <numeric>

#include "io/phasta/part.hpp"
#include "phasta_core/basis/cell_map.hpp"

namespace rotini::phasta {
namespace {

/// The columns that chef writes for five variables.
constexpr int node_columns = 12;
constexpr int face_columns = 6;

/// Tables are written column by column.
template <typename T>
std::vector<T> by_columns(const std::vector<std::vector<T>>& rows) {
  std::vector<T> table;
  for (std::size_t column = 0; !rows.empty() && column < rows[0].size(); ++column) {
    for (const std::vector<T>& row : rows) table.push_back(row[column]);
  }
  return table;
}

/// A type of boundary element, and the order of a cell's vertices that makes it one.
struct Turn {
  int type = 0;
  std::vector<int> order;
};

/// Searches the rotations of a shape for one that brings `side` to where a type has its face.
Turn turn_for(Shape shape, int side) {
  const ReferenceCell& reference = reference_cell(shape);
  Turn turn{0, std::vector<int>(vertex_count(shape))};
  const auto image = [&](std::vector<int> corners) {
    for (int& corner : corners) corner = turn.order[corner];
    return corners;
  };
  const auto is_a_side = [&](const std::vector<int>& corners) {
    return std::ranges::any_of(reference.sides, [&](const auto& other) {
      return std::ranges::is_permutation(image(corners), other);
    });
  };
  const auto keeps_orientation = [&] {
    CellPoints points;
    std::ranges::transform(turn.order, points.begin(),
                           [&](int a) { return reference.vertices[a]; });
    return determinant(map_point(shape, points, reference.centre()).jacobian) > 0;
  };
  for (; turn.type < count(element_types); ++turn.type) {
    if (element_types[turn.type].shape != shape) continue;
    std::iota(turn.order.begin(), turn.order.end(), 0);
    do {
      if (std::ranges::is_permutation(image(reference.sides[element_types[turn.type].side]),
                                      reference.sides[side]) &&
          std::ranges::all_of(reference.sides, is_a_side) && keeps_orientation()) {
        return turn;
      }
    } while (std::ranges::next_permutation(turn.order).found);
  }
  require(false, "no boundary element has this face");
  return turn;
}

struct Block {
  std::vector<std::vector<int>> nodes;
  std::vector<std::vector<int>> codes;
  std::vector<std::vector<double>> values;

  void add(const Cell& cell) {
    Cell theirs = cell;
    reorder(theirs);
    nodes.emplace_back();
    for (const LocalIndex node : theirs.corners()) nodes.back().push_back(node + 1);
  }

  [[nodiscard]] std::vector<int> parameters(int type) const {
    const ElementType& kind = element_types[type];
    const int on_face = count(reference_cell(kind.shape).sides[kind.side]);
    return {count(nodes), vertex_count(kind.shape), 1, vertex_count(kind.shape), on_face, on_face,
            type + 1};
  }
};

std::map<int, Block> interior_blocks(const Part& part) {
  std::map<int, Block> blocks;
  for (const Cell& cell : part.cells) {
    const auto type =
        std::ranges::find(element_types, cell.shape, &ElementType::shape) - element_types.begin();
    blocks[static_cast<int>(type)].add(cell);
  }
  return blocks;
}

std::map<int, Block> boundary_blocks(const Part& part) {
  std::map<std::pair<Shape, int>, Turn> turns;
  std::map<int, Block> blocks;
  for (const Face& face : part.faces) {
    const Cell& cell = part.face_cells[face.cell];
    Turn& turn = turns[{cell.shape, face.side}];
    if (turn.order.empty()) turn = turn_for(cell.shape, face.side);
    Cell turned = cell;
    std::ranges::transform(turn.order, turned.vertices.begin(),
                           [&](int a) { return cell.vertices[a]; });
    Block& block = blocks[turn.type];
    block.add(turned);
    const auto& [bits, surface, normal_velocity, pressure, t, fluxes] = face.code;
    block.codes.push_back({bits, surface});
    block.values.push_back({normal_velocity, pressure, t[0], t[1], t[2], 0});
  }
  return blocks;
}

std::vector<int> work_array(const std::vector<Task>& tasks) {
  std::vector<int> work{count(tasks)};
  for (const Task& task : tasks) {
    work.insert(work.end(), {0, task.owns ? 1 : 0, task.peer + 1, count(task.nodes)});
    for (const LocalIndex node : task.nodes) work.insert(work.end(), {node + 1, 1});
  }
  return work;
}

void add_node_conditions(const Part& part, RecordWriter& out) {
  const int nodes = count(part.points);
  std::vector<int> row_of_node(nodes);
  std::vector<int> codes;
  std::vector<std::vector<double>> values;
  for (const auto& [node, bits, pressure, a, m, b, k, angle, scalars] : part.node_codes) {
    codes.push_back(bits);
    row_of_node[node] = count(codes);
    values.push_back({0, 0, pressure, a[0], a[1], a[2], m, b[0], b[1], b[2], k, angle});
  }
  out.add("bc mapping array", {nodes}, row_of_node);
  out.add("bc codes array", {count(codes)}, codes);
  out.add("boundary condition array", {count(codes) * node_columns}, by_columns(values));
  std::vector<int> masters(nodes);
  for (int node = 0; node < nodes; ++node) {
    if (part.periodic_masters[node] != node) masters[node] = part.periodic_masters[node] + 1;
  }
  out.add("periodic masters array", {nodes}, masters);
}

}  // namespace

std::string encode_part(const Part& part, int parts) {
  const int nodes = count(part.points);
  const std::map<int, Block> interior = interior_blocks(part);
  const std::map<int, Block> boundary = boundary_blocks(part);
  const std::vector<int> work = work_array(part.tasks);
  int most_nodes = 4;
  // PHASTA stops at 5, which is the pyramid's.
  for (const Cell& cell : part.cells)
    most_nodes = std::max(most_nodes, (vertex_count(cell.shape) + 1) / 2 * 2);

  RecordWriter out;
  out.add("number of nodes", {nodes});
  out.add("number of modes", {nodes});
  out.add("number of shapefunctions soved on processor", {0});
  out.add("number of global modes", {0});
  out.add("number of interior elements", {count(part.cells)});
  out.add("number of boundary elements", {count(part.faces)});
  out.add("maximum number of element nodes", {most_nodes});
  out.add("number of interior tpblocks", {count(interior)});
  out.add("number of boundary tpblocks", {count(boundary)});
  out.add("number of nodes with Dirichlet BCs", {count(part.node_codes)});
  std::vector<std::vector<double>> points;
  for (const Vec3& x : part.points) points.emplace_back(x.begin(), x.end());
  out.add("co-ordinates", {nodes, 3}, by_columns(points));
  out.add("number of processors", {parts});
  out.add("size of ilwork array", {count(work)});
  out.add("ilwork", {count(work)}, work);
  for (const auto& [type, block] : interior) {
    out.add(std::string("connectivity interior linear ") + element_types[type].name,
            block.parameters(type), by_columns(block.nodes));
  }
  for (const auto& [type, block] : boundary) {
    std::vector<int> parameters = block.parameters(type);
    parameters.push_back(face_columns);
    const std::string shape = std::string(" linear ") + element_types[type].name;
    out.add("connectivity boundary" + shape, parameters, by_columns(block.nodes));
    out.add("nbc codes" + shape, parameters, by_columns(block.codes));
    out.add("nbc values" + shape, parameters, by_columns(block.values));
  }
  add_node_conditions(part, out);
  return out.bytes();
}

std::string encode_restart(const Restart& restart) {
  const std::vector<int> parameters{restart.nodes, restart.columns, static_cast<int>(restart.step)};
  RecordWriter out;
  out.add("solution", parameters, restart.solution);
  out.add("time derivative of solution", parameters, restart.derivative);
  return out.bytes();
}

}  // namespace rotini::phasta
