#pragma once

#include <exception>
#include <functional>
#include <string>

namespace rotini {

/// How a long solve reaches the user before its step is over. Any function may be empty.
struct SolveObserver {
  /// Called on all ranks after each linear iteration, with what is left of that solve's residual.
  /// If it returns true, as it then must on all ranks, the solve throws `Interrupted`.
  std::function<bool(double reduction)> wants_to_stop;
  std::function<void(const std::string& text)> notify;
  /// The memory that a solver may still take on each machine. Collective.
  std::function<double()> spare_bytes;
};

/// Ends a step at the user's request. The last accepted state is unharmed.
class Interrupted : public std::exception {};

}  // namespace rotini
