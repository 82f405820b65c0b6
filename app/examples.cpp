#include <algorithm>
#include <sstream>

#include "app/commands.hpp"
#include "app/console.hpp"
#include "io/files.hpp"
#include "io/installation.hpp"
#include "phasta_core/support/spelling.hpp"

namespace rotini {
namespace {

namespace fs = std::filesystem;

std::string text_of(const fs::path& path) { return read_bytes({path, {"new"}}); }

std::vector<std::string> examples_in(const fs::path& folder) {
  std::vector<std::string> names;
  std::error_code absent;
  for (const auto& entry : fs::directory_iterator(folder, absent)) {
    if (exists(entry.path() / "case.toml", absent)) names.push_back(entry.path().filename());
  }
  if (names.empty())
    throw input_error({folder.string()}, "the examples are missing. Install Rotini again.");
  std::ranges::sort(names);
  return names;
}

/// The comment that an example's case begins with: what it is, and how to run it.
std::vector<std::string> introduction(const fs::path& example) {
  std::istringstream text(text_of(example / "case.toml"));
  std::vector<std::string> lines;
  for (std::string line; std::getline(text, line) && line.starts_with("# ");)
    lines.push_back(line.substr(2));
  return lines;
}

/// Up to the first full stop that ends a sentence.
std::string headline(const fs::path& example) {
  std::string text;
  for (const std::string& line : introduction(example)) text += line + ' ';
  return text.substr(0, text.find(". "));
}

/// Examples share geometry, and a copy must stand alone.
std::string with_includes(const fs::path& geometry) {
  constexpr std::string_view keyword = "Include \"";
  std::istringstream lines(text_of(geometry));
  std::string text;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with(keyword)) {
      const std::string name = line.substr(keyword.size(), line.rfind('"') - keyword.size());
      text += with_includes(geometry.parent_path() / name);
    } else {
      text += line + '\n';
    }
  }
  return text;
}

/// A checkout's examples may have meshes and results beside them, which are left behind.
void copy_example(const fs::path& example, const fs::path& target) {
  std::vector<fs::path> files;
  for (const auto& entry : fs::directory_iterator(example)) {
    const fs::path ending = entry.path().extension();
    if (entry.is_regular_file() && ending != ".msh" && ending != ".inc") files.push_back(entry);
  }
  for (const fs::path& file : files) {
    std::error_code absent;
    if (exists(symlink_status(target / file.filename(), absent))) {
      throw input_error({(target / file.filename()).string()},
                        "the file exists. Give a new folder for the example.");
    }
  }
  make_folder(target);
  for (const fs::path& file : files)
    write_file(target / file.filename(),
               file.extension() == ".geo" ? with_includes(file) : text_of(file));
}

}  // namespace

void new_command(const Communicator& comm, const NewArguments& arguments) {
  const Console console(comm);
  comm.on_root([&] {
    const fs::path folder = installed_path("share/rotini/examples");
    const std::vector<std::string> names = examples_in(folder);
    const std::string& example = arguments.example;
    if (example.empty()) {
      for (const std::string& name : names) console.line("{:<21}{}", name, headline(folder / name));
      console.line("\nCopy one with: rotini new EXAMPLE DIR");
      return;
    }
    if (std::ranges::count(names, example) == 0) {
      throw input_error({"new"}, "there is no example '{}'.{} 'rotini new' lists them.", example,
                        suggestion(example, names));
    }
    const fs::path target = arguments.folder.empty() ? fs::path(example) : arguments.folder;
    copy_example(folder / example, target);
    console.line("Copied {} to {}.\n", example, target.string());
    for (const std::string& line : introduction(folder / example)) console.line("{}", line);
  });
}

}  // namespace rotini
