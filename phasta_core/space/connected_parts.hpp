#pragma once

#include <string>
#include <vector>

#include "phasta_core/space/space.hpp"

namespace rotini {

/// The parts of a space that share no node, not even across a periodic boundary. They are numbered
/// by their first vertices, so the partition does not matter.
class ConnectedParts {
 public:
  /// Which cells connect nodes. Without the solids, their own nodes count for the first part.
  enum class Through : std::uint8_t { fluid, all_cells };

  /// Collective.
  explicit ConnectedParts(const Space& space, Through through = Through::fluid);

  [[nodiscard]] int size() const { return count(parts_); }
  [[nodiscard]] int of(LocalIndex node) const { return size() == 1 ? 0 : of_node_[node]; }
  /// The number of a part's first vertex in the whole mesh.
  [[nodiscard]] GlobalIndex first_vertex(int part) const { return parts_[part].first_vertex; }
  [[nodiscard]] std::vector<BoundingBox> boxes() const;
  /// "from (0, 0) to (1, 1)", for a message.
  [[nodiscard]] std::string extent(int part) const {
    return format_box(parts_[part].box, dimension_);
  }

  /// For each part, whether any rank has marked it. Collective.
  [[nodiscard]] std::vector<bool> marked_anywhere(std::vector<double> marks) const;

 private:
  struct Part {
    GlobalIndex first_vertex = INT64_MAX;  ///< among those of owned nodes
    BoundingBox box;
  };

  /// From all ranks' pieces and the pairs of them that touch. Returns the part of each piece.
  std::vector<int> join(const std::vector<Part>& pieces,
                        const std::vector<std::array<LocalIndex, 2>>& contacts);

  Communicator comm_;
  int dimension_;
  std::vector<Part> parts_;
  std::vector<int> of_node_;  ///< empty if there is one part
};

}  // namespace rotini
