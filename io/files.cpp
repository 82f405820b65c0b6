#include "io/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <fstream>
#include <optional>

namespace rotini {
namespace {

std::error_code last_error() { return {errno, std::generic_category()}; }

Error read_error(const InputFile& file, const std::error_code& reason) {
  return input_error(file.origin, "cannot read '{}': {}. Check the path.", file.path.string(),
                     reason.message());
}

/// `action` takes the open file, and returns an error number. File systems that do not offer the
/// action are left to do without.
template <typename Action>
void act_on(const std::filesystem::path& path, int flags, const Action& action) {
  const int file = open(path.c_str(), flags, 0666);
  if (file < 0) throw write_error(path, last_error());
  const int fault = action(file);
  close(file);
  if (fault != 0 && fault != EINVAL && fault != EOPNOTSUPP)
    throw write_error(path, {fault, std::generic_category()});
}

void put(const std::filesystem::path& path, const char* mode, std::string_view bytes) {
  std::FILE* file = std::fopen(path.c_str(), mode);
  if (file == nullptr) throw write_error(path, last_error());
  const bool written = std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size();
  const std::error_code reason = last_error();
  if (std::fclose(file) != 0 || !written) throw write_error(path, written ? last_error() : reason);
}

}  // namespace

std::uintmax_t readable_size(const InputFile& file) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(file.path, error);
  if (error) throw read_error(file, error);
  if (access(file.path.c_str(), R_OK) != 0) throw read_error(file, last_error());
  return size;
}

std::string read_bytes(const InputFile& file) {
  std::string bytes(readable_size(file), '\0');
  std::ifstream stream(file.path, std::ios::binary);
  if (!stream.read(bytes.data(), std::ssize(bytes))) throw read_error(file, last_error());
  return bytes;
}

std::string read_shared_text(const Communicator& comm, const InputFile& file) {
  std::string text;
  comm.on_root([&] { text = decode_text(read_bytes(file), {file.path.string()}); });
  comm.broadcast_sequence(text);
  return text;
}

std::string read_text_if_any(const std::filesystem::path& path) {
  std::error_code absent;
  if (!std::filesystem::is_regular_file(path, absent)) return "";
  const Origin origin{path.string()};
  return decode_text(read_bytes({path, origin}), origin);
}

Error write_error(const std::filesystem::path& path, const std::error_code& reason) {
  using enum std::errc;
  std::string_view remedy = "Check the path and its file system";
  if (reason == no_space_on_device || reason.value() == EDQUOT) remedy = "Free some space";
  if (reason == file_too_large) remedy = "Raise the limit on the size of a file";
  if (reason == permission_denied || reason == operation_not_permitted ||
      reason == read_only_file_system)
    remedy = "Get the right to write there";
  if (reason == no_such_file_or_directory) remedy = "Its folder is gone: check what removed it";
  return {Failure::cannot_write,
          fmt::format("cannot write '{}': {}. {}, or choose another folder with --output.",
                      path.string(), reason.message(), remedy)};
}

std::filesystem::path draft_of(const std::filesystem::path& path) {
  return path.string() + ".part";
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  const std::filesystem::path draft = draft_of(path);
  try {
    put(draft, "wb", bytes);
    sync_to_disk(draft);
    publish(draft, path);
  } catch (const Error&) {
    std::error_code ignored;
    std::filesystem::remove(draft, ignored);
    throw;
  }
}

void overwrite_start(const std::filesystem::path& path, std::string_view bytes) {
  put(path, "r+b", bytes);
  sync_to_disk(path);
}

bool replace_ending(const std::filesystem::path& path, std::uintmax_t size, std::size_t length,
                    std::string_view bytes) {
  std::error_code absent;
  if (std::filesystem::file_size(path, absent) != size) return false;
  act_on(path, O_WRONLY, [&](int file) {
    const auto offset = static_cast<off_t>(size - length);
    // With the room in hand, the write cannot stop halfway.
    if (const int fault = posix_fallocate(file, offset, std::ssize(bytes));
        fault == ENOSPC || fault == EDQUOT || fault == EFBIG)
      return fault;
    errno = EIO;
    return pwrite(file, bytes.data(), bytes.size(), offset) == std::ssize(bytes) ? 0 : errno;
  });
  return true;
}

void publish(const std::filesystem::path& draft, const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::rename(draft, path, error);
  if (error) throw write_error(path, error);
  sync_to_disk(path.has_parent_path() ? path.parent_path() : ".");
}

void claim_space(const std::filesystem::path& path, std::uintmax_t bytes) {
  act_on(path, O_WRONLY | O_CREAT,
         [&](int file) { return posix_fallocate(file, 0, static_cast<off_t>(bytes)); });
}

void sync_to_disk(const std::filesystem::path& path) {
  act_on(path, O_RDONLY, [](int file) { return fsync(file) == 0 ? 0 : errno; });
}

void remove_path(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::remove_all(path, error);
  if (error && error != std::errc::not_a_directory) throw write_error(path, error);
}

void append_to_file(const std::filesystem::path& path, std::string_view bytes) {
  put(path, "ab", bytes);
}

void make_folder(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) throw write_error(path, error);
}

}  // namespace rotini
