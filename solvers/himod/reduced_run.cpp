#include "solvers/himod/reduced_run.hpp"

#include <algorithm>

#include "phasta_core/support/memory.hpp"
#include "solvers/himod/reduced_measures.hpp"

namespace rotini {
namespace {

constexpr int first_modes = 4;

/// At least twice as many, and two more in each direction: by symmetry, one more may add nothing.
int more_modes(const ChannelProblem& problem, int modes) {
  const EducatedBasis basis(problem.crossings(), modes);
  for (int size = 2 * modes;; size += (size + 3) / 4) {
    const EducatedBasis larger(problem.crossings(), size);
    bool is_enough = true;
    for (int d = 0; d < count(basis.crossings); ++d)
      is_enough = is_enough && count(larger.wavenumbers[d]) >= count(basis.wavenumbers[d]) + 2;
    if (is_enough || size >= 2 * modes + 200) return size;
  }
}

State state_of(Marcher& marcher) {
  State state;
  marcher.add_state(state);
  return state;
}

}  // namespace

ReducedRun::ReducedRun(const Communicator& comm, std::span<const ChannelProblem> problems,
                       const HimodSettings& settings)
    : comm_(comm),
      problems_(problems),
      settings_(&settings),
      reduction_(&settings.reduction),
      system_(comm),
      estimates_(problems.size()),
      outlooks_(problems.size()),
      first_norms_(problems.size()),
      largest_norms_(problems.size()) {
  set_modes(std::vector(problems.size(),
                        reduction().modes.value_or(std::min(first_modes, reduction().max_modes))));
}

void ReducedRun::set_modes(const std::vector<int>& modes) {
  std::vector<std::shared_ptr<ReducedScalar>> parts;
  for (int k = 0; k < (reduction().modes ? 1 : 2) * scalars(); ++k) {
    const ChannelProblem& problem = problems_[k % scalars()];
    const int size = k < scalars() ? modes[k] : more_modes(problem, modes[k % scalars()]);
    const auto found = std::ranges::find_if(system_.parts(), [&](const ReducedSystem::Part& each) {
      return &each.scalar->problem() == &problem && each.scalar->space().modes() == size;
    });
    parts.push_back(found != system_.parts().end()
                        ? found->scalar
                        : std::make_shared<ReducedScalar>(problem, size));
  }
  comm_.on_root([&] {
    double bytes = 0;
    for (const auto& each : parts) bytes += each->memory_estimate();
    if (bytes < machine_bytes()) return;
    throw input_error(reduction().origin,
                      "{} modes on {} cells would take {:.3g} GB, and this machine has {:.3g}. Use "
                      "fewer cells, or lower discretization.{}.",
                      std::ranges::max(modes), problems_[0].axis().cells(), bytes / 1e9,
                      machine_bytes() / 1e9, reduction().modes ? "modes" : "max_modes");
  });
  system_.set_parts(parts);
}

std::vector<double> ReducedRun::initial_state(int part) {
  ReducedScalar& scalar = *system_.parts()[part].scalar;
  std::vector<double> state(scalar.size());
  const double time = is_fresh_ ? 0 : marcher_->time();
  comm_.agree([&] {
    scalar.constrain(time, state);
    for (int node = 0; node < scalar.axis().nodes(); ++node)
      scalar.fit(initial_(part % scalars(), node, scalar.grid()),
                 scalar.row(std::span(state), node));
    scalar.constrain(time, state);
  });
  return state;
}

void ReducedRun::restart_marcher() {
  std::vector<double> state;
  for (int k = 0; k < count(system_.parts()); ++k)
    std::ranges::copy(initial_state(k), std::back_inserter(state));
  system_.set_time(0);
  marcher_ = make_marcher(system_, settings_->time, settings_->correctors, std::move(state));
  for (int k = 0; k < scalars(); ++k) {
    estimates_[k] = outlooks_[k] = largest_norms_[k] = 0;
    if (!reduction().modes)
      first_norms_[k] = norm_of(*part(k).scalar, part(k).of(marcher_->state()));
  }
}

void ReducedRun::set_initial(Initial initial) {
  initial_ = std::move(initial);
  restart_marcher();
}

void ReducedRun::start() {
  // The first step is tried until it has enough modes.
  for (bool tries = is_fresh_ && !is_steady() && !reduction().modes; tries;) {
    marcher_->start();
    marcher_->advance();
    estimate_errors();
    tries = wants_more();
    set_modes(wanted_modes());
    restart_marcher();
  }
  marcher_->start();
}

void ReducedRun::estimate_errors() {
  if (reduction().modes) return;
  for (int k = 0; k < scalars() && comm_.is_root(); ++k) {
    const ReducedSystem::Part& check = system_.parts()[scalars() + k];
    const std::span<const double> better = check.of(marcher_->state());
    std::vector<double> difference = StoredModes(*part(k).scalar, {part(k).of(marcher_->state())})
                                         .table_for(*check.scalar, 0, 0);
    for (std::size_t i = 0; i < difference.size(); ++i) difference[i] -= better[i];
    largest_norms_[k] =
        std::max(is_steady() ? 0 : largest_norms_[k], norm_of(*check.scalar, better));
    const double largest = largest_norms_[k];
    estimates_[k] = outlooks_[k] = largest > 0 ? norm_of(*check.scalar, difference) / largest : 0;
    if (is_steady() || largest <= first_norms_[k]) continue;
    // A scalar that has only begun to fill the channel would otherwise take far too many modes.
    const double gain = 1 - std::pow(first_norms_[k] / largest, 2);
    outlooks_[k] /=
        std::sqrt(1 + (gain * std::max((settings_->time.end / marcher_->time()) - 1, 0.0)));
  }
  comm_.broadcast_sequence(estimates_);
  comm_.broadcast_sequence(outlooks_);
}

std::vector<int> ReducedRun::wanted_modes() const {
  std::vector<int> modes;
  for (int k = 0; k < scalars(); ++k) {
    const int now = modes.emplace_back(part(k).scalar->space().modes());
    if (outlooks_[k] <= reduction().tolerance || (is_steady() && !marcher_->finished())) continue;
    modes[k] = std::max(now, std::min(system_.parts()[scalars() + k].scalar->space().modes(),
                                      reduction().max_modes));
  }
  return modes;
}

bool ReducedRun::wants_more() const {
  const std::vector<int> modes = wanted_modes();
  for (int k = 0; k < scalars(); ++k) {
    if (modes[k] > part(k).scalar->space().modes()) return true;
  }
  return false;
}

bool ReducedRun::finished() const { return marcher_->finished() && !(is_steady() && wants_more()); }

StepReport ReducedRun::advance() {
  if (wants_more()) {
    const std::vector<int> modes = wanted_modes();
    store();
    set_modes(modes);
    load([&](int k) {
      const int scalar = k % scalars();
      return modes[scalar] > stored_[scalar].modes() ? scalars() + scalar : k;
    });
  }
  StepReport step = marcher_->advance();
  estimate_errors();
  for (int k = 0; k < scalars(); ++k) {
    const int modes = part(k).scalar->space().modes();
    if (outlooks_[k] <= reduction().tolerance || modes < reduction().max_modes ||
        std::exchange(has_warned_, true))
      continue;
    step.warnings.push_back(fmt::format(
        "with {} modes, the estimate of the error in '{}' is still {:.2g}. Raise "
        "discretization.max_modes or modal_tolerance. Data that jump, as where an inlet meets a "
        "wall of another value, converge slowly.",
        modes, problems_[k].scalar().name, estimates_[k]));
  }
  return step;
}

void ReducedRun::store() {
  const State own = state_of(*marcher_);
  stored_.clear();
  for (const ReducedSystem::Part& each : system_.parts()) {
    std::vector<std::span<const double>> tables;
    for (const State::Table& table : own.tables)
      tables.push_back(each.of(std::span<const double>(*table.values)));
    stored_.emplace_back(*each.scalar, tables);
  }
}

void ReducedRun::load(const std::function<int(int part)>& source) {
  const State own = state_of(*marcher_);
  for (int table = 0; table < count(own.tables); ++table) {
    std::vector<double> whole;
    for (int k = 0; k < count(system_.parts()); ++k) {
      ReducedScalar& scalar = *system_.parts()[k].scalar;
      const StoredModes& stored = stored_[source(k)];
      std::vector<double> values(scalar.size());
      if (stored.modes() > 0) {
        comm_.agree([&] { values = stored.table_for(scalar, table, marcher_->time()); });
      } else if (table == 0) {
        values = initial_state(k);
      }
      std::ranges::copy(values, std::back_inserter(whole));
    }
    *own.tables[table].values = std::move(whole);
  }
  stored_.clear();
  marcher_->resume();
}

void ReducedRun::add_state(State& state) {
  State own = state_of(*marcher_);
  std::ranges::move(own.numbers, std::back_inserter(state.numbers));
  std::vector<std::string> tables;
  for (const State::Table& table : own.tables) tables.push_back(table.name);
  store();
  State optional;
  for (int k = 0; k < count(stored_); ++k) {
    const std::string& name = problems_[k % scalars()].scalar().name;
    const std::string prefix = k < scalars() ? "" : "check.";
    stored_[k].add_state(state, tables, prefix, name);
    optional.add_number(fmt::format("{}reference_residual.{}", prefix, name),
                        system_.parts()[k].reference);
    if (k >= scalars()) continue;
    optional.add_number("first_norm." + name, first_norms_[k]);
    optional.add_number("largest_norm." + name, largest_norms_[k]);
  }
  state.add_optional(std::move(optional));
}

void ReducedRun::resume() {
  is_fresh_ = false;
  if (stored_.empty()) store();
  std::vector<int> modes;
  for (int k = 0; k < scalars(); ++k) {
    const int stored = stored_[k].modes() > 0 ? stored_[k].modes() : first_modes;
    modes.push_back(reduction().modes.value_or(std::min(stored, reduction().max_modes)));
  }
  set_modes(modes);
  // A step that differs by round-off keeps its factors, so those depend on the past.
  for (const ReducedSystem::Part& each : system_.parts()) each.scalar->drop_factors();
  load([&](int k) { return stored_[k].modes() > 0 ? k : k % scalars(); });
  estimate_errors();
}

}  // namespace rotini
