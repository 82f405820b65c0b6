#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <source_location>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace rotini {

/// Why a run ends early. The value is the exit status.
enum class Failure : std::uint8_t { bad_input = 2, diverged = 3, cannot_write = 4 };

/// A failure that the user can mend. The message names the place and the remedy.
///
/// All ranks must throw it together: wrap work that can fail on some ranks only in
/// `Communicator::agree`.
class Error : public std::runtime_error {
 public:
  Error(Failure failure, const std::string& message)
      : std::runtime_error(message), failure_(failure) {}
  [[nodiscard]] Failure failure() const { return failure_; }

 private:
  Failure failure_;
};

/// Where the user wrote something, such as "case.toml:12: fluid.density".
struct Origin {
  std::string place;
};

template <typename... Args>
[[nodiscard]] Error input_error(const Origin& origin, fmt::format_string<Args...> format,
                                Args&&... args) {
  return {Failure::bad_input,
          origin.place + ": " + fmt::format(format, std::forward<Args>(args)...)};
}

/// Checks a condition that only a fault in the program can break. Always on.
inline void require(bool condition, std::string_view what,
                    std::source_location where = std::source_location::current()) {
  if (!condition) {
    throw std::logic_error(fmt::format("{}:{}: {}", where.file_name(), where.line(), what));
  }
}

}  // namespace rotini
