#pragma once

#include <filesystem>

namespace rotini {

/// A file that comes with Rotini, by its path from the prefix. The prefix is found from the program
/// or library that runs, so an installation may be moved. A build folder is laid out as one.
std::filesystem::path installed_path(const std::filesystem::path& from_prefix);

}  // namespace rotini
