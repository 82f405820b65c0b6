#pragma once

#include <cstdint>

#include "bc/free_turbulence.hpp"
#include "bc/scalar_conditions.hpp"

namespace rotini {

/// A turbulence model that has transport equations of its own.
struct RansSettings {
  enum class Model : std::uint8_t { spalart_allmaras, k_omega_sst, ddes, des97 };

  [[nodiscard]] bool has_omega() const { return model == Model::k_omega_sst; }
  [[nodiscard]] bool is_hybrid() const { return model >= Model::ddes; }

  Model model = Model::spalart_allmaras;
  Origin origin;
  bool has_wall_functions = false;
  Origin walls_origin;
  FreeTurbulence free_stream;
  /// A preprocessor's values of ν̃, in rising order. Those on walls are not used.
  std::vector<ScalarBoundarySettings::VertexValue> at_vertices;
};

}  // namespace rotini
