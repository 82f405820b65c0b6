#include "io/catalyst/script_check.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <sstream>

namespace rotini {
namespace {

/// Without comment lines and blanks, and with one kind of quote.
std::string squeezed(const std::string& source) {
  std::istringstream lines(source);
  std::string code;
  for (std::string line; std::getline(lines, line);) {
    std::erase_if(line, [](char c) { return c == ' ' || c == '\t'; });
    if (!line.starts_with('#')) code += line;
  }
  std::ranges::replace(code, '"', '\'');
  return code;
}

}  // namespace

std::optional<std::string> fault_of_script(const InputFile& script, bool has_display) {
  std::string code;
  try {
    code = squeezed(read_bytes(script));
  } catch (const Error& error) {
    return error.what();
  }
  const auto has = [&](std::string_view text) { return code.find(text) != std::string::npos; };
  const std::string place = script.path.string() + ": ";
  constexpr std::array<std::string_view, 7> drawing{
      "'PNG'",           "'JPG'",       "Render(",       "RenderAllViews(",
      "SaveScreenshot(", "WriteImage(", "SaveAnimation("};
  if (!has_display && std::ranges::any_of(drawing, has)) {
    return place +
           "the script draws pictures, and there is no display. Put 'xvfb-run -a' in front "
           "of mpirun, or set DISPLAY.";
  }
  if (has("registrationName='") && !has(fmt::format("'{}'", catalyst_channel))) {
    return place + fmt::format(
                       "no source in the script is the simulation. Give its reader "
                       "registrationName='{}'.",
                       catalyst_channel);
  }
  return std::nullopt;
}

bool display_is_usable() {
  // The solver does not link to X. The library stays loaded, as ParaView's will need it.
  void* const library = dlopen("libX11.so.6", RTLD_LAZY);
  if (library == nullptr) return false;
  const auto open = reinterpret_cast<void* (*)(const char*)>(dlsym(library, "XOpenDisplay"));
  // It stays open too: a virtual display resets when its last client leaves.
  static const void* const display = open != nullptr ? open(nullptr) : nullptr;
  return display != nullptr;
}

}  // namespace rotini
