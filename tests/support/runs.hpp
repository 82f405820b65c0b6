#pragma once

#include <unistd.h>

#include <fstream>

#include "app/run.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {

/// A case in a folder that all ranks share, run through the program's own loop. The folder is
/// removed at the end.
class CaseFolder {
 public:
  explicit CaseFolder(const std::string& case_text) {
    pid_t root = getpid();
    world().broadcast(root);
    folder_ = std::filesystem::temp_directory_path() / fmt::format("rotini-case-{}", root);
    world().on_root([&] {
      create_directories(folder_);
      std::ofstream(folder_ / "case.toml") << case_text;
    });
  }
  CaseFolder(const CaseFolder&) = delete;
  CaseFolder& operator=(const CaseFolder&) = delete;
  ~CaseFolder() {
    std::error_code ignored;
    if (world().any(true) && world().is_root()) remove_all(folder_, ignored);
  }

  struct Options {
    std::vector<std::string> overrides;
    bool restarts = false;
    std::function<void(Case&)> change_case = [](Case&) {};
    std::function<void(RunLoop&)> after_step = [](RunLoop&) {};
  };

  /// Returns the last row of the history.
  [[nodiscard]] std::map<std::string, double> run(const Options& options) const {
    RunArguments arguments{{folder_ / "case.toml", options.overrides}, {}, !options.restarts};
    if (options.restarts) arguments.restart.emplace();
    Case settings = open_case_to_run(world(), arguments);
    options.change_case(settings);
    std::map<std::string, double> last;
    Run(world(), std::move(settings), arguments, Console(world(), true), {})
        .drive([&](RunLoop& loop) {
          for (loop.begin(); !loop.has_ended(); options.after_step(loop)) loop.advance();
          for (const auto& [name, value] : loop.last_row()) last[name] = value;
        });
    return last;
  }

  [[nodiscard]] std::filesystem::path result(const std::string& name) const {
    return folder_ / "results" / name;
  }
  [[nodiscard]] std::string text_of(const std::string& name) const {
    std::ifstream file(result(name));
    return {std::istreambuf_iterator<char>(file), {}};
  }

 private:
  std::filesystem::path folder_;
};

}  // namespace rotini::test
