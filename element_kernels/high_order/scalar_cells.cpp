#include "element_kernels/high_order/scalar_cells.hpp"

#include "element_kernels/high_order/grid_batch.hpp"
#include "element_kernels/scalar_physics.hpp"
#include "phasta_core/space/gather_scatter.hpp"

namespace rotini {
namespace kernel {
namespace {

template <typename Real, std::size_t D>
struct FrozenScalarPoint {
  Tensor<Real, D> inverse;
  Real weight;
  ScalarPoint<Real, D> at;
};

/// A scalar and its diffusive flux on the grid, in one precision.
template <typename T, std::size_t D>
struct ScalarGrid {
  using Real = simd::Full<T>;

  ScalarGrid(const GaussGrid& grid, const ReferenceElement& element)
      : derivatives(grid),
        basis(GridBasis<T>::of_nodes(grid, element)),
        local(flat(element.size(), D)),
        scalar(grid.size()),
        flux(grid.size()) {}

  [[nodiscard]] Vector<Real, D> gradient(int q, const Tensor<Real, D>& inverse) const {
    return scalar.gradient(q, inverse)[0];
  }

  void set_terms(int q, const ScalarIntegrand<Real, D>& terms, const Tensor<Real, D>& inverse,
                 const Real& weight) {
    scalar.set_terms(q, {terms.source}, {terms.flux}, inverse, weight);
  }

  GridDerivatives<T> derivatives;
  GridBasis<T> basis;
  std::vector<Real> local;
  GridField<T, D, 1> scalar;
  GridField<T, D, D> flux;
};

template <std::size_t D>
class ScalarCellsIn final : public ScalarCells {
  using Real = simd::Full<double>;
  using Low = simd::Full<MatrixValue>;
  static constexpr int low_lanes = simd::lanes<Low>;

 public:
  explicit ScalarCellsIn(const HighOrderBlock& block)
      : grid_(block.shape, block.points_a_line()),
        map_(grid_, block),
        state_(grid_, *block.element),
        change_(grid_, *block.element),
        velocity_(grid_.size()),
        rate_(grid_.size()),
        known_rate_(grid_.size()),
        diffusivities_(grid_.size()) {}

  double add_residual(const HighOrderBlock& block, const HighOrderScalarInput& input,
                      double* residual, Frozen* frozen) override {
    if (frozen != nullptr) {
      frozen->resize(flat((block.npro + low_lanes - 1) / low_lanes * grid_.size(),
                          sizeof(FrozenScalarPoint<Low, D>) / sizeof(Low)));
    }
    double fastest = 0;
    for (int first = 0; first < block.npro; first += simd::lanes<Real>) {
      const auto sample = [&](const double* table, int width, Real* values) {
        gather_rows(block, first, table, width, state_.local.data());
        state_.basis.interpolate(state_.local.data(), values, width);
      };
      map_.set(block, first, state_.derivatives);
      sample(input.state, 1, state_.scalar.data());
      sample(input.rate, 1, rate_.data());
      if (input.coefficients.capturing > 0) sample(input.known_rate, 1, known_rate_.data());
      sample(input.velocity, D, velocity_.data());
      state_.scalar.differentiate(state_.derivatives);
      set_fluxes(input, {block.stride(), first, 0});
      fastest = std::max(fastest, set_terms(input, {block.stride(), first, 0}, frozen));
      state_.scalar.integrate(state_.derivatives, state_.basis, state_.local.data());
      add_rows(block, first, state_.local.data(), 1, residual);
    }
    return fastest;
  }

