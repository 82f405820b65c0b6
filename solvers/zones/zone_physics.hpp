#pragma once

#include <optional>

#include "element_kernels/zone_terms.hpp"
#include "solvers/settings/zone_settings.hpp"

namespace rotini {

/// What a zone adds to the flow of a fluid with this kinematic viscosity, if anything.
std::optional<ZoneTerms> terms_of(const ZoneSettings& zone, double viscosity);

}  // namespace rotini
