#include "phasta_core/parallel/slabs.hpp"

#include <algorithm>

namespace rotini {
namespace {

GlobalIndex slab_size(GlobalIndex rows, int ranks) { return (rows + ranks - 1) / ranks; }

std::vector<RemoteIndex> places_of(std::span<const GlobalIndex> ids, GlobalIndex size) {
  std::vector<RemoteIndex> places;
  for (const GlobalIndex id : ids) {
    places.push_back({static_cast<int>(id / size), static_cast<LocalIndex>(id % size)});
  }
  return places;
}

}  // namespace

Range slab_of(GlobalIndex rows, int rank, int ranks) {
  const GlobalIndex size = slab_size(rows, ranks);
  return {std::min(rows, rank * size), std::min(rows, (rank + 1) * size)};
}

SlabExchange::SlabExchange(const Communicator& comm, GlobalIndex rows,
                           std::span<const GlobalIndex> ids)
    : slab_(slab_of(rows, comm.rank(), comm.size())),
      held_rows_(count(ids)),
      exchange_(comm, static_cast<LocalIndex>(slab_.size()),
                places_of(ids, slab_size(rows, comm.size()))) {}

std::vector<double> SlabExchange::from_slab(std::span<const double> slab, int width) const {
  std::vector<double> held(flat(held_rows_, width));
  exchange_.fetch(slab.data(), held.data(), width);
  return held;
}

std::vector<double> SlabExchange::to_slab(std::span<const double> held, int width) const {
  std::vector<double> slab(slab_.size() * width);
  exchange_.copy_to_owners(held.data(), slab.data(), width);
  return slab;
}

}  // namespace rotini