  [[gnu::flatten]] void add_product(const HighOrderBlock& block, const Tangent& tangent,
                                    const MatrixValue* in, MatrixValue* out) override {
    const auto shift = static_cast<MatrixValue>(tangent.shift);
    for (int first = 0; first < block.npro; first += low_lanes) {
      const auto* const points =
          reinterpret_cast<const FrozenScalarPoint<Low, D>*>(tangent.frozen->data()) +
          flat(first / low_lanes, grid_.size());
      for (int a = 0; a < block.nshl; ++a) {
        std::array<Low, 1> value{};
        gather(in, &block.ien(first, a), value);
        change_.local[a] = value[0];
      }
      change_.basis.interpolate(change_.local.data(), change_.scalar.data(), 1);
      change_.scalar.differentiate(change_.derivatives);
      if (tangent.diffusive_residual) {
        for (int q = 0; q < grid_.size(); ++q)
          change_.flux[q] = points[q].at.diffusivity * change_.gradient(q, points[q].inverse);
        change_.flux.differentiate(change_.derivatives);
      }
      for (int q = 0; q < grid_.size(); ++q) {
        const auto& [inverse, weight, at] = points[q];
        const Low value = change_.scalar[q][0];
        const Low diffusion =
            tangent.diffusive_residual ? trace(change_.flux.gradient(q, inverse)) : Low{};
        change_.set_terms(
            q,
            scalar_integrand(at, {value, shift * value, change_.gradient(q, inverse), diffusion}),
            inverse, weight);
      }
      change_.scalar.integrate(change_.derivatives, change_.basis, change_.local.data());
      for (int a = 0; a < block.nshl; ++a)
        scatter_add(std::array{change_.local[a]}, out, &block.ien(first, a), block.npro - first);
    }
  }

 private:
  [[gnu::flatten]] void set_fluxes(const HighOrderScalarInput& input, PointPlace place) {
    const bool has_eddies = input.coefficients.wale > 0;
    if (has_eddies) velocity_.differentiate(state_.derivatives);
    for (int& q = place.q; q < grid_.size(); ++q) {
      diffusivities_[q] = place.of<Real>(input.diffusivity);
      if (has_eddies)
        diffusivities_[q] += eddy_diffusivity(velocity_.gradient(q, map_[q].inverse),
                                              map_.metric(q), input.coefficients);
      state_.flux[q] = diffusivities_[q] * state_.gradient(q, map_[q].inverse);
    }
    if (input.diffusive_residual) state_.flux.differentiate(state_.derivatives);
  }

  [[gnu::flatten]] double set_terms(const HighOrderScalarInput& input, PointPlace place,
                                    Frozen* frozen) {
    Real fastest{};
    for (int& q = place.q; q < grid_.size(); ++q) {
      const Tensor<Real, D>& inverse = map_[q].inverse;
      const Real weight = input.capacity * map_[q].weight;
      const Tensor<Real, D> metric = map_.metric(q);
      const ScalarSample<Real, D> s{
          state_.scalar[q][0],
          rate_[q] - place.of<Real>(input.source),
          state_.gradient(q, inverse),
          input.diffusive_residual ? trace(state_.flux.gradient(q, inverse)) : Real{},
          rate_[q],
          known_rate_[q]};
      auto at = stabilize_scalar(velocity_[q], diffusivities_[q], s, metric, input, place);
      at.u_bar = at.u + drift_at<Real, D>(input, place);
      state_.set_terms(q, scalar_integrand(at, s), inverse, weight);
      fastest = simd::max(fastest, squared_length(at.u, metric));
      if (frozen != nullptr)
        freeze(FrozenScalarPoint<Real, D>{inverse, weight, at}, grid_.size(), q, place.first,
               *frozen);
    }
    return simd::largest(fastest);
  }

  GaussGrid grid_;
  GridMap<D> map_;
  ScalarGrid<double, D> state_;
  ScalarGrid<MatrixValue, D> change_;
  GridField<double, D, D> velocity_;
  std::vector<Real> rate_;
  std::vector<Real> known_rate_;
  std::vector<Real> diffusivities_;
};

}  // namespace
}  // namespace kernel

std::unique_ptr<ScalarCells> make_scalar_cells(const HighOrderBlock& block) {
  if (dimension_of(block.shape) == 2) return std::make_unique<kernel::ScalarCellsIn<2>>(block);
  return std::make_unique<kernel::ScalarCellsIn<3>>(block);
}

}  // namespace rotini
