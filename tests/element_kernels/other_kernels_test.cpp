// The scalar, high-order and plane kernels against the weak forms as written.

#include "element_kernels/high_order/flow_cells.hpp"
#include "element_kernels/high_order/scalar_cells.hpp"
#include "element_kernels/planes/plane_cells.hpp"
#include "phasta_core/algebra/block_matrix.hpp"
#include "tests/support/helpers.hpp"
#include "tests/support/plain_forms.hpp"

namespace rotini::test {
namespace {

constexpr FlowCoefficients fluid{
    .density = 1.3, .viscosity = 0.02, .tau_rate = 7, .reconstructs_stress = false};
constexpr double shift = 6;
constexpr PlainScalar scalar;
constexpr PlainScalar sourceless{.source = 0};
constexpr ScalarData scalar_data{.diffusivity = {.constant = scalar.diffusivity},
                                 .reaction = {.constant = scalar.reaction},
                                 .source = {.constant = scalar.source},
                                 .shift = shift};

std::vector<double> times(double factor, std::vector<double> table) {
  for (double& value : table) value *= factor;
  return table;
}

using ScalarKernel = ShapeTest;
FOR_ALL_SHAPES(ScalarKernel);

TEST_P(ScalarKernel, ResidualAndTangentAreTheWeakFormAsWritten) {
  const Mesh mesh = distorted_box(shape(), 3);
  const Space space(self(), mesh);
  const int d = dimension();
  const std::vector<double> values = wavy(space, 1, 0);
  const std::vector<double> rates = wavy(space, 1, 4);
  const std::vector<double> velocity = wavy(space, d, 7);
  const ScalarRow row(d);
  std::vector<double> rows = space.zeros(row.width);
  for (LocalIndex node = 0; node < space.nodes(); ++node) {
    store_vector({values[node], rates[node], 0}, rows, node, row.width, 2);
    std::copy_n(&velocity[flat(node, d)], d, &rows[flat(node, row.width, row.velocity)]);
    std::copy_n(space.position(node).begin(), d, &rows[flat(node, row.width, row.position)]);
  }
  const NodeRows node_rows = NodeRows::of<ScalarRow>(rows, d, Precision::full);
  const Sparsity sparsity(space);
  BlockMatrix tangent(sparsity, 1, Quantity::scalar);
  std::vector<double> residual = space.zeros(1);
  for (int b = 0; const ElementBlock& block : space.blocks())
    scalar_kernels(block.shape)
        .volume_terms(block, {scalar_data, &node_rows}, residual.data(), tangent.block_target(b++));
  const std::vector<PlainPoint> points = plain_points(space);
  EXPECT_THAT(residual, near(scalar.residual(points, d, values, rates, velocity), 1e-13));

  std::vector<double> change = wavy(space, 1, 2);
  std::vector<double> product = space.zeros(1);
  tangent.multiply(change, product);
  EXPECT_THAT(product,
              near(sourceless.residual(points, d, change, times(shift, change), velocity), 1e-6));
}

/// Distorted cells of order 3.
struct HighOrderCells {
  explicit HighOrderCells(Shape shape)
      : mesh(distorted_box(shape, 2)),
        space(self(), Lattice(self(), mesh, {3, false})),
        cells(space, {}, Family::modal),
        points(plain_points(cells)) {}

