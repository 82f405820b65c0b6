#pragma once

#include <span>
#include <vector>

#include "phasta_core/parallel/ghost_exchange.hpp"

namespace rotini {

struct Range {
  GlobalIndex first = 0;
  GlobalIndex last = 0;  ///< one past the end

  [[nodiscard]] GlobalIndex size() const { return last - first; }
};

/// The share of `rank` when `rows` are dealt out in equal slabs. The last may be short or empty.
Range slab_of(GlobalIndex rows, int rank, int ranks);

/// Moves a table between the order of a file, where each rank holds one slab of rows, and the rows
/// that each rank's part of the mesh needs. All calls are collective.
class SlabExchange {
 public:
  /// This rank needs the rows `ids` of a table of `rows` rows.
  SlabExchange(const Communicator& comm, GlobalIndex rows, std::span<const GlobalIndex> ids);

  [[nodiscard]] Range slab() const { return slab_; }

  [[nodiscard]] std::vector<double> from_slab(std::span<const double> slab, int width) const;

  /// Ranks that hold the same row must have the same values in it.
  [[nodiscard]] std::vector<double> to_slab(std::span<const double> held, int width) const;

  /// Adds the held rows of all ranks to the slab's.
  void add_to_slab(std::span<const double> held, int width, std::span<double> slab) const {
    exchange_.add_to_owners(held.data(), slab.data(), width);
  }

 private:
  Range slab_;
  LocalIndex held_rows_;
  GhostExchange exchange_;
};

}  // namespace rotini
