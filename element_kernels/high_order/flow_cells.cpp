#include "element_kernels/high_order/flow_cells.hpp"

#include "element_kernels/high_order/flow_derivative.hpp"
#include "element_kernels/high_order/grid_batch.hpp"

namespace rotini {
namespace kernel {
namespace {

/// div S, from S at all points of the grid. That is exact for a polynomial flow, on any straight
/// cell.
template <typename T, std::size_t D>
class StressDivergence {
 public:
  using Real = simd::Full<T>;
  explicit StressDivergence(int points) : stress_(points) {}

  void set(int q, const Tensor<Real, D>& stress) {
    stress_[q] =
        vector_of<size>([&](int k) { return stress[symmetric_row(k)][symmetric_column(k)]; });
  }
  void differentiate(const GridDerivatives<T>& derivatives) { stress_.differentiate(derivatives); }
  Vector<Real, D> operator()(int q, const Tensor<Real, D>& inverse) const {
    return vector_of<D>([&](int i) {
      return sum_of<D * D>([&](int n) {
        return stress_.slope(n / D, q)[symmetric_index(i, n % D)] * inverse[n / D][n % D];
      });
    });
  }

 private:
  static constexpr std::size_t size = symmetric_size(D);
  GridField<T, D, size> stress_;
};

template <std::size_t D>
class FlowCellsIn final : public FlowCells {
  using Real = simd::Full<double>;
  using Low = simd::Full<MatrixValue>;
  static constexpr int lanes = simd::lanes<Real>;
  static constexpr int low_lanes = simd::lanes<Low>;
  static constexpr int width = D + 1;
  static constexpr int frozen_size = sizeof(FrozenPoint<Low, D>) / sizeof(Low);
  static_assert(ElementBlock::padding % low_lanes == 0);

 public:
  FlowCellsIn(const HighOrderBlock& block, Family basis)
      : is_modal_(basis == Family::modal),
        grid_(block.shape, block.points_a_line()),
        map_(grid_, block),
        derivatives_(grid_),
        trial_(grid_, Expansion(block.shape, basis, block.element->order())),
        test_(GridBasis<double>::of_nodes(grid_, *block.element)),
        local_(flat(block.nshl, width)),
        state_(grid_.size()),
        rate_(grid_.size()),
        div_stress_(grid_.size()),
        viscosities_(grid_.size()),
        frame_(grid_.size()),
        low_derivatives_(grid_),
        low_basis_(GridBasis<MatrixValue>::of_nodes(grid_, *block.element)),
        low_local_(block.nshl),
        change_(grid_.size()),
        div_stress_change_(grid_.size()) {}

  void add_residual(const HighOrderBlock& block, const HighOrderInput& input, double* residual,
                    FrozenState* frozen) override {
    if (frozen != nullptr) {
      frozen->values.resize(
          flat((block.npro + low_lanes - 1) / low_lanes * grid_.size(), frozen_size));
      frozen->viscous_residual = false;
    }
    for (int first = 0; first < block.npro; first += lanes) {
      map_.set(block, first, derivatives_);
      sample(block, first, input.state, state_.data());
      sample(block, first, input.rate, rate_[0].data());
      state_.differentiate(derivatives_);
      set_viscosities(input.coefficients);
      if (input.added_viscosity != nullptr) add_viscosities(block, first, input.added_viscosity);
      if (input.viscous_residual) differentiate_stress();
      set_frame(block, input, first);
      set_terms(block, input, first, frozen);
      state_.integrate(derivatives_, test_, local_.data());
      add_rows(block, first, local_.data(), width, residual);
    }
  }

  void add_product(const HighOrderBlock& block, const Tangent& tangent, const MatrixValue* in,
                   MatrixValue* out) override {
    for (int first = 0; first < block.npro; first += low_lanes) {
      for (int a = 0; a < block.nshl; ++a) gather(in, &block.ien(first, a), low_local_[a]);
      multiply(tangent, first, low_local_[0].data());
      for (int a = 0; a < block.nshl; ++a)
        scatter_add(low_local_[a], out, &block.ien(first, a), block.npro - first);
    }
  }

