#include "phasta_core/algebra/multigrid.hpp"

#include <numeric>
#include <string>

#include "phasta_core/algebra/petsc_bridge.hpp"

namespace rotini {
namespace {

/// PETSc passes settings to hypre only through its options. The user's own win.
void set_default(const std::string& name, const char* value) {
  const std::string option = "-pressure_pc_hypre_boomeramg_" + name;
  PetscBool given = PETSC_FALSE;
  check_petsc(PetscOptionsHasName(nullptr, nullptr, option.c_str(), &given));
  if (given == PETSC_TRUE) return;
  check_petsc(PetscOptionsSetValue(nullptr, option.c_str(), value));
  // Asking marks it as used, even if the user picks another method.
  check_petsc(PetscOptionsHasName(nullptr, nullptr, option.c_str(), &given));
}

}  // namespace

struct Multigrid::Hierarchy {
  VectorPair vectors;
  PetscHandle<PC> method;
};

Multigrid::Multigrid(const BlockMatrix& diffusion, std::span<const double> row_sums) {
  const Sparsity& sparsity = diffusion.sparsity();
  const Communicator& comm = sparsity.space().comm();
  const PetscHandle<Mat> matrix =
      copy_to_petsc(diffusion, [&](LocalIndex row, std::span<double> values) {
        // The shift keeps the coarsest level regular when nothing else fixes the constant.
        double& diagonal = values[sparsity.diagonal(row) - sparsity.graph().starts[row]];
        const double shift = 1e-12 * diagonal;
        diagonal += row_sums[row] - std::accumulate(values.begin(), values.end(), 0.0) + shift;
      });

  set_default("coarsen_type", "HMIS");
  set_default("interp_type", "ext+i");
  set_default("P_max", "4");
  set_default("strong_threshold", "0.25");
  set_default("agg_nl", "1");
  set_default("relax_type_down", "l1-Gauss-Seidel");
  set_default("relax_type_up", "backward-l1-Gauss-Seidel");
  set_default("no_CF", "true");

  hierarchy_ = std::make_unique<Hierarchy>(Hierarchy{{comm, sparsity.rows()}, {}});
  PetscHandle<PC>& method = hierarchy_->method;
  check_petsc(PCCreate(comm.handle(), method.reset()));
  check_petsc(PCSetOptionsPrefix(method, "pressure_"));
  check_petsc(PCSetOperators(method, matrix, matrix));
  check_petsc(PCSetType(method, PCHYPRE));
  check_petsc(PCHYPRESetType(method, "boomeramg"));
  check_petsc(PCSetFromOptions(method));
  check_petsc(PCSetUp(method));
}

Multigrid::~Multigrid() = default;

void Multigrid::cycle(std::span<const double> b, std::span<double> x) const {
  hierarchy_->vectors.lend(
      b, x, [&](Vec in, Vec out) { check_petsc(PCApply(hierarchy_->method, in, out)); });
}

}  // namespace rotini
