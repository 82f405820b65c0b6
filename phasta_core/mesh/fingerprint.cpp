#include "phasta_core/mesh/fingerprint.hpp"

#include <bit>

namespace rotini {
namespace {

/// One step of SplitMix64.
std::uint64_t mix(std::uint64_t value) {
  value += 0x9E3779B97F4A7C15U;
  value = (value ^ (value >> 30U)) * 0xBF58476D1CE4E5B9U;
  value = (value ^ (value >> 27U)) * 0x94D049BB133111EBU;
  return value ^ (value >> 31U);
}

}  // namespace

std::uint64_t fingerprint(const Communicator& comm, const Mesh& mesh) {
  std::vector<std::uint64_t> vertex_hashes;
  for (LocalIndex vertex = 0; vertex < count(mesh.points); ++vertex) {
    std::uint64_t hash = mix(mesh.vertex_ids[vertex]);
    // Adding zero turns −0 into +0.
    for (const double x : mesh.points[vertex])
      hash = mix(hash ^ std::bit_cast<std::uint64_t>(x + 0.0));
    vertex_hashes.push_back(hash);
  }
  std::uint64_t own = 0;
  for (const Cell& cell : mesh.cells) {
    std::uint64_t corners = 0;
    for (const LocalIndex vertex : cell.corners()) corners += vertex_hashes[vertex];
    own += mix(corners);
  }
  std::uint64_t total = 0;
  for (const std::uint64_t part : comm.all_gather(own)) total += part;
  return total;
}

GlobalIndex cell_key(const Mesh& mesh, LocalIndex cell) {
  std::uint64_t hash = 0;
  for (const LocalIndex vertex : mesh.cells[cell].corners())
    hash = mix(hash ^ static_cast<std::uint64_t>(mesh.vertex_ids[vertex]));
  return static_cast<GlobalIndex>(hash >> 1U);
}

}  // namespace rotini
