#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "phasta_core/basis/planes.hpp"

namespace rotini {

/// Orthonormal functions of z on which ∂/∂z acts as a factor i k, exactly or nearly.
struct ModeBasis {
  std::vector<double> wavenumbers;
  /// For each column: the functions at the planes, two a mode. They belong to the real and the
  /// imaginary part of its amplitude.
  std::vector<PlaneMap> columns;
};

ModeBasis fourier_modes(const Planes& planes, int width);

/// β at each end, in f′·n + β f = 0. With an infinite one, f is zero there.
using EndStiffness = std::array<double, 2>;
inline constexpr double held_end = HUGE_VAL;

/// The polynomials that are eigenfunctions of −∂²/∂z², for every column.
ModeBasis standing_modes(const Planes& planes, const EndStiffness& ends, int width);

/// Standing modes for u, v and p, with their derivatives for w: a flow between slip walls.
ModeBasis slipping_modes(const Planes& planes, const EndStiffness& ends);

}  // namespace rotini
