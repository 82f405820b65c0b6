#include "app/step_watch.hpp"

#include "io/memory_limit.hpp"

namespace rotini {

StepWatch::StepWatch(SolveObserver& observer, const Communicator& comm, Progress& progress,
                     StopRequests& stop_requests, long step)
    : observer_(&observer) {
  observer.notify = [&progress](const std::string& text) { progress.notice(text); };
  observer.spare_bytes = [&comm] { return spare_bytes_a_machine(comm); };
  observer.wants_to_stop = [this, &progress, &stop_requests, step](double reduction) {
    // The ranks must agree, which costs a reduction, so they do not ask at each iteration.
    constexpr int iterations_between_votes = 4;
    progress.report_within_step(step, ++iterations_, reduction);
    if (iterations_ % iterations_between_votes == 0) stop_reason_ = stop_requests.within_step();
    return stop_reason_.has_value();
  };
}

}  // namespace rotini
