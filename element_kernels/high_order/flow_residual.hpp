#pragma once

#include "element_kernels/high_order/flow_cells.hpp"
#include "element_kernels/high_order/flow_derivative.hpp"
#include "element_kernels/high_order/stress_divergence.hpp"

namespace rotini::kernel {

/// The loops of `FlowCells` over the state, in double or in `simd::FullSingle`.
template <std::size_t D, typename T>
class FlowResidual {
  using Real = typename GridNumbers<T>::Real;
  using Scalar = GridScalar<T>;
  static constexpr int lanes = simd::lanes<Real>;
  static constexpr int low_lanes = simd::lanes<simd::Full<MatrixValue>>;
  static constexpr int width = D + 1;
  static constexpr int frozen_size = sizeof(FrozenPoint<Real, D>) / sizeof(Real);
  static_assert(ElementBlock::padding % low_lanes == 0);

 public:
  FlowResidual(const HighOrderBlock& block, Family basis)
      : is_modal_(basis == Family::modal),
        grid_(block.shape, block.points_a_line()),
        map_(grid_, block),
        derivatives_(grid_),
        trial_(grid_, Expansion(block.shape, basis, block.element->order())),
        test_(GridBasis<Scalar>::of_nodes(grid_, *block.element)),
        local_(flat(block.nshl, width)),
        state_(grid_.size()),
        rate_(grid_.size()),
        div_stress_(grid_.size()),
        viscosities_(grid_.size()),
        frame_(grid_.size()) {}

  void add_residual(const HighOrderBlock& block, const HighOrderInput& input, double* residual,
                    FrozenState* frozen) {
    if (frozen != nullptr) {
      frozen->values.resize(
          flat((block.npro + low_lanes - 1) / low_lanes * grid_.size(), frozen_size));
      frozen->viscous_residual = false;
    }
    for (int first = 0; first < block.npro; first += lanes) {
      map_.set(block, first, derivatives_);
      sample(block, first, input.state, state_.data());
      sample(block, first, input.rate, for_sweeps<T>(rate_[0].data()));
      state_.differentiate(derivatives_);
      set_viscosities(input.coefficients);
      if (input.added_viscosity != nullptr) add_viscosities(block, first, input.added_viscosity);
      if (input.viscous_residual) differentiate_stress();
      set_frame(block, input, first);
      set_terms(block, input, first, frozen);
      state_.integrate(derivatives_, test_, local_.data());
      scatter(block, first, residual);
    }
  }

  [[gnu::flatten]] void measure(const HighOrderBlock& block, const HighOrderInput& input,
                                FlowMeasures& measures) {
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
  /// Fills `local_` by `gather_rows` or `gather_modes`.
  void gather_local(const auto& take, const HighOrderBlock& block, int first, const double* table,
                    int columns) {
    if constexpr (is_single<T>) {
      const int size = block.nshl * columns;
      halves_.resize(flat(2, size));
      take(block, first, table, columns, halves_.data());
      take(block, first + (lanes / 2), table, columns, &halves_[size]);
      for (int k = 0; k < size; ++k)
        local_[k] =
            simd::concatenate(rounded<float>(halves_[k]), rounded<float>(halves_[size + k]));
    } else {
      take(block, first, table, columns, local_.data());
    }
  }

  void sample(const HighOrderBlock& block, int first, const double* table,
              simd::Full<Scalar>* values) {
    if (is_modal_) {
      gather_local(gather_modes, block, first, table, width);
    } else if constexpr (is_single<T>) {
      for (int a = 0; a < block.nshl; ++a) gather_single(table, &block.ien(first, a), row_of(a));
    } else {
      gather_local(gather_rows, block, first, table, width);
    }
    trial_.interpolate(local_.data(), values, width);
  }

  /// Adds `local_` to the rows.
  void scatter(const HighOrderBlock& block, int first, double* table) {
    if constexpr (is_single<T>) {
      for (int a = 0; a < block.nshl; ++a)
        scatter_add_single(row_of(a), table, &block.ien(first, a), block.npro - first);
    } else {
      add_rows(block, first, local_.data(), width, table);
    }
  }

  Vector<Real, width>& row_of(int node) {
    return reinterpret_cast<Vector<Real, width>*>(local_.data())[node];
  }

  void set_frame(const HighOrderBlock& block, const HighOrderInput& input, int first) {
    if (input.coefficients.zone == nullptr) return;
    Vector<Real, D> corner{};
    if constexpr (is_single<T>) {
      gather_single(input.coordinates, &block.ien(first, 0), corner);
    } else {
      gather(input.coordinates, &block.ien(first, 0), corner);
    }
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
    gather_local(gather_rows, block, first, added, 1);
    test_.interpolate(local_.data(), for_sweeps<T>(added_.data()), 1);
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
      store_drift(point.subscale, block.stride(), first, q, input.drift);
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

  bool is_modal_;
  GaussGrid grid_;
  GridMap<D, T> map_;
  GridDerivatives<Scalar> derivatives_;
  GridBasis<Scalar> trial_;
  GridBasis<Scalar> test_;
  std::vector<simd::Full<Scalar>> local_;
  std::vector<simd::Full<double>> halves_;
  GridField<T, D, width> state_;
  std::vector<Vector<Real, width>> rate_;
  StressDivergence<T, D> div_stress_;
  std::vector<Real> viscosities_;
  std::vector<Real> added_;
  std::vector<Vector<Real, D>> frame_;  ///< the velocity of a rotating zone's, and otherwise zero
};

}  // namespace rotini::kernel
