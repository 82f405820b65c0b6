#include "app/run_loop.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "app/step_watch.hpp"
#include "io/checkpoint/checkpoint.hpp"
#include "io/results/output_folder.hpp"
#include "phasta_core/support/memory.hpp"
#include "phasta_core/support/spelling.hpp"
#include "solvers/framework/averages.hpp"

namespace rotini {
namespace {

double peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) * 1024 / 1e6;
}

/// From the parts of the state that a checkpoint lacks.
void note_what_is_new(const Console& console, const std::vector<std::string>& missing) {
  for (const std::string& name : missing) {
    if (name.starts_with("unknowns.")) {
      console.line("notice: the checkpoint has no '{}', which starts from its 'initial'.",
                   name.substr(name.find('.') + 1));
    } else if (name.ends_with(".stored_pressure")) {
      console.line("notice: the checkpoint has no {}, which starts from its initial pressure.",
                   name.substr(0, name.rfind('.')));
    } else if (name == "averages_start") {
      console.line("notice: the checkpoint has no averages, so they begin no earlier than it.");
    } else if (name.starts_with("averaged_time.") &&
               std::ranges::count(missing, "averages_start") == 0) {
      console.line("notice: the averages of '{}' begin here, and the others go on.",
                   name.substr(name.find('.') + 1));
    }
  }
}

Report::Subject subject_of(const Case& settings, const std::filesystem::path& case_file) {
  std::error_code unknown;
  const std::filesystem::path path = absolute(case_file, unknown).lexically_normal();
  Report::Subject subject{.title = (path.parent_path().filename() / path.filename()).string(),
                          .is_steady = settings.problem.time.scheme == Scheme::steady};
  for (const BoundaryName& boundary : settings.problem.monitored_boundaries)
    subject.boundaries.push_back(boundary.name);
  for (const ProbeSettings& probe : settings.problem.probes) subject.probes.push_back(probe.name);
  return subject;
}

}  // namespace

RunLoop::RunLoop(Problem& problem, const Case& settings, const std::filesystem::path& case_file,
                 const Console& console, const Stopwatch& since_launch)
    : problem_(&problem),
      solver_(&problem.solver()),
      settings_(&settings),
      since_launch_(since_launch),
      comm_(solver_->space().comm()),
      console_(console),
      remeshing_(problem, settings, console),
      shown_(solver_->space()),
      series_(VtkPiece(shown_.space()),
              {settings.output.folder / result_name::series, std::string(result_name::fields)}),
      history_(comm_, settings.output.folder / result_name::history),
      report_(shown_.space(), subject_of(settings, case_file), settings.output.folder),
      checkpoints_(comm_, settings.output.folder / result_name::checkpoints),
      stop_requests_(comm_, settings.checkpoint, settings.output.folder, since_launch),
      progress_(console_, is_steady()),
      last_step_{.step = settings.problem.time.first_step, .time = settings.problem.time.start},
      checkpointed_step_(last_step_.step) {
  for (const LineSettings& line : settings.output.lines)
    lines_.emplace_back(solver_->space(), line, settings.output.folder);
  for (const BoundaryName& boundary : settings.problem.surfaces)
    surfaces_.emplace_back(solver_->space(), boundary, settings.output.folder);
  for (const NamedTable& table : solver_->tables())
    tables_.emplace_back(comm_,
                         settings.output.folder / result_name::lines / (table.name + ".csv"));
  if (settings.phasta) {
    restarts_.emplace(solver_->space(), *settings.phasta, problem.written_parts(),
                      settings.output.folder, settings.problem.time.step);
  }
}

State RunLoop::state() {
  State all = solver_->state();
  remeshing_.add_state(all);
  all.add_number("step", last_step_.step);
  all.add_number("time", last_step_.time);
  all.add_number("dt", last_step_.dt);
  all.add_number("cfl", last_step_.cfl);
  all.add_number("residual", last_step_.residual);
  all.add_number("retried_steps", summary_.retried_steps);
  all.add_number("steps_short_of_tolerance", summary_.steps_short_of_tolerance);
  return all;
}