  Mesh mesh;
  Space space;
  HighOrderSpace cells;
  std::vector<PlainPoint> points;
};

using HighOrderKernel = ShapeTest;
FOR_ALL_SHAPES(HighOrderKernel);

TEST_P(HighOrderKernel, FlowIsTheWeakFormAndItsDerivativeWithTauFrozen) {
  const HighOrderCells on(shape());
  const int d = dimension();
  const std::vector<double> state = wavy(on.space, d + 1, 0);
  const std::vector<double> inertia = wavy(on.space, d + 1, 10);
  const std::vector<double> change = wavy(on.space, d + 1, 5);
  std::vector<double> coefficients = state;
  std::vector<double> rate = times(1 / fluid.density, inertia);
  for (auto* table : {&coefficients, &rate})
    on.cells.to_coefficients(*table, d + 1, Quantity::vector);

  std::vector<double> residual(state.size());
  const std::vector<MatrixValue> in(change.begin(), change.end());
  std::vector<MatrixValue> out(state.size());
  for (const HighOrderBlock& block : on.cells.blocks()) {
    const std::unique_ptr<FlowCells> kernel = make_flow_cells(block, Family::modal);
    FrozenState frozen;
    kernel->add_residual(block, {coefficients.data(), rate.data(), nullptr, fluid, false},
                         residual.data(), &frozen);
    kernel->add_product(block, {&frozen, fluid, {.shift = shift}}, in.data(), out.data());
  }
  std::vector<double> expected(state.size());
  for (const PlainPoint& point : on.points) {
    const PlainFlow flow = flow_at(point, d, state, inertia);
    const PlainTerms terms = flow_terms(flow, flow, point.metric, fluid);
    // In the residual, continuity is integrated by parts.
    add_flow_terms(point, {terms.source, terms.flux, 0, flow.u + terms.subscale}, d, expected);
  }
  EXPECT_THAT(residual, near(expected, 1e-12));
  EXPECT_THAT(std::vector<double>(out.begin(), out.end()),
              near(frozen_derivative(on.points, d, state, inertia, change, shift, fluid), 3e-6));
}

TEST_P(HighOrderKernel, ScalarIsTheWeakFormAndItsDerivative) {
  const HighOrderCells on(shape());
  const int d = dimension();
  const std::vector<double> values = wavy(on.space, 1, 0);
  const std::vector<double> rates = wavy(on.space, 1, 4);
  const std::vector<double> velocity = wavy(on.space, d, 7);
  const std::vector<double> change = wavy(on.space, 1, 2);
  std::vector<double> residual(values.size());
  const std::vector<MatrixValue> in(change.begin(), change.end());
  std::vector<MatrixValue> out(values.size());
  for (const HighOrderBlock& block : on.cells.blocks()) {
    const std::unique_ptr<ScalarCells> kernel = make_scalar_cells(block);
    ScalarCells::Frozen frozen;
    kernel->add_residual(
        block, {scalar_data, values.data(), rates.data(), rates.data(), velocity.data(), false},
        residual.data(), &frozen);
    kernel->add_product(block, {&frozen, shift, false}, in.data(), out.data());
  }
  EXPECT_THAT(residual, near(scalar.residual(on.points, d, values, rates, velocity), 1e-12));
  EXPECT_THAT(
      std::vector<double>(out.begin(), out.end()),
      near(sourceless.residual(on.points, d, change, times(shift, change), velocity), 3e-6));
}

// One sample along z, of fields with three components and with derivatives by z.
TEST(PlaneKernel, FlowAndScalarAreTheWeakFormsAsWritten) {
  for (const Shape shape : {Shape::triangle, Shape::quadrilateral}) {
    HighOrderCells on(shape);
    const Sample sample{.weight = 1, .metric = 50};
    const std::vector<double> state = wavy(on.space, 4, 0);
    const std::vector<double> by_z = wavy(on.space, 4, 6);
    const std::vector<double> inertia = wavy(on.space, 4, 11);
    const std::array of_scalar{wavy(on.space, 1, 1), wavy(on.space, 1, 2), wavy(on.space, 1, 3)};
    // What multiplies the test functions and their derivatives by z, of the flow and of the scalar.
    std::array found{on.space.zeros(4), on.space.zeros(4), on.space.zeros(1), on.space.zeros(1)};
    std::array expected = found;
    for (const HighOrderBlock& block : on.cells.blocks()) {
      const std::unique_ptr<PlaneCells> kernel = make_plane_cells(block);
      kernel->add_terms({&block}, kernel::PlaneFlow{fluid},
                        {{&sample, 1}, state.data(), by_z.data(), nullptr, inertia.data()},
                        found[0].data(), found[1].data());
      kernel->add_terms({&block}, kernel::PlaneScalar{scalar_data, {}, false},
                        {{&sample, 1},
                         of_scalar[0].data(),
                         of_scalar[1].data(),
                         nullptr,
                         of_scalar[2].data(),
                         nullptr,
                         state.data()},
                        found[2].data(), found[3].data());
    }
    for (PlainPoint& point : on.points) {
      point.metric[2][2] = sample.metric;
      PlainFlow flow = flow_at(point, 3, state, inertia);
      flow.grad_u = flow.grad_u + outer(point.value(by_z, 4, 0, 3), {0, 0, 1});
      flow.forces[2] = point.value(by_z, 4, 3, 1)[0];
      const PlainTerms terms = flow_terms(flow, flow, point.metric, fluid);
      add_flow_terms(point, terms, 3, expected[0]);
      add_flow_terms(point,
                     {.source = terms.flux * Vec3(0, 0, 1), .divergence = -terms.subscale[2]}, 3,
                     expected[1]);

      const auto at = [&](int k) { return point.value(of_scalar[k], 1, 0, 1)[0]; };
      const auto [strong, flux] =
          scalar.terms(at(0), at(2), point.gradient(of_scalar[0], 1, 0, 1)[0] + Vec3(0, 0, at(1)),
                       flow.u, point.metric);
      for (int a = 0; a < count(point.nodes); ++a) {
        expected[2][point.nodes[a]] +=
            point.weight * ((point.values[a] * strong) + dot(point.gradients[a], flux));
        expected[3][point.nodes[a]] += point.weight * point.values[a] * flux[2];
      }
    }
    for (int k = 0; k < 4; ++k) EXPECT_THAT(found[k], near(expected[k], 1e-12)) << k;
  }
}

}  // namespace
}  // namespace rotini::test
