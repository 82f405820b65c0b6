#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "io/catalyst/backend.hpp"
#include "io/files.hpp"
#include "solvers/framework/solver.hpp"

namespace rotini {

struct CatalystSettings {
  std::vector<InputFile> scripts;
  int every = 1;  ///< steps; a script's own triggers choose among these
};

/// Hands the mesh and the fields to ParaView's scripts while the run goes on, through a plugin that
/// is loaded only if there is a script. Whatever goes wrong, it says so and drops the script; it
/// never throws. All calls are collective.
class Catalyst {
 public:
  /// Receives whole lines for the log.
  using Reporter = std::function<void(const std::string&)>;

  /// Scripts find `output_folder` in the environment, as ROTINI_OUTPUT. The space must outlive
  /// this.
  Catalyst(const Space& space, const CatalystSettings& settings,
           const std::filesystem::path& output_folder, Reporter report);

  /// Later steps are on this space, which must outlive them.
  void set_space(const Space& space);

  /// Runs the scripts that are due. `fields` is called only if there is one.
  void process(long step, double time, const std::function<std::vector<NamedField>()>& fields);

 private:
  struct Script {
    std::string path;
    bool active = true;
  };

  in_situ::Grid make_grid();
  void load_backend();
  void drop_unless(bool succeeded, Script& script, std::string_view when);

  const Space* space_;

  Reporter report_;
  std::vector<Script> scripts_;
  // What the solver does not already hold in VTK's layout.
  std::vector<Vec3> points_;
  std::vector<GlobalIndex> point_ids_;
  std::vector<std::uint8_t> cell_types_;
  Graph cells_;
  std::vector<std::vector<double>> field_values_;
  std::unique_ptr<in_situ::Backend> backend_;
};

}  // namespace rotini
