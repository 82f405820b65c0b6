#include <algorithm>

#include "io/phasta/part.hpp"

namespace rotini::phasta {
namespace {

class PartReader {
 public:
  PartReader(const PartFolder& folder, int part)
      : file_(folder.geombc(part + 1)), parts_(folder.parts) {}

  Part read() && {
    const Record& coordinates = file_.at("co-ordinates");
    nodes_ = file_.count(coordinates, 0);
    const auto x = file_.data<double>(coordinates, std::int64_t{3} * nodes_);
    part_.points.reserve(nodes_);
    for (int node = 0; node < nodes_; ++node) part_.points.push_back(vector_at(x, nodes_, node, 0));
    expect_count("number of nodes", nodes_);

    const std::span<const Record> records = file_.records();
    for (std::size_t i = 0; i < records.size(); ++i) {
      if (RecordFile::matches(records[i], "connectivity interior"))
        read_cells(records[i], part_.cells);
      if (RecordFile::matches(records[i], "connectivity boundary")) read_faces(records.subspan(i));
    }
    expect_count("number of interior elements", count(part_.cells));
    expect_count("number of boundary elements", count(part_.faces));
    read_node_codes();
    read_masters();
    if (parts_ > 1) read_tasks();
    return std::move(part_);
  }

 private:
  static Vec3 vector_at(const std::vector<double>& table, int rows, int row, int column) {
    return {table[flat(column, rows, row)], table[flat(column + 1, rows, row)],
            table[flat(column + 2, rows, row)]};
  }

  void expect_count(std::string_view name, int found) const {
    const Record& record = file_.at(name);
    if (file_.count(record, 0) != found) {
      throw file_.damaged(
          record, fmt::format("it says {}, and the file holds {}", file_.count(record, 0), found));
    }
  }

  [[nodiscard]] LocalIndex node_index(const Record& record, std::int64_t number) const {
    if (number < 1 || number > nodes_) refuse_node(record, number);
    return static_cast<LocalIndex>(number - 1);
  }

  [[noreturn]] void refuse_node(const Record& record, std::int64_t number) const {
    throw file_.damaged(record,
                        fmt::format("it names node {}, outside the range 1 to {}", number, nodes_));
  }

  /// The number of columns of a table of doubles.
  [[nodiscard]] int columns_of(const Record& record, int rows, int least) const {
    return rows == 0 ? least
                     : std::max(least, static_cast<int>(record.bytes / sizeof(double) / rows));
  }

  const ElementType& read_cells(const Record& record, std::vector<Cell>& cells) const {
    const int elements = file_.count(record, 0);
    const int number = file_.count(record, 6);
    if (number < 1 || number > count(element_types))
      throw file_.damaged(record, fmt::format("it has the element type {}", number));
    const ElementType& type = element_types[number - 1];
    if (file_.count(record, 2) != 1) {
      throw input_error(file_.origin(record),
                        "elements of order {} are not supported. Make the case with linear ones.",
                        file_.count(record, 2));
    }
    const auto ien = file_.data<int>(record, std::int64_t{elements} * vertex_count(type.shape));
    const int corners = vertex_count(type.shape);
    cells.resize(cells.size() + elements, Cell{.shape = type.shape});
    for (int element = 0; Cell & cell : std::span(cells).last(elements)) {
      for (int a = 0; a < corners; ++a)
        cell.vertices[a] = node_index(record, ien[flat(a, elements, element)]);
      reorder(cell);
      ++element;
    }
    return type;
  }

  /// `rest` begins with a block's connectivity. Its codes and values are the next such records.
  void read_faces(std::span<const Record> rest) {
    const auto next = [&](std::string_view name) -> const Record& {
      const auto found = std::ranges::find_if(
          rest, [&](const Record& record) { return RecordFile::matches(record, name); });
      if (found == rest.end())
        throw file_.damaged(rest[0], fmt::format("no record '{}' follows it", name));
      return *found;
    };
    const LocalIndex first = count(part_.face_cells);
    const int side = read_cells(rest[0], part_.face_cells).side;
    const int faces = count(part_.face_cells) - first;
    const auto codes = file_.data<int>(next("nbc codes"), std::int64_t{2} * faces);
    const Record& value_record = next("nbc values");
    auto values =
        file_.data<double>(value_record, std::int64_t{faces} * columns_of(value_record, faces, 5));
    values.resize(flat(faces, 5 + scalar_slots));
    for (int face = 0; face < faces; ++face) {
      FaceCode code{codes[face], codes[faces + face], values[face], values[faces + face],
                    vector_at(values, faces, face, 2)};
      for (int slot = 0; slot < scalar_slots; ++slot) {
        if ((code.bits & face_bit_of_slot(slot)) != 0)
          code.fluxes[slot] = values[flat(5 + slot, faces, face)];
      }
      if ((code.bits & face_bit::wall) != 0 && (code.bits & face_bit::traction) != 0) {
        throw input_error(file_.origin(next("nbc codes")),
                          "a turbulence wall with a traction asks for a "
                          "wall model, which is not supported. Make it a no-slip wall.");
      }
      part_.faces.push_back({{first + face, side}, code});
    }
  }