  std::span<const Low> matrices(const HighOrderBlock& block, const Tangent& tangent,
                                int first) override {
    const int size = block.nshl * width;
    matrices_.assign(flat(size, size), Low{});
    for (int j = 0; j < size; ++j) {
      Low* const column = &matrices_[flat(j, size)];
      column[j] = simd::broadcast<Low>(1);
      multiply(tangent, first, column);
    }
    return matrices_;
  }

  [[gnu::flatten]] void measure(const HighOrderBlock& block, const HighOrderInput& input,
                                FlowMeasures& measures) override {
    for (int first = 0; first < block.npro; first += lanes) {
      map_.set(block, first, derivatives_);
      sample(block, first, input.state, state_.data());
      set_frame(block, input, first);
      Real energy{};
      Real fastest{};
      for (int q = 0; q < grid_.size(); ++q) {
        const Vector<Real, D> u = head<D>(state_[q]);
        energy += map_[q].weight * dot(u, u);
        fastest = simd::max(fastest, squared_length(u - frame_[q], map_.metric(q)));
      }
      measures.add(input.coefficients.density,
                   simd::sum(energy, std::min(lanes, block.npro - first)), simd::largest(fastest));
    }
  }

 private:
  void sample(const HighOrderBlock& block, int first, const double* table, Real* values) {
    is_modal_ ? gather_modes(block, first, table, width, local_.data())
              : gather_rows(block, first, table, width, local_.data());
    trial_.interpolate(local_.data(), values, width);
  }

  void set_frame(const HighOrderBlock& block, const HighOrderInput& input, int first) {
    if (input.coefficients.zone == nullptr) return;
    Vector<Real, D> corner{};
    gather(input.coordinates, &block.ien(first, 0), corner);
    for (int q = 0; q < grid_.size(); ++q)
      frame_[q] = frame_velocity(corner + map_.offset(q), input.coefficients.zone->frame);
  }

  [[gnu::flatten]] void set_viscosities(const FlowCoefficients fluid) {
    for (int q = 0; q < grid_.size(); ++q) {
      viscosities_[q] =
          fluid.model.varies()
              ? viscosity_at(head<D>(state_.gradient(q, map_[q].inverse)), map_.metric(q), fluid)
              : simd::broadcast<Real>(fluid.viscosity);
    }
  }

  /// Between the nodes a steep field overshoots, and may not make the viscosity smaller.
  void add_viscosities(const HighOrderBlock& block, int first, const double* added) {
    added_.resize(grid_.size());
    gather_rows(block, first, added, 1, local_.data());
    test_.interpolate(local_.data(), added_.data(), 1);
    for (int q = 0; q < grid_.size(); ++q) viscosities_[q] += simd::max(added_[q], Real{});
  }

  [[gnu::flatten]] void differentiate_stress() {
    for (int q = 0; q < grid_.size(); ++q) {
      div_stress_.set(
          q, viscous_stress(head<D>(state_.gradient(q, map_[q].inverse)), viscosities_[q]));
    }
    div_stress_.differentiate(derivatives_);
  }