void RunLoop::restore(const Hdf5File& checkpoint) {
  const std::vector<std::string> missing = restore_state(checkpoint, solver_->space(), state());
  restored_ = true;
  solver_->resume();
  summary_.last = row_of(last_step_);
  console_.line("restarting from {}, after step {} at time {:.6g}", checkpoint.path().string(),
                last_step_.step, last_step_.time);
  note_what_is_new(console_, missing);
  if (summary_.steps_short_of_tolerance > 0) {
    warn_of({{"tolerance",
              fmt::format("before the restart, {} ran out of correctors above the tolerance.",
                          counted(summary_.steps_short_of_tolerance, "step"))}});
  }
  has_new_equations_ = std::ranges::any_of(missing, [](const std::string& name) {
    return name.starts_with("rate.") || name.starts_with("windkessel.");
  });
  std::error_code elsewhere;
  const std::filesystem::path own = settings_->output.folder / result_name::checkpoints;
  if (comm_.any(std::filesystem::equivalent(checkpoint.path().parent_path(), own, elsewhere))) {
    checkpointed_step_ = last_step_.step;
  }
}

void RunLoop::rewind_results() {
  const std::filesystem::path& folder = settings_->output.folder;
  const bool is_own = checkpointed_step_ == last_step_.step;
  const History::Search search = restored_ ? history_.look_for(last_step_) : History::Search{};
  if (restored_ && !search.has_step && is_own) {
    warn(fmt::format("{} lacks step {}, so it will have a gap.",
                     (folder / result_name::history).string(), last_step_.step));
  } else if (restored_ && !search.has_step && search.has_rows) {
    warn(fmt::format(
        "the results in this folder are not those of the checkpoint's run. They are now in {}.",
        set_aside_earlier_results(comm_, folder).string()));
  }
  // The checkpoints go first, so that none is ever ahead of the results.
  checkpoints_.set_aside_after(last_step_.step);
  history_.rewind_to(last_step_.step);
  if (restored_) history_.replay(summary_.last, [&](const HistoryRow& row) { report_.add(row); });
  if (restarts_) restarts_->rewind_to(last_step_.step);
  if (!series_.rewind_to(last_step_.step)) {
    warn(fmt::format(
        "{} and the files that it lists do not agree, so it will lack some earlier steps.",
        (folder / result_name::series).string()));
  }
  const long last_shown = last_step_.step - (series_.has(last_step_.step) ? 0 : 1);
  for (LineSamples& line : lines_) line.file().rewind_to(last_shown);
  for (History& table : tables_) table.rewind_to(last_shown);
  for (SurfaceSeries& surface : surfaces_) surface.series().rewind_to(last_shown);
  comm_.on_root([&] { remove_path(folder / result_name::summary); });
}

void RunLoop::ending_on_error(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    has_ended_ = true;
    if (error.failure() == Failure::cannot_write) throw;
    // The last good state shows where the trouble grew, and can be continued with other settings.
    write_fields();
    write_checkpoint();
    summary_.message = error.what();
    close(error.failure() == Failure::diverged ? "diverged" : "stopped");
    throw;
  } catch (...) {
    has_ended_ = true;
    throw;
  }
}

std::optional<std::string> RunLoop::watching(const std::function<void()>& solve) {
  const StepWatch watch(*settings_->problem.observer, comm_, progress_, stop_requests_,
                        last_step_.step + 1);
  try {
    solve();
  } catch (const Interrupted&) {
    return watch.stop_reason();
  }
  return std::nullopt;
}

void RunLoop::begin() {
  rewind_results();
  std::optional<std::string> stop_reason;
  ending_on_error([&] {
    warn_of(data_warnings_ = solver_->warnings(false));
    if (restored_ && remeshing_.is_finished()) return complete_output();
    stop_reason = start();
  });
  // A start that was cut short has left nothing to continue from.
  if (stop_reason) checkpointed_step_ = last_step_.step;
  if (stop_reason || remeshing_.is_finished()) end(stop_reason.value_or(""));
}