  void read_node_codes() {
    const int rows = file_.count(file_.at("number of nodes with Dirichlet BCs"), 0);
    if (rows == 0) return;
    const Record& mapping = file_.at("bc mapping array");
    const Record& code_record = file_.at("bc codes array");
    const Record& value_record = file_.at("boundary condition array");
    const auto row_of_node = file_.data<int>(mapping, nodes_);
    const auto codes = file_.data<int>(code_record, rows);
    auto values =
        file_.data<double>(value_record, std::int64_t{rows} * columns_of(value_record, rows, 12));
    values.resize(flat(rows, 11 + scalar_slots));
    for (LocalIndex node = 0; node < nodes_; ++node) {
      if (row_of_node[node] == 0) continue;
      if (row_of_node[node] < 0 || row_of_node[node] > rows) {
        throw file_.damaged(mapping, fmt::format("it names row {}, outside the range 1 to {}",
                                                 row_of_node[node], rows));
      }
      const int row = row_of_node[node] - 1;
      if ((codes[row] & node_bit::special) != 0) {
        throw input_error(file_.origin(code_record),
                          "node {} has a recycled inflow or a deformable wall, "
                          "which are not supported. Make the case without them.",
                          node + 1);
      }
      const auto value = [&](int column) { return values[flat(column, rows, row)]; };
      part_.node_codes.push_back({node,
                                  codes[row],
                                  value(2),
                                  vector_at(values, rows, row, 3),
                                  value(6),
                                  vector_at(values, rows, row, 7),
                                  value(10),
                                  value(11),
                                  {value(1), value(12), value(13), value(14), value(15)}});
    }
  }

  void read_masters() {
    const Record& record = file_.at("periodic masters array");
    const auto masters = file_.data<int>(record, nodes_);
    for (LocalIndex node = 0; node < nodes_; ++node) {
      part_.periodic_masters.push_back(masters[node] == 0 ? node
                                                          : node_index(record, masters[node]));
    }
  }

  void read_tasks() {
    const Record& record = file_.at("ilwork");
    const auto work = file_.data<int>(record, file_.count(record, 0));
    auto position = work.begin();
    const auto next = [&] {
      if (position == work.end()) throw file_.damaged(record, "it ends in the middle of a task");
      return *position++;
    };
    for (int tasks = next(); tasks > 0; --tasks) {
      next();  // the tag
      Task& task = part_.tasks.emplace_back();
      task.owns = next() == 1;
      const int peer = next();
      if (peer < 1 || peer > parts_)
        throw file_.damaged(record,
                            fmt::format("it names part {}, and there are {}", peer, parts_));
      task.peer = peer - 1;
      for (int segments = next(); segments > 0; --segments) {
        const std::int64_t first = next();
        const int length = next();
        if (length > nodes_ - count(task.nodes))
          throw file_.damaged(record, "a task has more nodes than the part");
        for (int i = 0; i < length; ++i) task.nodes.push_back(node_index(record, first + i));
      }
    }
  }

  RecordFile file_;
  int parts_;
  int nodes_ = 0;
  Part part_;
};

}  // namespace

Part read_part(const PartFolder& folder, int part) { return PartReader(folder, part).read(); }

Restart read_restart(const InputFile& input, std::optional<int> nodes) {
  const RecordFile file(input);
  const auto read = [&](const Record& record) {
    const int rows = file.count(record, 0);
    const int columns = file.count(record, 1);
    if (columns < 4) throw file.damaged(record, fmt::format("it has only {} columns", columns));
    if (rows != nodes.value_or(rows)) {
      throw input_error(file.origin(record),
                        "it has {} nodes, and its geombc file {}. Use the restart files of this "
                        "mesh and partition.",
                        rows, nodes.value_or(0));
    }
    nodes = rows;
    return file.data<double>(record, std::int64_t{rows} * columns);
  };
  const Record& solution = file.at("solution");
  Restart restart{file.count(solution, 0), file.count(solution, 1), file.count(solution, 2),
                  read(solution)};
  if (const Record* derivative = file.find("time derivative of solution"))
    restart.derivative = read(*derivative);
  restart.derivative.resize(restart.solution.size());
  return restart;
}

}  // namespace rotini::phasta
