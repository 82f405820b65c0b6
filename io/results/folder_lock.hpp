#pragma once

#include <filesystem>

#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// Keeps other runs out of a results folder. The root holds a lock of the operating system on a
/// file in it, so the lock ends with the process, however that ends. A file system without locks
/// is left to do without.
class FolderLock {
 public:
  /// Calls `take` if the folder exists. Collective.
  FolderLock(const Communicator& comm, std::filesystem::path folder);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock() { release(); }

  /// Makes the folder if need be. Throws an input error if another run holds it. Collective.
  void take();
  [[nodiscard]] bool is_taken() const { return is_taken_; }
  void release();

 private:
  /// On the root. Returns false if the file was replaced meanwhile.
  bool try_to_lock();

  Communicator comm_;
  std::filesystem::path folder_;
  bool is_taken_ = false;
  int file_ = -1;
};

}  // namespace rotini
