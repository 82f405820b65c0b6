#pragma once

#include <memory>
#include <vector>

#include "io/files.hpp"

namespace rotini {

/// The one piece of a VTK XML file, .vtu or .vtp: in text, base64 or raw bytes, compressed by zlib
/// or not. Each call throws an input error that names the file and the array of a fault.
class VtkFile {
 public:
  explicit VtkFile(const InputFile& file);
  ~VtkFile();

  /// An array of the piece's child `section`, such as "Cells", by its name or else the first. Empty
  /// if there is none.
  [[nodiscard]] std::vector<double> array(const char* section, const char* name = nullptr) const;
  [[nodiscard]] Error damaged(std::string_view fault) const;

 private:
  struct Content;
  std::unique_ptr<Content> content_;
};

}  // namespace rotini
