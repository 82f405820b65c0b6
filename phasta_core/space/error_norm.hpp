#pragma once

#include <cstdint>
#include <functional>

#include "phasta_core/space/field.hpp"

namespace rotini {

enum class Mean : std::uint8_t { keep, remove };

using ErrorVisitor = std::function<void(double volume, const Vec3& value, const Vec3& exact)>;

/// ‖value − exact‖ / ‖exact‖ in L², and not divided where `exact` is zero. `for_each_point` visits
/// this rank's quadrature points. Collective.
double relative_error(const Communicator& comm,
                      const std::function<void(const ErrorVisitor&)>& for_each_point, Mean mean);

/// The same for a field of the space, which may be one that solids do not have.
double relative_error(const Space& space, const FieldView& field, const PointFunction& exact,
                      Mean mean, bool in_fluid_only = false);

}  // namespace rotini
