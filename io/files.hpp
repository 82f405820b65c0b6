#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "io/text.hpp"
#include "phasta_core/parallel/communicator.hpp"
#include "phasta_core/support/error.hpp"

namespace rotini {

/// A file that the user named, and where they did.
struct InputFile {
  std::filesystem::path path;
  Origin origin;
};

/// Throws an input error if the file cannot be read.
std::string read_bytes(const InputFile& file);

/// The file's size. Throws an input error if it cannot be read.
std::uintmax_t readable_size(const InputFile& file);

/// The root reads and decodes a text file, and every rank gets it. Collective.
std::string read_shared_text(const Communicator& comm, const InputFile& file);

/// The decoded text of one of our own results, or "" if it is not there.
std::string read_text_if_any(const std::filesystem::path& path);

// The rest throw `Failure::cannot_write`.

/// Replaces a file in one move, so that neither a reader nor a crash ever finds half of it.
void write_file(const std::filesystem::path& path, std::string_view bytes);

void append_to_file(const std::filesystem::path& path, std::string_view bytes);

/// Replaces the first bytes of a file, and syncs it.
void overwrite_start(const std::filesystem::path& path, std::string_view bytes);

/// Replaces the last `length` bytes of a file by more, in one write. Returns false, and does
/// nothing, unless the file has this size.
bool replace_ending(const std::filesystem::path& path, std::uintmax_t size, std::size_t length,
                    std::string_view bytes);

/// The name under which a file is written, until it is whole.
std::filesystem::path draft_of(const std::filesystem::path& path);

/// Renames a file, and makes the new name outlast the machine.
void publish(const std::filesystem::path& draft, const std::filesystem::path& path);

/// Makes a file of this size, to learn whether there is room for one.
void claim_space(const std::filesystem::path& path, std::uintmax_t bytes);

void sync_to_disk(const std::filesystem::path& path);

void make_folder(const std::filesystem::path& path);

/// Removes a file or a whole folder, if it is there.
void remove_path(const std::filesystem::path& path);

Error write_error(const std::filesystem::path& path, const std::error_code& reason);

}  // namespace rotini
