#include "io/results/folder_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "io/files.hpp"
#include "io/results/output_folder.hpp"

namespace rotini {

FolderLock::FolderLock(const Communicator& comm, std::filesystem::path folder)
    : comm_(comm), folder_(std::move(folder)) {
  std::error_code absent;
  if (comm.any(comm.is_root() && is_directory(folder_, absent))) take();
}

bool FolderLock::try_to_lock() {
  const std::filesystem::path path = folder_ / result_name::lock;
  const int file = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (file < 0) throw write_error(path, {errno, std::generic_category()});
  if (flock(file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(file);
    throw input_error({folder_.string()},
                      "another run is using this folder. Wait for it, stop it by making the file "
                      "'{}' there, or choose another folder with --output.",
                      result_name::stop);
  }
  // A run that has just ended removes the file that it held.
  struct stat held{};
  struct stat named{};
  if (fstat(file, &held) == 0 && stat(path.c_str(), &named) == 0 && held.st_ino == named.st_ino) {
    file_ = file;
    return true;
  }
  close(file);
  return false;
}

void FolderLock::take() {
  if (is_taken_) return;
  comm_.on_root([&] {
    make_folder(folder_);
    constexpr int most_tries = 5;
    for (int tries = 0; tries < most_tries && !try_to_lock();) ++tries;
  });
  is_taken_ = true;
}

void FolderLock::release() {
  is_taken_ = false;
  if (file_ < 0) return;
  std::error_code absent;
  std::filesystem::remove(folder_ / result_name::lock, absent);
  close(std::exchange(file_, -1));
}

}  // namespace rotini
