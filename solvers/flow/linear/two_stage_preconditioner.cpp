#include "solvers/flow/linear/two_stage_preconditioner.hpp"

#include <algorithm>
#include <random>

#include "phasta_core/algebra/block_arithmetic.hpp"
#include "phasta_core/support/memory.hpp"
#include "solvers/framework/nodal_system.hpp"

namespace rotini {
namespace {

/// The nodes whose pressure is one cell's alone.
std::vector<LocalIndex> cell_pressures(const FlowDomain& domain) {
  std::vector<LocalIndex> nodes;
  for (LocalIndex node = 0; domain.has_cell_pressures() && node < domain.space.owned_nodes();
       ++node) {
    if (domain.pressure_integrals()[node] > 0) nodes.push_back(node);
  }
  return nodes;
}

}  // namespace

template <typename Value>
TwoStagePreconditioner<Value>::TwoStagePreconditioner(const FlowDomain& domain,
                                                      CompactMatrix<Value>& matrix,
                                                      const TangentScales& scales,
                                                      PressureMultigrid multigrid)
    : domain_(&domain),
      matrix_(&matrix),
      scales_(&scales),

      multigrid_(std::move(multigrid)),
      weights_at_multigrid_(matrix.sparsity().rows()),
      velocity_(flat(matrix.sparsity().columns(), domain.width(), block::overhang)),
      rest_(flat(matrix.sparsity().columns(), domain.width())),
      pressure_residual_(matrix.sparsity().rows()),
      pressure_(matrix.sparsity().rows()),
      pressure_by_column_(matrix.sparsity().columns()) {}

template <typename Value>
template <typename T>
void TwoStagePreconditioner<Value>::apply_to(std::span<const T> b, std::span<T> x) {
  const LocalIndex rows = matrix_->sparsity().rows();
  block::with_size(domain_->width(), [&](auto width) {
    // r_p − D K⁻¹ r_u. Without the second term the smooth part of the divergence, which a
    // residual's norm hardly sees, lingers and makes the forces flicker from step to step.
    const std::span<const MatrixValue> compliance = multigrid_.compliance();
    for (LocalIndex node = 0; node < rows; ++node) {
      const auto load = simd::convert<MatrixValue>(block::load<width>(&b[flat(node, width)]));
      block::store<width>(load, &rest_[flat(node, width)]);
      block::store<width>(compliance[node] * load, &velocity_[flat(node, width)]);
      pressure_residual_[node] = load[width - 1];
    }
    borders_->subtract_rows(velocity_, pressure_residual_);
    multigrid_.cycle(pressure_residual_, pressure_);

    std::ranges::copy(pressure_, pressure_by_column_.begin());
    borders_->subtract_columns(pressure_by_column_, rest_);
    factors_->solve(rest_);
    block::Column<MatrixValue> of_pressure{};
    of_pressure[width - 1] = 1;
    for (LocalIndex node = 0; node < rows; ++node) {
      const auto sum =
          block::load<width>(&rest_[flat(node, width)]) + (pressure_by_column_[node] * of_pressure);
      block::store<width>(simd::convert<T>(sum), &x[flat(node, width)]);
    }
  });
}

template <typename Value>
void TwoStagePreconditioner<Value>::apply(std::span<const double> b, std::span<double> x) {
  apply_to(b, x);
}

template <typename Value>
void TwoStagePreconditioner<Value>::apply_single(std::span<const float> b, std::span<float> x) {
  apply_to(b, x);
}

template <typename Value>
bool TwoStagePreconditioner<Value>::multigrid_is_stale() const {
  if (!multigrid_.is_built()) return true;
  // The Laplacian's coefficient follows the time step and τ_M, and τ_M shows in the weights.
  const auto far_apart = [](double a, double b, double ratio) {
    return a > ratio * b || b > ratio * a;
  };
  double changed = 0;
  for (LocalIndex node = 0; node < matrix_->sparsity().rows(); ++node) {
    if (far_apart(scales_->weights[domain_->pressure_of(node)], weights_at_multigrid_[node], 1.3))
      ++changed;
  }
  const Space& space = domain_->space;
  return space.comm().sum(changed) > 0.05 * static_cast<double>(space.global_nodes()) ||
         far_apart(scales_->input.linearization.shift, linearization_at_multigrid_.shift, 1.7) ||
         far_apart(scales_->input.linearization.damping + 0.1,
                   linearization_at_multigrid_.damping + 0.1, 1.7);
}

template <typename Value>
void TwoStagePreconditioner<Value>::build_multigrid() {
  multigrid_.build(scales_->input, scales_->stiffness);
  for (LocalIndex node = 0; node < matrix_->sparsity().rows(); ++node) {
    weights_at_multigrid_[node] = scales_->weights[domain_->pressure_of(node)];
  }
  linearization_at_multigrid_ = scales_->input.linearization;
}

template <typename Value>
double TwoStagePreconditioner<Value>::growth_through_factors() {
  // A few steps of the power method, in the norm that the weights give a change.
  std::vector<double> x(scales_->weights.size());
  std::vector<double> product(x.size());
  std::minstd_rand random;  // NOLINT(cert-msc32-c, cert-msc51-cpp): a run repeats exactly
  for (std::size_t i = 0; i < x.size(); ++i)
    x[i] = scales_->weights[i] * (random() % 2 == 0 ? 1 : -1);
  const auto size = [&] {
    return std::sqrt(squared_change(domain_->space.comm(), x, scales_->weights));
  };
  for (int step = 0; step < 3; ++step) {
    const double before = size();
    matrix_->multiply(x, product);
    std::ranges::transform(product, rest_.begin(),
                           [&](double each) { return static_cast<MatrixValue>(each / before); });
    factors_->solve(rest_);
    std::copy_n(rest_.begin(), x.size(), x.begin());
  }
  return size();
}

template <typename Value>
void TwoStagePreconditioner<Value>::factor() {
  const auto factor_with = [&](MatrixValue shift) { factors_->factor({shift}, !domain_->bubbles); };
  // In flat cells the factors of a condensed matrix are unstable without a shift. With bubbles the
  // shift that they need depends on the cells, so it is raised until they are stable.
  constexpr std::array shifts{0.003F, 0.03F, 0.1F, 0.2F, 0.4F, 0.8F, 1.6F};
  constexpr double most_growth = 8;
  factor_with(multigrid_.is_condensed() ? shifts[shift_level_] : singular_shift);
  while (domain_->bubbles && shift_level_ + 1 < count(shifts) &&
         !(growth_through_factors() < most_growth))
    factor_with(shifts[++shift_level_]);
}

template <typename Value>
void TwoStagePreconditioner<Value>::update() {
  if (multigrid_is_stale()) {
    release_freed_memory();
    build_multigrid();
    release_freed_memory();  // its set-up needs several times what it keeps
  }
  if (!factors_) {
    factors_ = std::make_unique<BlockIlu<Value>>(*matrix_, cell_pressures(*domain_));
    borders_ = std::make_unique<BlockBorders<Value>>(*matrix_);
  }
  factor();
  borders_->update();
}

template class TwoStagePreconditioner<ShortValue>;
template class TwoStagePreconditioner<MatrixValue>;

}  // namespace rotini
