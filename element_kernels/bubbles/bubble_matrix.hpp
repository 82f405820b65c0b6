#pragma once

#include "element_kernels/bubbles/bubble_cell.hpp"

namespace rotini::kernel {

/// The element matrices of one batch: the derivative of the residual with respect to the values at
/// the nodes. Too large for the stack.
template <Shape S, int Order>
class BubbleMatrix {
 public:
  using Cell = BubbleCell<S, Order>;
  using Real = typename Cell::Real;
  static constexpr int dim = Cell::dim;
  static constexpr int width = Cell::width;
  static constexpr int nshl = Cell::nshl;
  static constexpr int centre = Cell::centre;
  static constexpr int size = nshl * width;
  using Row = std::array<Real, size>;

  void fill(const Cell& cell, const BubbleInput& input) {
    const auto geometry = cell.geometry(input);
    const auto flow = cell.flow(input, geometry);
    for (int q = 0; q < Cell::points; ++q) set_point(q, geometry[q], flow[q], input);
    for (int a = 0; a < nshl; ++a) {
      for (int b = 0; b < nshl; ++b)
        set_momentum(a, b, input.fluid.model.varies() && input.linearization.is_exact);
    }
    for (int a = 0; a < nshl; ++a) set_pressures(a, geometry);
    if constexpr (Order == 2) eliminate_gradient(geometry, input);
    to_lagrange_functions();
  }

  /// Equation i of node a is row a `width` + i, and the same for the unknowns.
  Row& operator[](int row) { return rows_[row]; }

 private:
  /// Of one function at one point. A test's factors have the weight.
  struct Terms {
    Vector<Real, dim> gradient;
    Real test_value;
    Real test_streamline;             ///< ρ τ c·∇N
    Vector<Real, dim> test_gradient;  ///< μ ∇N
    Real test_hoop;                   ///< 2 μ N/r²
    Vector<Real, dim> test_strain;    ///< 2 S : ∇(N e_i)
    Real along;                       ///< c·∇N
    Real material;                    ///< ρ (σ N + c·∇N)
    Vector<Real, dim> thickening;     ///< the change in μ with N e_j
  };

  void set_point(int q, const typename Cell::Geometry& at, const typename Cell::Flow& flow,
                 const BubbleInput& input) {
    const FlowCoefficients& fluid = input.fluid;
    const auto [shift, damping, newton, is_exact] = input.linearization;
    stretching_[q] = (newton * fluid.density) * flow.grad_u;
    Real tau{};
    if (!is_exact) {
      tau = 1.0 / simd::sqrt((shift * shift) + squared_steady_rate(flow.carrier, Cell::metric(at),
                                                                   flow.viscosity, fluid));
    }
    Tensor<Real, dim> viscosity_slopes{};  // ∂μ/∂∇u
    for (int k = 0; is_exact && fluid.model.varies() && k < dim * dim; ++k) {
      auto grad_u = without_slope(flow.grad_u);
      grad_u[k / dim][k % dim].slope += 1;
      viscosity_slopes[k / dim][k % dim] =
          newton * viscosity_at(grad_u, Cell::metric(at), fluid).slope;
    }
    const Tensor<Real, dim> strain = viscous_stress(flow.grad_u, at.weight);
    for (int a = 0; a < nshl; ++a) {
      const double value = Cell::table().values[q][a];
      const Vector<Real, dim> gradient = Cell::gradient(at, q, a);
      const Real along = dot(flow.carrier, gradient);
      const Real hoop = (2 * value) * at.weight * at.hoop * at.hoop;
      terms_[a][q] = {.gradient = gradient,
                      .test_value = value * at.weight,
                      .test_streamline = fluid.density * at.weight * tau * along,
                      .test_gradient = (at.weight * flow.viscosity) * gradient,
                      .test_hoop = hoop * flow.viscosity,
                      .test_strain = times(strain, gradient),
                      .along = along,
                      .material = fluid.density * ((shift * value) + along),
                      .thickening = times(viscosity_slopes, gradient)};
      terms_[a][q].test_strain[1] += hoop * flow.u[1];
    }
  }

