#include "app/program.hpp"

#include <cstdio>
#include <new>

#include "app/command_line.hpp"
#include "phasta_core/parallel/session.hpp"

namespace {

/// Prints one message if all ranks failed together. Otherwise the others are waiting for this one,
/// and it ends them.
int fail(const rotini::MpiSession& session, const char* kind, const char* message, int status) {
  constexpr double patience_seconds = 20;
  const bool together = session.all_arrive_within(patience_seconds);
  if (!together || rotini::MpiSession::world().is_root()) {
    std::fprintf(stderr, "%s: %s\n", kind, message);
  }
  if (!together) rotini::MpiSession::abort(status);
  return status;
}

}  // namespace

int rotini_program(int argc, char** argv) {
  const rotini::MpiSession session;
  try {
    rotini::execute(rotini::MpiSession::world(), {argv, static_cast<std::size_t>(argc)});
    return 0;
  } catch (const rotini::Error& error) {
    return fail(session, "error", error.what(), static_cast<int>(error.failure()));
  } catch (const std::bad_alloc&) {
    return fail(
        session, "error",
        "out of memory. Use a smaller mesh or more machines; 'rotini check' estimates the need.",
        static_cast<int>(rotini::Failure::bad_input));
  } catch (const std::exception& error) {
    return fail(session, "internal error", error.what(), 1);
  }
}
