#pragma once

#include <optional>
#include <string>

#include "io/files.hpp"

namespace rotini {

/// The name under which scripts find the simulation's data.
inline constexpr const char* catalyst_channel = "input";

/// Why a script must not be run, with the remedy. These are the faults that ParaView would answer
/// by ending the process, or by showing other data than the simulation's.
std::optional<std::string> fault_of_script(const InputFile& script, bool has_display);

/// Whether this process can open the X display that it was given.
bool display_is_usable();

}  // namespace rotini
