#pragma once

#include <optional>
#include <span>
#include <vector>

#include "bc/conditions.hpp"
#include "bc/inlet.hpp"
#include "bc/inlet_layers.hpp"
#include "bc/node_constraint.hpp"
#include "bc/periodicity.hpp"
#include "phasta_core/algebra/block_matrix.hpp"
#include "phasta_core/expression/evaluation_time.hpp"
#include "phasta_core/space/boundary_geometry.hpp"

namespace rotini {

/// The essential conditions u = S ũ + g on the vector that a nodal table begins with.
///
/// Each owner holds the conditions of its own nodes. All unknowns within a solid are held at zero.
/// Where boundaries meet, a moving wall wins over one at rest, a wall over a given velocity, the
/// slower of two given velocities wins, and both win over slip and frames, which add up. Periodic
/// copies have no unknowns: `Space` folds them into their masters.
class Constraints {
 public:
  /// With a `plane`, they are for three components on that plane of the space. Collective. The
  /// first three must outlive this.
  Constraints(const Space& space, const BoundarySettings& settings,
              const PatchConditions& conditions, std::span<const FaceShare> shares,
              std::span<const AxisDirection> axis_directions, std::vector<Inlet> inlets = {},
              std::optional<int> plane = {});

  /// Turns the slip conditions to the same shares on a mesh that has moved. `set_time` must follow.
  /// Collective.
  void set_normals(std::span<const FaceShare> shares);

  /// Evaluates the data. Collective.
  void set_time(double time);

  /// On any rank.
  [[nodiscard]] bool vary_in_time() const { return vary_in_time_; }

  /// Whether `InletLayers` have slowed any of this rank's nodes by over 5%, at the current time.
  [[nodiscard]] bool has_inlet_layers() const { return has_inlet_layers_; }

  /// The owned ones that have any condition, in rising order.
  [[nodiscard]] std::vector<LocalIndex> nodes() const;
  /// The conditions of an owned node, at the current time.
  [[nodiscard]] NodeConstraint at(LocalIndex node) const;

  /// An owned node whose scalar after the vector is given too. The calls below hold it, in a table
  /// that has that column.
  struct Pin {
    LocalIndex node;
    double value;
  };
  [[nodiscard]] std::span<const Pin> pins() const { return pins_; }

  /// u ← S u + g on the owned nodes.
  void impose(std::span<double> field, int width) const;

  /// R ← Sᵀ R on the owned nodes. As S is symmetric, this also recovers δu = S δũ.
  void project(std::span<double> field, int width) const;
  void project(std::span<float> field, int width) const;

  /// K ← Sᵀ K S, with `diagonal[node]` on the directions that this empties. Collective.
  void project(BlockMatrix& matrix, std::span<const double> diagonal) const;

 private:
  /// A boundary with data that reaches a node, perhaps at a periodic copy of it.
  struct Source {
    int patch = 0;
    Vec3 position;  ///< before the mesh moves
    Mat3 to_master = Mat3::identity();
  };
  /// A face of a far field, with its normal in the master's frame.
  struct FarFace {
    Source source;
    Vec3 normal;
  };

  struct Node {
    LocalIndex index = 0;
    NodeConstraint without_data;  ///< from walls, slip and axes
    NodeConstraint current;
    std::vector<Source> velocities;  ///< or moving walls
    std::vector<Source> frames;
    std::vector<FarFace> far_faces;
    std::span<const VelocitySample> samples;
    bool varies_in_time = false;
  };

  struct Touch;

  [[nodiscard]] std::vector<Node> nodes_of(std::span<const FaceShare> shares) const;
  void add_vertex_conditions(const BoundarySettings& settings);
  [[nodiscard]] Node make_node(std::span<const Touch> touches) const;
  [[nodiscard]] Vec3 velocity_of(const Source& source, LocalIndex node, double time) const;
  [[nodiscard]] NodeConstraint evaluate(const Node& node, double time) const;
  void add_frame(const Source& source, double time, NodeConstraint& constraint) const;
  void add_inlet_layers(double time);
  template <bool WithData, typename T>
  void apply(std::span<T> field, int width) const;

  const Space* space_;
  int plane_number_;
  std::optional<double> plane_;  ///< its z
  int components_;
  const PatchConditions* conditions_;
  std::vector<Inlet> inlets_;
  std::vector<AxisDirection> axis_directions_;
  double time_scale_;
  std::vector<Node> nodes_;  ///< in rising order
  InletLayers layers_;
  bool has_inlet_layers_ = false;
  std::vector<Pin> pins_;
  bool vary_in_time_ = false;
  EvaluationTime time_;
};

}  // namespace rotini