void RunLoop::complete_output() {
  const ScopedTimer timer(summary_.output_seconds);
  history_.restate({&summary_.last, 1}, 2);
  if (!series_.has(last_step_.step)) return;  // so the end of the run writes all
  const std::vector<NamedField> written = fields();
  for (LineSamples& line : lines_) line.write(last_step_.step, last_step_.time, written, true);
  if (const std::vector<NamedField>& shown = shown_(written);
      !series_.has_fields(last_step_.step, shown))
    series_.write(last_step_.step, last_step_.time, shown);
  write_surfaces();
}

void RunLoop::write_surfaces() {
  if (surfaces_.empty()) return;
  std::vector<std::string> derived = settings_->output.fields;
  derived.emplace_back(surface_fields);
  const std::vector<NamedField> written = solver_->fields(derived);
  for (SurfaceSeries& surface : surfaces_) surface.write(last_step_.step, last_step_.time, written);
}

void RunLoop::warn_of(const std::vector<Warning>& warnings) {
  for (const Warning& warning : warnings) {
    const auto earlier = std::ranges::find(summary_.warnings, warning.topic, &Warning::topic);
    if (earlier != summary_.warnings.end()) {
      *earlier = warning;
    } else {
      console_.line("warning: {}", summary_.warnings.emplace_back(warning).text);
    }
  }
}

void RunLoop::renew_data_warnings() {
  const std::vector<Warning> current = solver_->warnings(false);
  std::erase_if(summary_.warnings, [&](const Warning& warning) {
    return std::ranges::count(data_warnings_, warning.topic, &Warning::topic) > 0 &&
           std::ranges::count(current, warning.topic, &Warning::topic) == 0;
  });
  warn_of(current);
}

void RunLoop::warn_after(const StepReport& step) {
  for (const std::string& text : step.warnings) warn(text);
  if (step.short_of_tolerance &&
      std::ranges::count(summary_.warnings, "tolerance", &Warning::topic) == 0) {
    warn_of({{"tolerance",
              fmt::format("step {} ran out of correctors at a residual of {:.1e}, above the "
                          "tolerance. Raise solver.max_correctors or lower time.step. The summary "
                          "counts such steps.",
                          step.step, step.residual)}});
  }
  // Early in a long run, but not before its impulsive start has faded.
  constexpr long first_check = 256;
  if (!is_steady() && step.step >= first_check &&
      std::has_single_bit(static_cast<unsigned long>(step.step)))
    warn_of(solver_->warnings(true));
  for (History* file : csv_files()) {
    for (const std::string& text : file->take_warnings()) warn(text);
  }
}

std::vector<History*> RunLoop::csv_files() {
  std::vector<History*> files{&history_};
  for (LineSamples& line : lines_) files.push_back(&line.file());
  for (History& table : tables_) files.push_back(&table);
  return files;
}

std::optional<std::string> RunLoop::start() {
  keeping_signal_handlers([&] {  // ParaView's Python takes some for itself
    catalyst_.emplace(shown_.space(), settings_->catalyst, settings_->output.folder,
                      [&](const std::string& text) { console_.line("{}", text); });
  });
  if (!restored_ || has_new_equations_) {
    // A transient's first mesh is adapted to the initial state's own formulas.
    const auto start_solver = [&] {
      if (restored_ || !adapt_mesh(false)) solver_->start();
    };
    if (auto stop_reason = watching(start_solver)) return stop_reason;
  }
  if (!restored_ && !is_steady()) {
    if (settings_->output.every > 0) write_fields();
    show();
  }
  progress_.begin(restored_ ? remeshing_.fraction_done() : 0);
  return std::nullopt;
}

