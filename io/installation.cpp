#include "io/installation.hpp"

#include <dlfcn.h>
#include <link.h>

namespace rotini {
namespace {

/// The program or the shared library that holds this code.
std::filesystem::path own_binary() {
  static const char marker = 0;
  Dl_info symbol{};
  link_map* object = nullptr;
  dladdr1(&marker, &symbol, reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP);
  const bool is_library = object != nullptr && *object->l_name != '\0';
  std::error_code unknown;
  return std::filesystem::canonical(is_library ? object->l_name : "/proc/self/exe", unknown);
}

}  // namespace

std::filesystem::path installed_path(const std::filesystem::path& from_prefix) {
  const std::filesystem::path folder = own_binary().parent_path();
  // A library may lie as deep as lib/x86_64-linux-gnu/glibc-hwcaps/x86-64-v3.
  const bool is_for_a_level = folder.parent_path().filename() == "glibc-hwcaps";
  const std::filesystem::path prefix =
      (is_for_a_level ? folder.parent_path().parent_path() : folder).parent_path();
  return (prefix.filename() == "lib" ? prefix.parent_path() : prefix) / from_prefix;
}

}  // namespace rotini
