#pragma once

#include "solvers/flow/conditions/flow_domain.hpp"

namespace rotini {

/// How the boundaries other than free surfaces hold the mesh.
///
/// The mesh takes any given displacement. It slides along slip walls, the axis and periodic
/// boundaries, and along other walls and openings where they are flat. It stays on curved ones, and
/// on those whose data belong to their nodes. All calls but `at` are collective.
class MeshWalls {
 public:
  /// The domain must outlive this, and not yet have moved.
  MeshWalls(const FlowDomain& domain, const FlowSettings& settings);
  MeshWalls(const MeshWalls&) = delete;
  MeshWalls& operator=(const MeshWalls&) = delete;

  [[nodiscard]] bool are_displaced() const { return constraints_->vary_in_time(); }
  /// Whether the mesh slides along a curve, so that the normals turn.
  [[nodiscard]] bool are_bent() const { return are_bent_; }

  void set_time(double time);
  /// Takes the normals of the domain as it lies now.
  void follow_normals();

  /// The owned ones that are held in any direction.
  [[nodiscard]] std::vector<LocalIndex> nodes() const { return constraints_->nodes(); }
  /// The directions in which an owned node is free, and if there are none its displacement.
  [[nodiscard]] NodeConstraint at(LocalIndex node) const { return constraints_->at(node); }

 private:
  /// The domain's, with the patches of `conditions_`.
  [[nodiscard]] std::vector<FaceShare> shares() const;
  /// Whether each node has a share of which that is true, on any rank.
  [[nodiscard]] std::vector<bool> nodes_with(
      const std::function<bool(const FaceShare&)>& is_wanted) const;
  /// Whether the faces that could let each node slide meet at a gentle angle there.
  [[nodiscard]] std::vector<bool> bent_nodes(const FlowSettings& settings) const;
  void refuse_to_move_lumped_faces() const;

  const FlowDomain* domain_;
  PatchConditions conditions_;  ///< of the mesh on each patch, and then one that holds it still
  std::vector<bool> is_displaced_;
  std::vector<bool> is_bent_;
  bool are_bent_ = false;
  std::unique_ptr<Constraints> constraints_;
  double time_ = 0;
};

}  // namespace rotini
