#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// An item of some rank, which may be this one.
struct RemoteIndex {
  int rank = 0;
  LocalIndex index = 0;

  auto operator<=>(const RemoteIndex&) const = default;
};

/// Moves rows of a table between the ranks that own them and the ranks that hold copies (ghosts).
/// Every call is collective.
class GhostExchange {
 public:
  using Work = std::function<void()>;

  GhostExchange();
  /// Ghost i is a copy of `sources[i]`.
  GhostExchange(const Communicator& comm, LocalIndex owned, std::span<const RemoteIndex> sources);
  GhostExchange(GhostExchange&&) noexcept;
  GhostExchange& operator=(GhostExchange&&) noexcept;
  ~GhostExchange();

  /// Copies rows of `width` values from their owners. T is double, or has 2 or 4 bytes.
  /// `meanwhile` runs while the messages travel. It may read the owned rows, and must not throw.
  template <typename T>
  void fetch(const T* owned, T* ghosts, int width, const Work& meanwhile = {}) const;

  /// Adds each ghost row to its owner's row.
  void add_to_owners(const double* ghosts, double* owned, int width) const;
  void add_to_owners(const float* ghosts, float* owned, int width) const;

  /// Replaces each owner's row by one of its ghosts', if it has any.
  void copy_to_owners(const double* ghosts, double* owned, int width) const;

 private:
  void reduce(const double* ghosts, double* owned, int width, MPI_Op operation) const;

  struct Forest;
  std::unique_ptr<Forest> forest_;
};

}  // namespace rotini
