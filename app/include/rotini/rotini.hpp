#pragma once

#include <mpi.h>

#include <array>
#include <filesystem>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

/// Rotini as a library: the only header that is installed. It needs C++17.
namespace rotini {

/// What `rotini run` would print as its error. All ranks throw it together.
class [[gnu::visibility("default")]] SimulationError : public std::runtime_error {
 public:
  SimulationError(int status, const std::string& message)
      : std::runtime_error(message), status_(status) {}

  /// The program's exit status: 2 for bad input, 3 for a run that diverged, 4 for a failed write.
  [[nodiscard]] int status() const { return status_; }

 private:
  int status_;
};

/// As the flags of `rotini run`.
struct SimulationOptions {
  std::vector<std::string> set;  ///< each as "time.end=2"
  std::filesystem::path output;  ///< empty for the case's own folder
  bool overwrite = false;
  bool restart = false;  ///< from the output folder's newest checkpoint, if it has one
  bool quiet = false;    ///< prints nothing, but that a checkpoint is damaged
};

/// A run of a case, which writes the same results as `rotini run`.
///
/// MPI must be running for as long as this lives. Constructing and destroying one, and every call
/// that is not `const`, is collective over its communicator.
class [[gnu::visibility("default")]] Simulation {
 public:
  using Point = std::array<double, 3>;

  struct Field {
    int components = 1;
    std::vector<double> values;  ///< [point][component]
  };

  /// Loads a TOML case or a solver.inp, and sets the initial state or that of the checkpoint.
  Simulation(MPI_Comm comm, const std::filesystem::path& case_file,
             const SimulationOptions& options = {});
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;
  /// Writes nothing: call `stop` first, to keep a run that has not ended.
  ~Simulation();

  /// Takes one step, or one iteration of a steady solve. Does nothing once the run has ended.
  void advance();
  /// Ends the run here, with its fields, and a checkpoint if it has taken a step.
  void stop();
  /// Whether the run has reached its end, been stopped, or failed.
  [[nodiscard]] bool has_ended() const;

  [[nodiscard]] long step() const;
  [[nodiscard]] double time() const;
  /// The last row of history.csv, by column. Empty before the first step.
  [[nodiscard]] std::map<std::string, double> monitors() const;

  /// Those of solution.pvd: "velocity", "pressure", the scalars, and any in `output.fields`.
  [[nodiscard]] std::vector<std::string> field_names();
  /// This rank's share of the points of solution.pvd. Each is on one rank only. Periodic copies
  /// are on none, unless the case has [homogeneous].
  [[nodiscard]] std::vector<Point> points();
  /// At `points()`.
  [[nodiscard]] Field field(const std::string& name);
  /// At any points, as probes give it: the same on all ranks, and NaN outside the mesh. All ranks
  /// pass the same points.
  [[nodiscard]] Field sample(const std::string& name, const std::vector<Point>& points);

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace rotini
