#pragma once

#include <string>
#include <vector>

#include "phasta_core/space/field.hpp"

namespace rotini {

struct ProbeSettings {
  std::string name;
  Vec3 position;
  Origin origin;
};

/// Reads fields at some points of the mesh.
class Probes {
 public:
  /// A point on a curved wall lies just outside the wall's facets, so a probe may be outside its
  /// cell by this fraction of it.
  static constexpr double reach = 0.05;

  /// Collective. The space must outlive this.
  Probes(const Space& space, std::span<const Vec3> positions);
  /// The same, but throws an input error if one is outside the mesh.
  Probes(const Space& space, const std::vector<ProbeSettings>& settings);

  /// Finds their cells again, if the mesh moves. Collective.
  void follow_mesh() {
    if (space_->has_moved()) locate();
  }

  [[nodiscard]] bool is_inside(int probe) const { return inside_[probe]; }
  /// "which spans … to …", for a message. Collective.
  [[nodiscard]] std::string extent_of_mesh() const;

  /// As [probe][component of each field in turn], with NaN outside the mesh. Collective.
  [[nodiscard]] std::vector<double> operator()(std::span<const FieldView> fields) const;

 private:
  struct Term {
    LocalIndex node;
    double weight;
  };

  void locate();
  /// Leaves each probe to the rank whose cell it is least outside of. Collective.
  void choose_ranks(const std::vector<double>& outside);
  /// Turns the terms of nodes into those of rows.
  void spread_over(const Planes& planes, int probe);

  const Space* space_;
  std::vector<Vec3> positions_;
  std::vector<std::vector<Term>> terms_;  ///< on the one rank that holds each point
  std::vector<bool> inside_;
};

}  // namespace rotini
