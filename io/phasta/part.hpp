#pragma once

#include <array>
#include <optional>
#include <vector>

#include "io/phasta/part_folder.hpp"
#include "io/phasta/records.hpp"
#include "phasta_core/mesh/mesh.hpp"

/// One part's geombc and restart files, with nodes and parts counted from 0.
namespace rotini::phasta {

/// The bits of iBC.
namespace node_bit {
inline constexpr int pressure = 1 << 2;
inline constexpr int first_velocity = 1 << 3;
inline constexpr int velocities = 7 << 3;
inline constexpr int periodic = 1 << 10;
inline constexpr int special = 7 << 11;  ///< recycled inflow and deformable walls
}  // namespace node_bit

/// The bits of iBCB.
namespace face_bit {
inline constexpr int normal_velocity = 1;
inline constexpr int pressure = 2;
inline constexpr int traction = 4;
inline constexpr int wall = 16;  ///< has neither pressure nor traction terms
}  // namespace face_bit

/// The temperature and the four scalars have a slot each, in that order.
inline constexpr int scalar_slots = 5;
constexpr int node_bit_of_slot(int slot) { return slot == 0 ? 1 << 1 : 1 << (5 + slot); }
constexpr int face_bit_of_slot(int slot) { return slot == 0 ? 1 << 3 : 1 << (4 + slot); }
/// The column of a restart file.
constexpr int column_of_slot(int slot) { return 4 + slot; }
inline std::string name_of_slot(int slot) {
  return slot == 0 ? "temperature" : "scalar_" + std::to_string(slot);
}

/// A row of the essential conditions. Three velocity bits say u = m a; one says a·u = m |a|²; two
/// add b·u = k |b|².
struct NodeCode {
  LocalIndex node = 0;
  int bits = 0;
  double pressure = 0;
  Vec3 a;
  double m = 0;
  Vec3 b;
  double k = 0;
  double angle = 0;  ///< of a periodic copy, about z
  std::array<double, scalar_slots> scalars{};
};

struct FaceCode {
  int bits = 0;
  int surface = 0;
  double normal_velocity = 0;
  double pressure = 0;
  Vec3 traction;
  std::array<double, scalar_slots> fluxes{};

  auto operator<=>(const FaceCode&) const = default;
};

struct Face : CellSide {
  FaceCode code;
};

/// Nodes that two parts share, in the same order on both.
struct Task {
  bool owns = false;
  int peer = 0;
  std::vector<LocalIndex> nodes;
};

struct Part {
  std::vector<Vec3> points;
  std::vector<Cell> cells;       ///< in our vertex order
  std::vector<Cell> face_cells;  ///< the cells that `faces` refer to
  std::vector<Face> faces;
  std::vector<NodeCode> node_codes;
  std::vector<LocalIndex> periodic_masters;  ///< the node itself if it has none on this part
  std::vector<Task> tasks;
};

/// Throws an input error that names the record of a fault.
Part read_part(const PartFolder& folder, int part);

/// The bytes of its geombc file.
std::string encode_part(const Part& part, int parts);

/// A part's solution and its time derivative, as [column][node], with p, u, v, w, T and any
/// scalars.
struct Restart {
  int nodes = 0;
  int columns = 0;
  long step = 0;
  std::vector<double> solution;
  std::vector<double> derivative;
};

/// If `nodes` is given, the file must have that many.
Restart read_restart(const InputFile& input, std::optional<int> nodes = std::nullopt);

std::string encode_restart(const Restart& restart);

/// How each element type lists its nodes.
struct ElementType {
  const char* name;
  Shape shape;
  int side;  ///< where a boundary element has its face, in our vertex order
};

/// Type t is entry t − 1.
inline constexpr std::array<ElementType, 6> element_types{{{"tetrahedron", Shape::tetrahedron, 0},
                                                           {"hexahedron", Shape::hexahedron, 0},
                                                           {"wedge triface", Shape::prism, 0},
                                                           {"wedge quadface", Shape::prism, 2},
                                                           {"pyramid quadface", Shape::pyramid, 0},
                                                           {"pyramid triface", Shape::pyramid, 1}}};

/// Turns PHASTA's vertex order into ours, and back: its tetrahedron is our mirror image.
inline void reorder(Cell& cell) {
  if (cell.shape == Shape::tetrahedron) std::swap(cell.vertices[1], cell.vertices[2]);
}

}  // namespace rotini::phasta
