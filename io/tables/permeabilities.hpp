#pragma once

#include <string>
#include <vector>

#include "phasta_core/mesh/grid.hpp"

namespace rotini {

struct Permeabilities {
  std::vector<std::vector<double>> components;  ///< one, or one a direction; x runs fastest
  std::vector<std::string> notices;
};

/// From plain numbers, or from Eclipse's PERMX, PERMY and PERMZ. Throws an input error that names
/// the line of a fault, or of anything that could be read in two ways.
Permeabilities read_permeabilities(std::string_view text, const std::string& file_name,
                                   const Grid& grid);

}  // namespace rotini
