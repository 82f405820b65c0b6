#include "app/stop_requests.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <csignal>

#include "io/results/output_folder.hpp"

namespace rotini {
namespace {

// A signal handler can reach nothing but a global.
volatile std::sig_atomic_t signalled = 0;

constexpr std::array stop_signals{SIGTERM, SIGINT, SIGUSR1};
constexpr std::array reasons{"a signal", "the STOP file", "the wall-time limit"};

}  // namespace

void catch_stop_signals() {
  struct sigaction action{};
  action.sa_handler = [](int) { signalled = 1; };
  action.sa_flags = SA_RESTART;
  for (const int signal : stop_signals) sigaction(signal, &action, nullptr);
  // A launcher that is itself being ended closes our output first.
  std::signal(SIGPIPE, SIG_IGN);
}

void keeping_signal_handlers(const std::function<void()>& work) {
  std::vector<std::pair<int, struct sigaction>> kept{{SIGPIPE, {}}};
  for (const int signal : stop_signals) kept.emplace_back().first = signal;
  for (auto& [signal, action] : kept) sigaction(signal, nullptr, &action);
  work();
  for (const auto& [signal, action] : kept) sigaction(signal, &action, nullptr);
}

StopRequests::StopRequests(const Communicator& comm, const CheckpointSettings& settings,
                           const std::filesystem::path& output_folder,
                           const Stopwatch& since_launch)
    : comm_(comm),
      settings_(settings),
      stop_file_(output_folder / result_name::stop),
      since_launch_(since_launch) {}

std::array<bool, 3> StopRequests::requests(double seconds_to_end) const {
  std::error_code unreadable;
  return {
      signalled != 0, comm_.is_root() && std::filesystem::exists(stop_file_, unreadable),
      since_launch_.seconds() + seconds_to_end > 60 * settings_.wall_time_limit.value_or(HUGE_VAL)};
}

std::optional<std::string> StopRequests::within_step() {
  constexpr double grace_seconds = 1;
  double vote = 0;  // one more than the reason's position
  if (since_step_.seconds() > grace_seconds) {
    const std::array own = requests(checkpoint_seconds_ + (2 * grace_seconds));
    const auto* const request = std::ranges::find(own, true);
    if (request != own.end()) {
      if (!since_request_) since_request_ = Stopwatch();
      if (since_request_->seconds() > grace_seconds)
        vote = static_cast<double>(request - own.begin()) + 1;
    }
  }
  vote = comm_.max(vote);
  if (vote == 0) return std::nullopt;
  return reasons[static_cast<std::size_t>(vote) - 1];
}

Verdict StopRequests::after_step(long step) {
  // An odd slow step, such as the first, is soon forgotten.
  longest_step_seconds_ = std::max(0.9 * longest_step_seconds_, since_step_.seconds());
  since_step_ = {};
  const auto [has_signal, has_stop_file, out_of_time] =
      requests((2 * longest_step_seconds_) + checkpoint_seconds_);
  const bool interval_over =
      settings_.minutes > 0 && since_checkpoint_.seconds() >= 60 * settings_.minutes;

  std::array<double, 5> votes{};
  std::ranges::copy(std::array{has_signal, has_stop_file, out_of_time, interval_over,
                               since_report_.seconds() >= report_interval_seconds_},
                    votes.begin());
  comm_.sum_in_place(votes);
  Verdict verdict{
      .checkpoint = votes[3] > 0 || (settings_.every > 0 && step % settings_.every == 0),
      .report = votes[4] > 0};
  for (std::size_t i = 0; i < reasons.size() && !verdict.stop_reason; ++i) {
    if (votes[i] > 0) verdict.stop_reason = reasons[i];
  }
  return verdict;
}

void StopRequests::note_checkpoint(double seconds_taken) {
  checkpoint_seconds_ = seconds_taken;
  since_checkpoint_ = {};
}

void StopRequests::note_report(double seconds_taken) {
  report_interval_seconds_ = std::max(10.0, 100 * seconds_taken);
  since_report_ = {};
}

void StopRequests::acknowledge() const {
  std::error_code absent;
  if (comm_.is_root()) std::filesystem::remove(stop_file_, absent);
}

}  // namespace rotini
