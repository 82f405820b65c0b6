#include "phasta_core/mesh/neighbours.hpp"

#include <algorithm>

#include "phasta_core/mesh/faces.hpp"

namespace rotini {
namespace {

/// A side that has no neighbour on its own rank. The two sides of a face meet on the rank that
/// follows from its key.
struct LoneSide {
  GlobalFaceKey key{};
  int side = 0;
  NeighbourCell owner;
};

}  // namespace

void for_each_neighbour(const Communicator& comm, const Mesh& mesh,
                        const std::function<void(const CellSide&, const NeighbourCell&)>& visit) {
  const auto describe = [&](LocalIndex cell) {
    return NeighbourCell{{comm.rank(), cell}, mesh.cells[cell].shape, mesh.cells[cell].zone};
  };
  PerRank<LoneSide> outgoing(comm.size());
  for_each_face(mesh, [&](const FaceKey&, std::span<const FaceSide> sides) {
    if (sides.size() == 2) {
      visit(sides[0], describe(sides[1].cell));
      visit(sides[1], describe(sides[0].cell));
    } else if (sides.size() == 1 && comm.size() > 1) {
      LoneSide lone{global_face_key(mesh, sides[0]), sides[0].side, describe(sides[0].cell)};
      lone.owner.centre = centre_of(mesh, mesh.cells[sides[0].cell]);
      outgoing[lone.key[0] % comm.size()].push_back(lone);
    }
  });

  struct Answer {
    CellSide side;
    NeighbourCell beyond;
  };
  std::vector<LoneSide> met = joined(comm.exchange(outgoing));
  std::ranges::stable_sort(met, {}, &LoneSide::key);
  PerRank<Answer> answers(comm.size());
  const auto tell = [&](const LoneSide& own, const LoneSide& other) {
    answers[own.owner.cell.rank].push_back({{own.owner.cell.index, own.side}, other.owner});
  };
  for (int k = 1; k < count(met); ++k) {
    if (met[k - 1].key != met[k].key) continue;
    tell(met[k - 1], met[k]);
    tell(met[k], met[k - 1]);
  }
  for (const auto& [side, beyond] : joined(comm.exchange(answers))) visit(side, beyond);
}

}  // namespace rotini
