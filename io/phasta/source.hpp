#pragma once

#include <optional>

#include "io/phasta/part.hpp"
#include "io/phasta/part_folder.hpp"

namespace rotini::phasta {

/// Where a PHASTA case keeps what its solver.inp does not say, and how to take it.
struct Source {
  [[nodiscard]] std::string name_of(int slot) const {
    return has_model && slot == 1 ? "nu_tilde" : name_of_slot(slot);
  }

  PartFolder folder;
  long restart_step = 0;       ///< in the names of the files to start from
  bool interior_shear = true;  ///< whether a face with no given traction takes the fluid's
  std::optional<InputFile> velocity_table;
  double table_time_scale = 1;
  std::vector<int> solved_slots;  ///< of the temperature and the scalars
  bool has_model = false;         ///< whether the first scalar is the turbulence model's
};

}  // namespace rotini::phasta
