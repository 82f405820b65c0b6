#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "phasta_core/support/error.hpp"

namespace rotini {

/// A file that the user named, and where they did.
struct InputFile {
  std::filesystem::path path;
  Origin origin;
};

/// Throws an input error if the file cannot be read.
std::string read_bytes(const InputFile& file);

/// UTF-8 with "\n" line ends, from text as editors save it: UTF-8 with or without a byte-order
/// mark, UTF-16, UTF-32, or else Windows-1252.
std::string decode_text(std::string bytes, const Origin& origin);

/// Replaces a file in one move, so that a reader never sees half of it. This and the next two throw
/// `Failure::cannot_write`.
void write_file(const std::filesystem::path& path, std::string_view bytes);

void append_to_file(const std::filesystem::path& path, std::string_view bytes);

void make_folder(const std::filesystem::path& path);

Error write_error(const std::filesystem::path& path, const std::error_code& reason);

}  // namespace rotini