  [[gnu::flatten]] void set_terms(const HighOrderBlock& block, const HighOrderInput& input,
                                  int first, FrozenState* frozen) {
    const FlowCoefficients fluid = input.coefficients;
    const BlockSubscales subscales = input.subscales;
    Real viscous_share{};  // of 1/τ_M²
    for (int q = 0; q < grid_.size(); ++q) {
      const auto& [inverse, weight] = map_[q];
      const auto grad_state = state_.gradient(q, inverse);
      FlowGradients<Real, D> gradients{head<D>(grad_state), grad_state[D], map_.metric(q),
                                       viscosities_[q]};
      if (input.viscous_residual) gradients.forces = gradients.forces - div_stress_(q, inverse);
      Vector<Real, D> inertia = fluid.density * head<D>(rate_[q]);
      for (std::size_t i = 0; i < D && input.force != nullptr; ++i) {
        inertia[i] -= simd::load<Real>(input.force + flat((q * D) + i, block.stride(), first));
      }

      const Vector<Real, D> past = past_subscale<Real, D>(subscales, first, q);
      const FlowPoint<Real, D> point =
          stabilize_in_zone(frame_[q], state_[q], inertia, gradients, past, fluid);
      if (subscales.at_end != nullptr) store_subscale(past, point.subscale, subscales, first, q);
      FlowFluxes<Real, D> fluxes = viscous_fluxes(gradients, 1);
      add_fluxes(point, gradients.velocity, fluid, fluxes);
      fluxes[D] = fluxes[D] - frame_[q];
      state_.set_terms(q, extended(source(point, gradients.velocity, fluid), Real{}), fluxes,
                       inverse, weight);
      store_drift(point, block, first, q, input.drift);
      if (frozen == nullptr) continue;

      const Real tau_bar =
          simd::min(point.tau_bar, simd::broadcast<Real>(1e30));  // where u′ is zero
      freeze(FrozenPoint<Real, D>{inverse, weight, point.u, gradients.velocity, point.subscale,
                                  point.tau_m, point.tau_c, tau_bar, gradients.viscosity},
             grid_.size(), q, first, frozen->values);
      viscous_share = simd::max(
          viscous_share, point.tau_m * point.tau_m *
                             squared_steady_rate({}, gradients.metric, gradients.viscosity, fluid));
    }
    // The term changes the tangent by at most about a third of the root of that share.
    if (frozen != nullptr && input.viscous_residual && simd::largest(viscous_share) > 0.003)
      frozen->viscous_residual = true;
  }

  /// Replaces the values at the nodes by the tangent's product with them.
  [[gnu::flatten]] void multiply(const Tangent& tangent, int first, Low* local) {
    const FlowDerivative derivative(tangent.coefficients, tangent.linearization);
    const auto* const points =
        reinterpret_cast<const FrozenPoint<Low, D>*>(tangent.frozen->values.data()) +
        flat(first / low_lanes, grid_.size());
    low_basis_.interpolate(local, change_.data(), width);
    change_.differentiate(low_derivatives_);
    const bool viscous_residual = tangent.frozen->viscous_residual;
    if (viscous_residual) {
      for (int q = 0; q < grid_.size(); ++q) {
        div_stress_change_.set(q, viscous_stress(head<D>(change_.gradient(q, points[q].inverse)),
                                                 points[q].viscosity));
      }
      div_stress_change_.differentiate(low_derivatives_);
    }
    for (int q = 0; q < grid_.size(); ++q) {
      const FrozenPoint<Low, D>& at = points[q];
      const auto [source, fluxes] =
          derivative(at, change_[q], change_.gradient(q, at.inverse),
                     viscous_residual ? div_stress_change_(q, at.inverse) : Vector<Low, D>{});
      change_.set_terms(q, source, fluxes, at.inverse, at.weight);
    }
    change_.integrate(low_derivatives_, low_basis_, local);
  }

  bool is_modal_;
  GaussGrid grid_;
  GridMap<D> map_;
  GridDerivatives<double> derivatives_;
  GridBasis<double> trial_;
  GridBasis<double> test_;
  std::vector<Real> local_;
  GridField<double, D, width> state_;
  std::vector<Vector<Real, width>> rate_;
  StressDivergence<double, D> div_stress_;
  std::vector<Real> viscosities_;
  std::vector<Real> added_;
  std::vector<Vector<Real, D>> frame_;  ///< the velocity of a rotating zone's, and otherwise zero

  GridDerivatives<MatrixValue> low_derivatives_;
  GridBasis<MatrixValue> low_basis_;
  std::vector<Vector<Low, width>> low_local_;
  GridField<MatrixValue, D, width> change_;
  StressDivergence<MatrixValue, D> div_stress_change_;
  std::vector<Low> matrices_;
};

}  // namespace
}  // namespace kernel

std::unique_ptr<FlowCells> make_flow_cells(const HighOrderBlock& block, Family basis) {
  if (dimension_of(block.shape) == 2) return std::make_unique<kernel::FlowCellsIn<2>>(block, basis);
  return std::make_unique<kernel::FlowCellsIn<3>>(block, basis);
}

}  // namespace rotini
