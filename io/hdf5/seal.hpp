#pragma once

#include <filesystem>
#include <string>

#include "phasta_core/parallel/communicator.hpp"
#include "phasta_core/support/error.hpp"

/// The line of text that opens each of our HDF5 files, in the user block that HDF5 leaves alone:
///
///     rotini KIND format VERSION bytes SIZE crc32 SUM
///
/// The sum covers every other byte, so damage is found before HDF5 reads any of it. Each rank reads
/// one slab of the file for it.
namespace rotini {

inline constexpr std::size_t seal_bytes = 512;

struct FileFormat {
  std::string kind;
  int version = 0;
};

/// An input error for a file that is not as it was written.
class DamagedFile : public Error {
 public:
  DamagedFile(const std::filesystem::path& path, const std::string& fault);
  [[nodiscard]] const std::string& fault() const { return fault_; }

 private:
  std::string fault_;
};

/// An input error for a file that may be sound.
[[nodiscard]] Error unreadable(const std::filesystem::path& path, std::string_view reason);

/// Whether a file is one of ours, or an HDF5 file, by its first bytes or its name.
bool looks_sealed(const std::filesystem::path& path);

/// The kind that a file's seal claims, unchecked, or "".
std::string kind_in_seal(const std::filesystem::path& path);

/// Collective.
void write_seal(const Communicator& comm, const std::filesystem::path& path,
                const FileFormat& format);

/// Throws `DamagedFile`, or an input error if the file cannot be opened. Collective.
FileFormat check_seal(const Communicator& comm, const std::filesystem::path& path);

}  // namespace rotini
