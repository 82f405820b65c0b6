#pragma once

#include <optional>

namespace rotini::remesh {

/// On the sizes that a metric asks for.
struct SizeBounds {
  std::optional<double> min_size;  ///< by default a millionth of the mesh's diagonal
  std::optional<double> max_size;  ///< by default a tenth of it
  double max_aspect = 100;
};

}  // namespace rotini::remesh
