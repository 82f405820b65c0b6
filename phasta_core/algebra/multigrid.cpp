#include "phasta_core/algebra/multigrid.hpp"

#include <numeric>
#include <optional>
#include <span>
#include <string>

#include "phasta_core/algebra/v_cycle.hpp"

namespace rotini {
namespace {

using HypreSettings = std::vector<std::pair<const char*, const char*>>;

/// PETSc passes settings to hypre only through its options. This gives ours for its lifetime, where
/// the user has given none.
class DefaultOptions {
 public:
  DefaultOptions(const std::string& prefix, const HypreSettings& settings) {
    for (const auto& [name, value] : settings) {
      const std::string option = "-" + prefix + "pc_hypre_boomeramg_" + name;
      PetscBool given = PETSC_FALSE;
      check_petsc(PetscOptionsHasName(nullptr, nullptr, option.c_str(), &given));
      if (given == PETSC_TRUE) continue;
      check_petsc(PetscOptionsSetValue(nullptr, option.c_str(), value));
      options_.push_back(option);
    }
  }
  DefaultOptions(const DefaultOptions&) = delete;
  DefaultOptions& operator=(const DefaultOptions&) = delete;
  ~DefaultOptions() {
    for (const std::string& option : options_) PetscOptionsClearValue(nullptr, option.c_str());
  }

 private:
  std::vector<std::string> options_;
};

PetscHandle<PC> set_up_hypre(const Communicator& comm, Mat matrix, const std::string& prefix,
                             const HypreSettings& settings) {
  const DefaultOptions defaults(prefix, settings);
  PetscHandle<PC> method;
  check_petsc(PCCreate(comm.handle(), method.reset()));
  check_petsc(PCSetOptionsPrefix(method, prefix.c_str()));
  check_petsc(PCSetOperators(method, matrix, matrix));
  check_petsc(PCSetType(method, PCHYPRE));
  check_petsc(PCHYPRESetType(method, "boomeramg"));
  check_petsc(PCSetFromOptions(method));
  check_petsc(PCSetUp(method));
  return method;
}

/// The interpolations or the coarse operators, taken over from hypre.
struct Levels {
  Levels(PetscErrorCode (*get)(PC, PetscInt*, Mat**), PC method) {
    PetscInt levels = 0;
    Mat* coarsest_first = nullptr;
    check_petsc(get(method, &levels, &coarsest_first));
    for (PetscInt i = levels - 2; i >= 0; --i) finest_first.push_back(coarsest_first[i]);
    check_petsc(PetscFree(coarsest_first));
  }
  Levels(const Levels&) = delete;
  Levels& operator=(const Levels&) = delete;
  ~Levels() {
    for (Mat& matrix : finest_first) MatDestroy(&matrix);
  }

  std::vector<Mat> finest_first;
};

HypreSettings with_sparse_levels(HypreSettings settings) {
  settings.insert(settings.begin(),
                  {{"coarsen_type", "HMIS"}, {"interp_type", "ext+i"}, {"P_max", "4"}});
  return settings;
}

HypreSettings for_diffusion(HypreSettings settings) {
  settings.insert(settings.begin(), {{"strong_threshold", "0.25"},
                                     {"relax_type_down", "l1-Gauss-Seidel"},
                                     {"relax_type_up", "backward-l1-Gauss-Seidel"}});
  return with_sparse_levels(std::move(settings));
}

}  // namespace

bool has_petsc_options(const std::string& prefix) {
  char* text = nullptr;
  check_petsc(PetscOptionsGetAll(nullptr, &text));
  const bool found = std::string_view(text).find("-" + prefix) != std::string_view::npos;
  check_petsc(PetscFree(text));
  return found;
}

struct Multigrid::Hierarchy {
  VectorPair vectors;
  PetscHandle<PC> method{};
  std::optional<VCycle> own_cycle{};
  bool is_singular = false;
};

Multigrid::Multigrid(const BlockMatrix& diffusion, std::span<const double> row_sums,
                     const std::string& prefix) {
  const Sparsity& sparsity = diffusion.sparsity();
  const Communicator& comm = sparsity.space().comm();
  const PetscHandle<Mat> matrix =
      copy_to_petsc(diffusion, [&](LocalIndex row, std::span<double> values) {
        // The shift keeps the coarsest level regular when nothing else fixes the constant.
        double& diagonal = values[sparsity.diagonal(row) - sparsity.graph().starts[row]];
        const double shift = 1e-12 * diagonal;
        diagonal += row_sums[row] - std::accumulate(values.begin(), values.end(), 0.0) + shift;
      });

  const bool customized = has_petsc_options(prefix);
  const HypreSettings settings =
      for_diffusion({// Skipping a level saves much in 3D. In 2D it costs more in iterations.
                     {"agg_nl", sparsity.space().dimension() == 3 ? "1" : "0"},
                     {"agg_num_paths", "2"},
                     {"no_CF", "true"}});
  hierarchy_ = std::make_unique<Hierarchy>(VectorPair(comm, sparsity.rows()),
                                           set_up_hypre(comm, matrix, prefix, settings));
  PetscHandle<PC>& method = hierarchy_->method;
  if (customized) return;

  const Levels interpolations(PCGetInterpolations, method);
  const Levels coarse(PCGetCoarseOperators, method);
  std::vector<Mat> operators{matrix};
  std::ranges::copy(coarse.finest_first, std::back_inserter(operators));
  hierarchy_->is_singular = !comm.any(std::ranges::any_of(row_sums, std::identity()));
  hierarchy_->own_cycle.emplace(comm, operators, interpolations.finest_first,
                                VCycle::Settings{hierarchy_->is_singular});
  method.reset();
}

Multigrid::Multigrid(const BlockMatrix& matrix) {
  const Sparsity& sparsity = matrix.sparsity();
  const Communicator& comm = sparsity.space().comm();
  const PetscHandle<Mat> copy = copy_to_petsc(matrix, [](LocalIndex, std::span<double>) {});
  // hypre's own coarsening copes best with advection, but in 3D its levels fill in.
  hierarchy_ = std::make_unique<Hierarchy>(
      VectorPair(comm, sparsity.rows()),
      set_up_hypre(comm, copy, "scalar_",
                   sparsity.space().dimension() == 3 ? with_sparse_levels({}) : HypreSettings()));
}

Multigrid::Multigrid(const GlobalMatrix& matrix) {
  hierarchy_ = std::make_unique<Hierarchy>(
      VectorPair(matrix.comm(), matrix.own_rows()),
      set_up_hypre(matrix.comm(), matrix.objects().matrix, "pressure_", for_diffusion({})));
}

Multigrid::~Multigrid() = default;

bool Multigrid::bears_net_load() const { return hierarchy_->is_singular; }

void Multigrid::cycle(std::span<const double> b, std::span<double> x) const {
  if (auto& own = hierarchy_->own_cycle) return own->apply(b, x);
  hierarchy_->vectors.lend(
      b, x, [&](Vec in, Vec out) { check_petsc(PCApply(hierarchy_->method, in, out)); });
}

}  // namespace rotini
