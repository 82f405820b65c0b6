#pragma once

#include "app/console.hpp"
#include "app/problem.hpp"
#include "app/progress.hpp"
#include "app/remeshing.hpp"
#include "app/stop_requests.hpp"
#include "io/case/case_file.hpp"
#include "io/catalyst/catalyst.hpp"
#include "io/hdf5/file.hpp"
#include "io/phasta/restart_series.hpp"
#include "io/report/report.hpp"
#include "io/results/shown_space.hpp"
#include "io/results/summary.hpp"
#include "io/results/surface_series.hpp"
#include "io/results/vtk_series.hpp"

namespace rotini {

/// Steps a solver until it ends or is told to stop, and writes what it finds. All calls are
/// collective.
///
/// After a step it writes the history, then the fields, then the checkpoint. So whenever it is
/// killed, the results reach at least as far as the newest checkpoint.
class RunLoop {
 public:
  /// Touches no file. The problem and the settings must outlive this.
  RunLoop(Problem& problem, const Case& settings, const std::filesystem::path& case_file,
          const Console& console, const Stopwatch& since_launch);

  /// Takes up the run that wrote a checkpoint. Writes nothing.
  void restore(const Hdf5File& checkpoint);

  /// Prints a warning, and keeps it for the summary and the report. Not collective.
  void warn(const std::string& text) { warn_of({{text, text}}); }

  /// Continues the folder's results from the restored step, if there is one.
  void begin();
  /// Takes a step. The run ends with the last, on a request to stop, or with an error.
  void advance();
  /// After a step, goes on with this rank's part of another mesh of the same domain. Not for a mesh
  /// that moves, nor for a PHASTA case, whose results are on its own parts.
  void replace_mesh(Mesh mesh);
  /// Ends the run where it is, with its fields and a checkpoint.
  void end(const std::string& stopped_by);
  [[nodiscard]] bool has_ended() const { return has_ended_; }

  [[nodiscard]] const StepReport& last_step() const { return last_step_; }
  /// The last row of the history.
  [[nodiscard]] const HistoryRow& last_row() const { return summary_.last; }
  /// Those that the results have, on the solver's own space.
  [[nodiscard]] std::vector<NamedField> fields() const {
    return solver_->fields(settings_->output.fields);
  }
  [[nodiscard]] const Space& space() const { return solver_->space(); }
  [[nodiscard]] ShownSpace& shown() { return shown_; }

 private:
  [[nodiscard]] State state();
  [[nodiscard]] bool is_steady() const { return settings_->problem.time.scheme == Scheme::steady; }
  void rewind_results();
  /// Has the writers follow the problem to its new solver.
  void follow_problem();
  /// Adapts the mesh if that is due. Returns whether the run then has a new one.
  bool adapt_mesh(bool has_begun);
  [[nodiscard]] HistoryRow row_of(const StepReport& step);
  /// If `work` throws an error, this ends the run at its last good step, and throws it again.
  void ending_on_error(const std::function<void()>& work);
  /// These two return the reason, if the work was interrupted by a request to stop.
  std::optional<std::string> start();
  std::optional<std::string> watching(const std::function<void()>& solve);
  /// One on a topic that has come up before only replaces that one's text.
  void warn_of(const std::vector<Warning>& warnings);
  /// Checks the input again on an adapted mesh, and drops the warnings that no longer hold.
  void renew_data_warnings();
  /// Of those that the step reports, and from time to time of the solution's.
  void warn_after(const StepReport& step);
  /// The CSV files of the history, the lines and the solver's tables.
  [[nodiscard]] std::vector<History*> csv_files();
  /// Writes what a finished run's results lack of the output that is wanted now.
  void complete_output();
  void record(const StepReport& step);
  void show();
  void write_fields();
  void write_surfaces();
  void write_checkpoint();
  void warn_of_unused_options();
  void write_report();
  void update_summary(const char* status);
  void close(const char* status);

  Problem* problem_;
  Solver* solver_;  ///< the problem's, which a new mesh replaces along with `shown_`
  const Case* settings_;
  Stopwatch since_launch_;
  Communicator comm_;
  Console console_;
  Remeshing remeshing_;
  ShownSpace shown_;
  VtkSeries series_;
  std::optional<phasta::RestartSeries> restarts_;
  History history_;
  Report report_;
  std::vector<LineSamples> lines_;
  std::vector<SurfaceSeries> surfaces_;
  std::vector<History> tables_;  ///< the solver's own
  CheckpointFolder checkpoints_;
  StopRequests stop_requests_;
  std::optional<Catalyst> catalyst_;
  Progress progress_;
  Summary summary_;
  std::vector<Warning> data_warnings_;  ///< of the input, on the mesh that the run began with
  Effort earlier_effort_;               ///< of the solvers on earlier meshes
  StepReport last_step_;
  long checkpointed_step_;
  bool restored_ = false;
  bool has_stepped_ = false;
  bool has_ended_ = false;
  bool has_new_equations_ = false;  ///< whose rates the checkpoint lacks
};

}  // namespace rotini