void RunLoop::advance() {
  Verdict verdict;
  ending_on_error([&] {
    StepReport step;
    verdict.stop_reason = watching([&] { adapt_mesh(true); });
    if (verdict.stop_reason || remeshing_.is_finished()) return;
    try {
      verdict.stop_reason = watching([&] { step = solver_->advance(); });
    } catch (const Error& error) {
      if (remeshing_.leaves_mesh_after(error)) return;
      throw;
    }
    if (verdict.stop_reason) return;
    record(step);
    remeshing_.judge(summary_.last);
    const int every = settings_->output.every;
    progress_.report(last_step_, remeshing_.fraction_done(),
                     forces_text(settings_->problem, summary_.last));
    warn_after(step);
    if (!std::exchange(has_stepped_, true)) warn_of_unused_options();
    if (every > 0 && last_step_.step % every == 0) write_fields();
    show();
    verdict = stop_requests_.after_step(last_step_.step);
    if (verdict.stop_reason || remeshing_.is_finished()) return;
    if (verdict.checkpoint) write_checkpoint();
    if (!verdict.report) return;
    update_summary("running");
    write_report();
  });
  if (verdict.stop_reason || remeshing_.is_finished()) end(verdict.stop_reason.value_or(""));
}

HistoryRow RunLoop::row_of(const StepReport& step) {
  HistoryRow row = history_row(step, solver_->monitors());
  remeshing_.add_columns(row);
  return row;
}

bool RunLoop::adapt_mesh(bool has_begun) {
  if (!remeshing_.is_due(last_step_.step)) return false;
  const ScopedTimer timer(summary_.adaptation_seconds);
  const std::optional<Warning> failure =
      remeshing_.remesh(last_step_.step, has_begun, [&] { follow_problem(); });
  if (failure) warn_of({*failure});
  return !failure;
}

void RunLoop::replace_mesh(Mesh mesh) {
  require(!restarts_ && !space().has_moved(), "the mesh is at rest, and is not PHASTA's");
  problem_->replace_mesh({std::move(mesh)}, true, [&] { follow_problem(); });
}

void RunLoop::follow_problem() {
  earlier_effort_.assembly_seconds += solver_->effort().assembly_seconds;
  earlier_effort_.solve_seconds += solver_->effort().solve_seconds;
  solver_ = &problem_->solver();
  ShownSpace shown(solver_->space());
  series_.set_piece(VtkPiece(shown.space()));
  for (SurfaceSeries& surface : surfaces_) surface.set_space(solver_->space());
  report_.set_space(shown.space());
  if (catalyst_) catalyst_->set_space(shown.space());
  for (LineSamples& line : lines_) line.set_space(solver_->space());
  shown_ = std::move(shown);
}

void RunLoop::end(const std::string& stopped_by) {
  ending_on_error([&] {
    long lost = series_.drop_lost_steps();
    for (SurfaceSeries& surface : surfaces_)
      lost = std::max(lost, surface.series().drop_lost_steps());
    if (lost > 0) {
      warn(fmt::format(
          "the field files of {} were removed during the run, so {} no longer lists them.",
          counted(lost, "step"), result_name::series));
    }
    write_fields();
    write_checkpoint();
    summary_.errors = solver_->errors();
    if (problem_->adaptations() > 0) renew_data_warnings();
    if (remeshing_.is_finished() || (!is_steady() && has_stepped_))
      warn_of(solver_->warnings(true));
    warn_of(remeshing_.warnings());
    warn_after({});
  });
  has_ended_ = true;
  if (!remeshing_.is_finished())
    summary_.message = fmt::format("stopped by {}. Continue with --restart.", stopped_by);
  close(remeshing_.is_finished() ? "finished" : "stopped");
  stop_requests_.acknowledge();
  remeshing_.print_convergence();
  print_summary(console_, summary_, settings_->output.folder);
}

void RunLoop::record(const StepReport& step) {
  const ScopedTimer timer(summary_.output_seconds);
  last_step_ = step;
  summary_.retried_steps += step.retries.empty() ? 0 : 1;
  summary_.steps_short_of_tolerance += step.short_of_tolerance ? 1 : 0;
  summary_.last = row_of(step);
  history_.append({&summary_.last, 1});
  report_.add(summary_.last);
}

