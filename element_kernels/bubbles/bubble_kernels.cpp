#include "element_kernels/bubbles/bubble_kernels.hpp"

#include <memory>

#include "element_kernels/bubbles/bubble_matrix.hpp"

namespace rotini {
namespace kernel {
namespace {

template <Shape S, int Order>
struct BubbleLoops {
  using Cell = BubbleCell<S, Order>;
  using Real = typename Cell::Real;
  static constexpr int lanes = simd::lanes<Real>;
  static constexpr int dim = Cell::dim;
  static constexpr int width = Cell::width;
  static constexpr int centre = Cell::centre;
  static constexpr int kept = Order == 1 ? centre : Cell::nshl;
  static constexpr int interior = centre * width;  ///< the first of those rows and columns

  [[gnu::flatten]] static void pressure_integrals(const ElementBlock& block,
                                                  const BubbleInput& input, double* integrals) {
    for (int first = 0; first < block.npro; first += lanes) {
      const Cell cell(block, first);
      const auto geometry = cell.geometry(input);
      for (int a = Order == 1 ? 0 : centre; a < kept; ++a) {
        Vector<Real, 1> sum{};
        for (int q = 0; q < Cell::points; ++q)
          sum[0] += geometry[q].weight * (Order == 1 ? Cell::table().values[q][a] : 1);
        cell.add_row(sum, a, integrals);
      }
    }
  }

  /// The weak form is w·`source` + ∂w/∂ξ : `flux` + q `divergence`, each with the weight.
  struct Integrand {
    Vector<Real, dim> source;
    Tensor<Real, dim> flux;
    Real divergence;
  };
  using Integrands = std::array<Integrand, Cell::points>;

  static Integrand integrand(const typename Cell::Geometry& at, const typename Cell::Flow& flow,
                             const Vector<Real, dim>& inertia, double density) {
    const Real hoop_strain = at.hoop * flow.u[1];
    const Tensor<Real, dim> stress = viscous_stress(flow.grad_u, at.weight * flow.viscosity);
    Integrand terms{at.weight * (inertia + density * times(flow.grad_u, flow.carrier)),
                    vector_of<dim>([&](int k) { return times(stress, at.inverse[k]); }),
                    at.weight * (trace(flow.grad_u) + hoop_strain)};
    terms.source[1] += 2.0 * at.weight * flow.viscosity * hoop_strain * at.hoop;
    add_pressure(at, flow.p, terms);
    return terms;
  }

  static void add_pressure(const typename Cell::Geometry& at, const Real& p, Integrand& terms) {
    terms.flux = terms.flux - (at.weight * p) * at.inverse;
    terms.source[1] -= at.weight * p * at.hoop;
  }

  static Vector<Real, dim> momentum(const Integrands& terms, int a) {
    Vector<Real, dim> sum{};
    for (int q = 0; q < Cell::points; ++q) {
      sum = sum + Cell::table().values[q][a] * terms[q].source +
            sum_of<dim>([&](int k) { return Cell::table().slopes[q][a][k] * terms[q].flux[k]; });
    }
    return sum;
  }

