#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/hdf5/seal.hpp"
#include "phasta_core/parallel/slabs.hpp"

namespace rotini {

/// One sealed HDF5 file that all ranks share. It holds tables, which are two-dimensional datasets,
/// and numbers, which are attributes. Every call is collective.
///
/// T is double, GlobalIndex, LocalIndex or char.
class Hdf5File {
 public:
  /// Writes the file under a temporary name, checks and syncs it, and only then gives it its name.
  /// `bytes` is a bound on this rank's data. Throws `Failure::cannot_write`.
  static void write(const Communicator& comm, const std::filesystem::path& path,
                    const FileFormat& format, double bytes,
                    const std::function<void(Hdf5File&)>& fill);

  /// Opens a file to read, once its seal holds. Throws `DamagedFile` or another input error.
  Hdf5File(const Communicator& comm, const std::filesystem::path& path);
  Hdf5File(const Hdf5File&) = delete;
  Hdf5File& operator=(const Hdf5File&) = delete;
  ~Hdf5File();

  [[nodiscard]] const Communicator& comm() const { return comm_; }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] const FileFormat& format() const { return format_; }

  /// The ranks' rows, one after another.
  template <typename T>
  void write_table(const std::string& name, std::span<const T> rows, int width);
  /// The root's.
  void write_text(const std::string& name, const std::string& text);
  void write_number(const std::string& name, double value);

  struct Extent {
    GlobalIndex rows = 0;
    int width = 0;
  };
  [[nodiscard]] bool has_table(const std::string& name) const;
  [[nodiscard]] Extent extent(const std::string& name) const;
  template <typename T>
  [[nodiscard]] std::vector<T> read_table(const std::string& name, const Range& rows) const;
  [[nodiscard]] std::string read_text(const std::string& name) const;
  [[nodiscard]] std::optional<double> read_number(const std::string& name) const;

 private:
  Hdf5File(const Communicator& comm, std::filesystem::path path, FileFormat format);

  /// Throws on all ranks unless all succeeded.
  void check(bool succeeded, const std::string& name) const;

  Communicator comm_;
  std::filesystem::path path_;
  FileFormat format_;
  bool writing_ = false;
  std::int64_t id_ = -1;
};

}  // namespace rotini
