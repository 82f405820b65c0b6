#pragma once

#include <functional>
#include <optional>

#include "bc/conditions.hpp"
#include "bc/duct_response.hpp"
#include "phasta_core/space/high_order_space.hpp"

namespace rotini {

/// What a pulsating profile needs to know of the run.
struct InletRun {
  std::function<double(double shear_rate)> kinematic_viscosity;
  double step = 0;  ///< a typical one, or zero if it is steady
};

/// The velocity on one `FlowRate` boundary. It is zero where that meets another boundary that holds
/// the velocity, and its flow through the discrete faces is the given one.
class Inlet {
 public:
  struct Faces {
    const Space* space;
    const HighOrderSpace* high_order;  ///< null at order 1
    const PatchConditions* conditions;
    std::span<const FaceShare> shares;
  };

  /// Throws an input error if the boundary has no node of its own. Collective.
  Inlet(const Faces& faces, std::vector<int> patches, const InletRun& run);

  [[nodiscard]] bool has(int patch) const { return std::ranges::count(patches_, patch) > 0; }
  void set_time(double time) { factors_ = (*response_)(time); }
  /// Of an owned node.
  [[nodiscard]] Vec3 velocity(LocalIndex node) const;

 private:
  struct Node {
    Vec3 direction;
    std::vector<double> shapes;  ///< of `DuctModes`
  };

  std::vector<int> patches_;
  std::map<LocalIndex, Node> nodes_;
  std::unique_ptr<DuctResponse> response_;
  std::vector<double> factors_;
};

/// One for each table of that type. Collective.
std::vector<Inlet> make_inlets(const Inlet::Faces& faces, const InletRun& run);

}  // namespace rotini
