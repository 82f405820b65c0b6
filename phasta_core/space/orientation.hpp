#pragma once

#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/space/high_order_block.hpp"

namespace rotini {

/// Makes the modal basis continuous, whatever the order of each cell's corners.
///
/// The cells round an edge or a face agree on one way to see it: the one in which the labels of its
/// nodes come lowest. Its shared modes are those of a line, a triangle or a quadrilateral seen that
/// way, and the k-th has the row of the k-th node. A periodic copy has its master's labels.
class Orientations {
 public:
  explicit Orientations(const ReferenceElement& element);

  /// Sets the modes, signs and twists of one element of a block. `labels` has one for each node.
  void orient(std::span<const GlobalIndex> labels, int element, HighOrderBlock& block) const;

 private:
  /// One way to see an entity.
  struct View {
    std::vector<int> nodes;  ///< those inside it, in the order of the shared modes, then its edges'
    /// For each of the cell's modes there, which shared one it is, and its sign.
    std::vector<std::pair<int, double>> modes;
    std::shared_ptr<const Twist> twist;
  };

  [[nodiscard]] static View edge_view(const Entity& edge, bool reversed);
  [[nodiscard]] View face_view(const Entity& face, const CellPoints& corners) const;

  const ReferenceElement* element_;
  std::vector<std::vector<View>> views_;  ///< of each entity; none for a vertex or the interior
};

}  // namespace rotini
