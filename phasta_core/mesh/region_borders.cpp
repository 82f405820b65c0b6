#include "phasta_core/mesh/region_borders.hpp"

#include <algorithm>
#include <tuple>

#include "phasta_core/mesh/faces.hpp"

namespace rotini {
namespace {

/// A side that has no neighbour on its own rank. The two sides of a face meet on the rank that
/// follows from its key.
struct LoneSide {
  GlobalFaceKey key{};
  int rank = 0;
  CellSide side;
  Region region;
};

}  // namespace

std::vector<BorderFace> region_borders(const Communicator& comm, const Mesh& mesh) {
  std::vector<BorderFace> borders;
  PerRank<LoneSide> outgoing(comm.size());
  for_each_face(mesh, [&](const FaceKey&, std::span<const FaceSide> sides) {
    const Region own = mesh.region_of(sides[0].cell);
    if (sides.size() == 1) {
      const GlobalFaceKey key = global_face_key(mesh, sides[0]);
      outgoing[key[0] % comm.size()].push_back({key, comm.rank(), sides[0], own});
    } else if (const Region other = mesh.region_of(sides[1].cell); other != own) {
      borders.insert(borders.end(), {{sides[0], other}, {sides[1], own}});
    }
  });

  std::vector<LoneSide> met = joined(comm.exchange(outgoing));
  std::ranges::sort(met, {}, &LoneSide::key);
  PerRank<BorderFace> answers(comm.size());
  for (int k = 1; k < count(met); ++k) {
    const LoneSide& first = met[k - 1];
    const LoneSide& second = met[k];
    if (first.key != second.key || first.region == second.region) continue;
    answers[first.rank].push_back({first.side, second.region});
    answers[second.rank].push_back({second.side, first.region});
  }
  std::ranges::copy(joined(comm.exchange(answers)), std::back_inserter(borders));
  std::ranges::sort(borders, {},
                    [](const BorderFace& face) { return std::pair(face.cell, face.side); });
  return borders;
}

}  // namespace rotini
