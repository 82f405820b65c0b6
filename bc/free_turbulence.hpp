#pragma once

#include <optional>

#include "phasta_core/expression/formula.hpp"

namespace rotini {

/// What a case says of the turbulence in the fluid that enters. Each model reads its own keys.
struct FreeTurbulence {
  /// With the other's keys wherever this has neither of a pair.
  [[nodiscard]] FreeTurbulence over(const FreeTurbulence& other) const {
    const FreeTurbulence& of_energy = intensity || k ? *this : other;
    const FreeTurbulence& of_scale = viscosity_ratio || omega || nu_tilde ? *this : other;
    return {of_energy.intensity, of_energy.k, of_scale.viscosity_ratio, of_scale.omega,
            of_scale.nu_tilde};
  }

  std::optional<double> intensity;
  std::optional<Formula> k;
  std::optional<double> viscosity_ratio;  ///< ν_t/ν
  std::optional<Formula> omega;
  std::optional<Formula> nu_tilde;
};

}  // namespace rotini