  [[gnu::flatten]] static void residual(const ElementBlock& block, const BubbleInput& input,
                                        double* result, double* gradients) {
    for (int first = 0; first < block.npro; first += lanes) {
      const Cell cell(block, first);
      const auto geometry = cell.geometry(input);
      const auto flow = cell.flow(input, geometry);
      const auto inertia = cell.template coefficients<dim>(input.inertia);
      Integrands terms;  // NOLINT(cppcoreguidelines-pro-type-member-init)
      for (int q = 0; q < Cell::points; ++q)
        terms[q] = integrand(geometry[q], flow[q], Cell::template value<Cell::nshl>(inertia, q),
                             input.fluid.density);

      const Vector<Real, dim> of_bubble = momentum(terms, centre);
      if constexpr (Order == 1) {
        for (int a = 0; a < centre; ++a) {
          Real continuity{};
          for (int q = 0; q < Cell::points; ++q)
            continuity += Cell::table().values[q][a] * terms[q].divergence;
          cell.add_row(
              extended(momentum(terms, a) - Cell::table().shares[a] * of_bubble, continuity), a,
              result);
        }
        cell.add_row(extended(of_bubble, Real{}), centre, result);
      } else {
        const GradientElimination<S> elimination(geometry, input);
        const Vector<Real, dim> g = times(elimination.from_load, of_bubble);
        Vector<Real, width> continuity{};
        for (int q = 0; q < Cell::points; ++q) {
          add_pressure(geometry[q], dot(g, geometry[q].offset), terms[q]);
          continuity =
              continuity +
              terms[q].divergence * extended(elimination.scale * geometry[q].offset, 1.0 - Real{});
        }
        for (int a = 0; a < centre; ++a)
          cell.add_row(extended(momentum(terms, a), Real{}), a, result);
        cell.add_row(continuity, centre, result);
        if (gradients != nullptr) cell.add_row(g, centre, gradients);
      }
    }
  }

  [[gnu::flatten]] static void measure(const ElementBlock& block, const BubbleInput& input,
                                       FlowMeasures& measures) {
    for (int first = 0; first < block.npro; first += lanes) {
      const Cell cell(block, first);
      const auto geometry = cell.geometry(input);
      const auto state = cell.template coefficients<width>(input.state);
      Real energy{};
      Real fastest{};
      for (int q = 0; q < Cell::points; ++q) {
        const Vector<Real, dim> u = head<dim>(Cell::template value<Cell::nshl>(state, q));
        energy += geometry[q].weight * dot(u, u);
        fastest = simd::max(fastest, squared_length(u, Cell::metric(geometry[q])));
      }
      measures.add(input.fluid.density, simd::sum(energy, cell.active()), simd::largest(fastest));
    }
  }

  /// One batch's part of the `BubbleFactors`, as vectors with an entry for each i. They are the
  /// columns of K_ib, the rows of K_bi K_ii⁻¹, the columns of K_ii and the rows of K_ii⁻¹.
  enum Factor : std::uint8_t {
    couplings = 0,
    condensers = kept * width,
    own = 2 * kept * width,
    inverse = own + dim,
    factor_count = inverse + dim
  };

  static std::size_t place_of(int first, int factor) {
    return flat((first / lanes * factor_count) + factor, dim);
  }

  static Vector<Real, dim> load(const BubbleFactors& factors, int first, int factor) {
    return vector_of<dim>(
        [&](int i) { return simd::convert<double>(factors[place_of(first, factor) + i]); });
  }

  static void store(const Vector<Real, dim>& values, int first, int factor,
                    BubbleFactors& factors) {
    for (int i = 0; i < dim; ++i)
      factors[place_of(first, factor) + i] = simd::convert<MatrixValue>(values[i]);
  }

  /// Returns the size of K_ii.
  static Real condense_matrix(BubbleMatrix<S, Order>& local, int first, BubbleFactors& factors) {
    const auto column = [&](int c) {
      return vector_of<dim>([&](int i) { return local[interior + i][c]; });
    };
    const auto is_interior = [](int c) { return c >= interior && c < interior + dim; };
    const Tensor<Real, dim> own_columns =
        vector_of<dim>([&](int j) { return column(interior + j); });
    const Tensor<Real, dim> inverse_rows = InverseMap<Real, dim>(own_columns).rows;
    for (int i = 0; i < dim; ++i) {
      store(own_columns[i], first, own + i, factors);
      store(inverse_rows[i], first, inverse + i, factors);
    }
    for (int row = 0; row < kept * width; ++row) {
      if (is_interior(row)) continue;
      const auto condenser =
          sum_of<dim>([&](int j) { return local[row][interior + j] * inverse_rows[j]; });
      store(condenser, first, condensers + row, factors);
      store(column(row), first, couplings + row, factors);
      for (int c = 0; c < kept * width; ++c)
        local[row][c] = is_interior(c) ? Real{} : local[row][c] - dot(condenser, column(c));
    }
    for (int i = 0; i < dim; ++i) local[interior + i].fill(Real{});
    return simd::sqrt(squared_norm(own_columns) * (1.0 / dim));
  }

