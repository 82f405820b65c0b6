#pragma once

#include <functional>
#include <optional>

#include "bc/conditions.hpp"
#include "bc/duct_response.hpp"
#include "phasta_core/space/face_quadrature.hpp"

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
    /// With planes that have ends: the faces of the patch of one.
    std::function<std::vector<FaceQuadrature>(int patch)> rules_of_end;
  };

  /// Throws an input error if the boundary has no node of its own. Collective.
  Inlet(const Faces& faces, std::vector<int> patches, const InletRun& run);

  [[nodiscard]] bool has(int patch) const { return std::ranges::count(patches_, patch) > 0; }
  void set_time(double time) { factors_ = (*response_)(time); }
  /// The velocity at an owned row.
  [[nodiscard]] Vec3 velocity(LocalIndex row) const;

 private:
  struct Node {
    Vec3 direction;
    std::vector<double> shapes;  ///< of `DuctModes`
  };

  std::vector<int> patches_;
  std::shared_ptr<std::map<LocalIndex, Node>> rows_ =
      std::make_shared<std::map<LocalIndex, Node>>();  ///< shared by the copies for each plane
  std::shared_ptr<DuctResponse> response_;
  std::vector<double> factors_;
};

/// An inlet for each "flow-rate" table. Collective.
std::vector<Inlet> make_inlets(const Inlet::Faces& faces, const InletRun& run);

}  // namespace rotini
