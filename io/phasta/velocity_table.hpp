#pragma once

#include "io/phasta/importer.hpp"

namespace rotini::phasta {

/// bct.dat gives the velocity in time at points, each of which applies to the fully held nodes near
/// it.
void add_velocity_table(const Source& source, InputFile file, const Mesh& mesh,
                        ImportedCase& result);

}  // namespace rotini::phasta