void RunLoop::show() {
  const ScopedTimer timer(summary_.output_seconds);
  // A steady solve is of interest at its end, whichever step that is.
  if (last_step_.step % settings_->catalyst.every != 0 &&
      !(is_steady() && remeshing_.is_finished()))
    return;
  if (!catalyst_) return;
  catalyst_->process(last_step_.step, last_step_.time, [&] {
    std::vector<std::string> all = derived_flow_fields();
    all.emplace_back(all_averages);
    return shown_(solver_->fields(all));
  });
}

void RunLoop::write_fields() {
  if (series_.has(last_step_.step)) return;
  const ScopedTimer timer(summary_.output_seconds);
  if (restarts_ && last_step_.step > settings_->problem.time.first_step)
    restarts_->write(last_step_.step, solver_->fields({"rates"}));
  write_surfaces();
  const std::vector<NamedField> written = fields();
  for (LineSamples& line : lines_) line.write(last_step_.step, last_step_.time, written);
  for (int k = 0; NamedTable & table : solver_->tables()) {
    for (HistoryRow& row : table.rows) {
      row.insert(row.begin(),
                 {{"step", static_cast<double>(last_step_.step)}, {"time", last_step_.time}});
    }
    tables_[k++].append(table.rows);
  }
  series_.write(last_step_.step, last_step_.time, shown_(written));
}

void RunLoop::write_checkpoint() {
  if (checkpointed_step_ == last_step_.step) return;
  const ScopedTimer timer(summary_.output_seconds);
  const Stopwatch watch;
  release_freed_memory();  // or its copies would come on top of what the fields' files have left
  for (History* file : csv_files()) file->sync();
  series_.sync();
  for (SurfaceSeries& surface : surfaces_) surface.series().sync();
  rotini::write_checkpoint(checkpoints_.path_for(last_step_.step), solver_->space(),
                           solver_->fields({"displacement"}), state(), problem_->adapted_source());
  checkpointed_step_ = last_step_.step;
  checkpoints_.prune(settings_->checkpoint.keep);
  solver_->resume();
  stop_requests_.note_checkpoint(watch.seconds());
}

void RunLoop::warn_of_unused_options() {
  std::vector<std::string> unused = PetscSession::unused_options();
  // PETSc asks for these only as it ends.
  std::erase_if(unused, [](const std::string& option) {
    return option.starts_with("-log_") || option.starts_with("-options_") ||
           option == "-memory_view";
  });
  if (unused.empty()) return;
  warn(fmt::format("{}: PETSc has not used {}. Check the spelling.",
                   settings_->petsc_options.origin.place, listed(unused)));
}

void RunLoop::write_report() {
  const ScopedTimer timer(summary_.output_seconds);
  const Stopwatch watch;
  report_.write(summary_, shown_(solver_->fields({})));
  stop_requests_.note_report(watch.seconds());
}

void RunLoop::update_summary(const char* status) {
  summary_.status = status;
  summary_.steps = last_step_.step;
  summary_.time = last_step_.time;
  summary_.ranks = comm_.size();
  summary_.unknowns = solver_->unknowns();
  if (settings_->problem.adapt || problem_->adaptations() > 0)
    summary_.adaptations = problem_->adaptations();
  summary_.effort = solver_->effort();
  summary_.effort.assembly_seconds += earlier_effort_.assembly_seconds;
  summary_.effort.solve_seconds += earlier_effort_.solve_seconds;
  summary_.peak_megabytes = comm_.sum(peak_megabytes());
  summary_.largest_rank_megabytes = comm_.max(peak_megabytes());
  summary_.total_seconds = since_launch_.seconds();
}

void RunLoop::close(const char* status) {
  update_summary(status);
  write_report();
  update_summary(status);  // with the report's own time
  write_summary(comm_, settings_->output.folder, summary_);
}

}  // namespace rotini