  void set_momentum(int a, int b, bool viscosity_varies) {
    Tensor<Real, dim> block{};
    Real diagonal{};
    for (int q = 0; q < Cell::points; ++q) {
      const Terms& test = terms_[a][q];
      const Terms& trial = terms_[b][q];
      const double value = Cell::table().values[q][b];
      const Real carried = (b < centre ? value : 0) * test.test_value;
      diagonal += (test.test_value * trial.material) + (test.test_streamline * trial.along) +
                  dot(test.test_gradient, trial.gradient);
      block = tensor_of<dim>([&](int i, int j) {
        return block[i][j] + (test.test_gradient[j] * trial.gradient[i]) +
               (carried * stretching_[q][i][j]);
      });
      if (dim == 2) block[1][1] += value * test.test_hoop;
      if (viscosity_varies)
        block = vector_of<dim>(
            [&](int i) { return block[i] + test.test_strain[i] * trial.thickening; });
    }
    for (int i = 0; i < width; ++i) {
      for (int j = 0; j < width; ++j)
        rows_[(a * width) + i][(b * width) + j] = i < dim && j < dim ? block[i][j] : Real{};
      if (i < dim) rows_[(a * width) + i][(b * width) + i] += diagonal;
    }
  }

  /// D and G = −Dᵀ for the velocity of node a, and its moments against g.
  void set_pressures(int a, const std::array<typename Cell::Geometry, Cell::points>& geometry) {
    Tensor<Real, width> moments{};  // of div(N e_i), against each function of the pressure
    for (int q = 0; q < Cell::points; ++q) {
      const auto& values = Cell::table().values[q];
      const auto divergence = extended(
          geometry[q].weight * Cell::divergence(geometry[q], values[a], terms_[a][q].gradient),
          Real{});
      moments = vector_of<width>([&](int m) {
        if constexpr (Order == 1)
          return moments[m] + values[m] * divergence;
        else
          return moments[m] + (m < dim ? geometry[q].offset[m % dim] * divergence : divergence);
      });
    }
    for (int m = 0; m < width; ++m) {
      if (Order == 2 && m < dim) {
        gradient_moments_[a][m] = head<dim>(moments[m]);
        continue;
      }
      const int pressure = ((Order == 1 ? m : centre) * width) + dim;
      for (int i = 0; i < dim; ++i) {
        rows_[pressure][(a * width) + i] = moments[m][i];
        rows_[(a * width) + i][pressure] = -moments[m][i];
      }
    }
  }

  void eliminate_gradient(const std::array<typename Cell::Geometry, Cell::points>& geometry,
                          const BubbleInput& input) {
    const GradientElimination<S> elimination(geometry, input);
    for (int a = 0; a < centre; ++a) {
      for (int j = 0; j < dim; ++j) {
        const auto factors = sum_of<dim>(
            [&](int k) { return gradient_moments_[a][k][j] * elimination.from_load[k]; });
        for (int column = 0; column < size; ++column) {
          rows_[(a * width) + j][column] -=
              sum_of<dim>([&](int i) { return factors[i] * rows_[(centre * width) + i][column]; });
        }
      }
    }
    for (int k = 0; k < dim; ++k) {
      for (int column = 0; column < size; ++column) {
        rows_[(centre * width) + k][column] =
            column % width < dim
                ? elimination.scale * gradient_moments_[column / width][k][column % width]
                : Real{};
      }
    }
  }

  /// Node a's is M_a less its share of B.
  void to_lagrange_functions() {
    for (int a = 0; a < centre; ++a) {
      const double share = Cell::table().shares[a];
      for (int i = 0; i < dim; ++i) {
        const int own = (a * width) + i;
        const int bubble = (centre * width) + i;
        for (Row& row : rows_) row[own] -= share * row[bubble];
        for (int column = 0; Order == 1 && column < size; ++column)
          rows_[own][column] -= share * rows_[bubble][column];
      }
    }
  }

  std::array<Row, size> rows_;
  std::array<std::array<Terms, Cell::points>, nshl> terms_;
  std::array<Tensor<Real, dim>, Cell::points> stretching_;  ///< ρ ∇u
  std::array<Tensor<Real, dim>, nshl> gradient_moments_;    ///< ∫ (x − x_c)_k div(N e_j)
};

}  // namespace rotini::kernel
