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

/// Reads fields at one point of the mesh.
class Probe {
 public:
  /// A point on a curved wall lies just outside the wall's facets, so a probe may be outside its
  /// cell by this fraction of it.
  static constexpr double reach = 0.05;

  /// Throws an input error if the point is outside the mesh. Collective.
  Probe(const Space& space, const ProbeSettings& settings);

  /// The value on the one rank that holds the point, and zero on the others.
  [[nodiscard]] Vec3 local_value(const FieldView& field) const;

 private:
  struct Term {
    LocalIndex node;
    double weight;
  };
  std::vector<Term> terms_;
};

}  // namespace rotini