  static void tangent(const ElementBlock& block, const BubbleInput& input,
                      const MatrixTarget& matrix, BubbleFactors& factors, double* stiffness) {
    factors.assign(place_of(block.npro + lanes - 1, 0), BubbleFactors::value_type{});
    const auto local = std::make_unique_for_overwrite<BubbleMatrix<S, Order>>();
    for (int first = 0; first < block.npro; first += lanes) {
      const Cell cell(block, first);
      local->fill(cell, input);
      cell.add_row(Vector<Real, 1>{condense_matrix(*local, first, factors)}, centre, stiffness);
      for (int pair = 0; pair < kept * kept; ++pair) {
        const auto values = vector_of<width * width>([&](int k) {
          return rounded<MatrixValue>(
              (*local)[(pair / kept * width) + (k % width)][(pair % kept * width) + (k / width)]);
        });
        scatter_add(values, matrix.values, matrix.entries + flat(pair, block.stride(), first),
                    cell.active());
      }
    }
  }

  static void condense(const ElementBlock& block, const BubbleFactors& factors, double scale,
                       const double* in, double* out) {
    for (int first = 0; first < block.npro; first += lanes) {
      const Cell cell(block, first);
      const Vector<Real, dim> inner = scale * head<dim>(cell.template row<width>(in, centre));
      for (int a = 0; a < kept; ++a) {
        cell.add_row(vector_of<width>([&](int c) {
                       return dot(load(factors, first, condensers + (a * width) + c), inner);
                     }),
                     a, out);
      }
    }
  }

  /// K_ib x_b
  static Vector<Real, dim> coupled(const Cell& cell, const BubbleFactors& factors, int first,
                                   const double* x) {
    Vector<Real, dim> sum{};
    for (int a = 0; a < kept; ++a) {
      const Vector<Real, width> row = cell.template row<width>(x, a);
      sum = sum + sum_of<width>([&](int c) {
              return row[c] * load(factors, first, couplings + (a * width) + c);
            });
    }
    return sum;
  }

  static void expand(const ElementBlock& block, const BubbleFactors& factors,
                     const double* residual, double* x) {
    for (int first = 0; first < block.npro; first += lanes) {
      const Cell cell(block, first);
      const Vector<Real, dim> rest =
          head<dim>(cell.template row<width>(residual, centre)) + coupled(cell, factors, first, x);
      cell.add_row(extended(vector_of<dim>([&](int i) {
                              return -dot(load(factors, first, inverse + i), rest);
                            }),
                            Real{}),
                   centre, x);
    }
  }

  static void interior_product(const ElementBlock& block, const BubbleFactors& factors,
                               const double* in, double* out) {
    for (int first = 0; first < block.npro; first += lanes) {
      const Cell cell(block, first);
      const Vector<Real, width> inner = cell.template row<width>(in, centre);
      const auto of_own =
          sum_of<dim>([&](int j) { return inner[j] * load(factors, first, own + j); });
      cell.add_row(extended(coupled(cell, factors, first, in) + of_own, Real{}), centre, out);
    }
  }

  static constexpr BubbleKernels kernels{kept,    pressure_integrals, residual, tangent,
                                         measure, condense,           expand,   interior_product};
};

}  // namespace
}  // namespace kernel

const BubbleKernels& bubble_kernels(int dimension, int order) {
  using enum Shape;
  using kernel::BubbleLoops;
  static constexpr std::array all{
      BubbleLoops<triangle, 1>::kernels, BubbleLoops<triangle, 2>::kernels,
      BubbleLoops<tetrahedron, 1>::kernels, BubbleLoops<tetrahedron, 2>::kernels};
  return all.at(flat(dimension - 2, 2, order - 1));
}

}  // namespace rotini
