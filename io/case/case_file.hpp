#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "io/catalyst/catalyst.hpp"
#include "io/checkpoint/checkpoint_folder.hpp"
#include "io/mesh_source.hpp"
#include "io/phasta/source.hpp"
#include "io/results/line_samples.hpp"
#include "phasta_core/parallel/petsc_session.hpp"
#include "solvers/settings/solver_settings.hpp"

namespace rotini {

struct OutputSettings {
  std::filesystem::path folder;
  std::vector<std::string> fields;  ///< derived ones, besides the solution
  int every = 0;  ///< steps between field files; with 0, only the last step is written
  std::vector<LineSettings> lines;
};

/// A vector in the case file, which can be checked only once the mesh is known.
struct VectorLength {
  Origin origin;
  int components = 0;
};

struct Case : SolverSettings {
  MeshSettings mesh;
  std::optional<phasta::Source>
      phasta;  ///< gives the mesh, the boundaries and the initial state instead
  OutputSettings output;
  CheckpointSettings checkpoint;
  std::optional<InputFile> initial_checkpoint;
  VectorFormula perturbation;  ///< of its velocity
  CatalystSettings catalyst;
  PetscOptionText petsc_options;
  std::vector<std::string> notices;
  std::vector<VectorLength> vector_lengths;

  /// The solver's mesh: `mesh`, or with HiMod the one that shows the results.
  [[nodiscard]] MeshSettings solver_mesh() const;

  /// Throws an input error unless the vectors suit a mesh of this dimension.
  void check_dimension(int dimension) const;
};

/// Gives the decoded text of a file that a case names.
using TextReader = std::function<std::string(const InputFile&)>;

/// `text` is the content of the file at `path`, and each override is "KEY=VALUE". Throws an input
/// error that names the line of the first fault.
Case parse_case(const std::string& text, const std::filesystem::path& path,
                const std::vector<std::string>& overrides = {}, const TextReader& read_text = {});

/// The root reads the file, and every rank parses it. Collective.
Case read_case(const Communicator& comm, const std::filesystem::path& path,
               const std::vector<std::string>& overrides);

}  // namespace rotini
