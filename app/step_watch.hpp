#pragma once

#include <optional>
#include <string>

#include "app/progress.hpp"
#include "app/stop_requests.hpp"
#include "phasta_core/algebra/solve_observer.hpp"

namespace rotini {

/// While it lives, the linear solves of one step print progress and look for a request to stop.
///
/// A step that ends soon after such a request is left to finish, so that no work is lost.
class StepWatch {
 public:
  /// The arguments must outlive this.
  StepWatch(SolveObserver& observer, const Communicator& comm, Progress& progress,
            StopRequests& stop_requests, long step);
  StepWatch(const StepWatch&) = delete;
  StepWatch& operator=(const StepWatch&) = delete;
  ~StepWatch() { *observer_ = {}; }

  /// Why the step was interrupted, if it was.
  [[nodiscard]] const std::optional<std::string>& stop_reason() const { return stop_reason_; }

 private:
  SolveObserver* observer_;
  long iterations_ = 0;
  std::optional<std::string> stop_reason_;
};

}  // namespace rotini
