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
  const std::filesystem::path prefix = own_binary().parent_path().parent_path();
  // A library may be a level deeper, as in lib/x86_64-linux-gnu.
  const bool is_deeper = prefix.filename() == "lib";
  return (is_deeper ? prefix.parent_path() : prefix) / from_prefix;
}

}  // namespace rotini
