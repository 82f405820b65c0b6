#include "element_kernels/flow_kernels.hpp"

#include <numeric>

#include "phasta_core/algebra/block_matrix.hpp"
#include "phasta_core/algebra/nodal_gradient.hpp"
#include "phasta_core/basis/cell_map.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

constexpr FlowCoefficients fluid{.density = 1.3, .viscosity = 0.02, .tau_rate = 7};

/// Fields that are smooth functions of position, on a small mesh.
struct Fields {
  explicit Fields(Mesh given)
      : mesh(std::move(given)),
        space(self(), mesh),
        dim(mesh.dimension),
        state(wavy(dim + 1, 0)),
        inertia(wavy(dim, 10)),
        stress(wavy(symmetric_size(dim), 20)) {}

  [[nodiscard]] std::vector<double> wavy(int width, int phase) const {
    std::vector<double> field = space.zeros(width);
    for (int i = 0; i < count(field); ++i) {
      const int c = phase + (i % width);
      field[i] = std::sin(dot(space.position(i / width), {1.0 + (c % 3), 2.0 - (c % 2), 1.5}) + c);
    }
    return field;
  }

  [[nodiscard]] std::vector<double> residual(BlockMatrix* tangent = nullptr, double shift = 0,
                                             const FaceTerms* faces = nullptr) const {
    std::vector<double> rows;
    for (LocalIndex node = 0; node < space.nodes(); ++node) {
      for (const auto part :
           std::array<std::span<const double>, 4>{state, inertia, stress, space.coordinates()}) {
        const std::size_t width = part.size() / space.nodes();
        std::ranges::copy(part.subspan(node * width, width), std::back_inserter(rows));
      }
    }
    const FlowInput input{
        {space.coordinates().data(), state.data(), rows.data()}, fluid, {.shift = shift}};
    std::vector<double> result = space.zeros(dim + 1);
    for (int b = 0; b < count(space.blocks()); ++b) {
      flow_kernels(space.blocks()[b].shape)
          .volume_terms(space.blocks()[b], input, result.data(),
                        tangent != nullptr ? tangent->block_target(b) : MatrixTarget{});
    }
    for (int b = 0; faces != nullptr && b < count(space.face_blocks()); ++b) {
      flow_kernels(space.face_blocks()[b].shape)
          .face_terms(space.face_blocks()[b], input, *faces, result.data(),
                      tangent != nullptr ? tangent->face_target(b) : MatrixTarget{});
    }
    return result;
  }

  [[nodiscard]] std::vector<double> by_vertex(const std::vector<double>& field) const {
    std::vector<double> sorted(field.size());
    for (int i = 0; i < count(field); ++i) {
      sorted[i] = field[flat(space.node_of_vertex(i / (dim + 1)), dim + 1, i % (dim + 1))];
    }
    return sorted;
  }

  Mesh mesh;
  Space space;
  int dim;
  std::vector<double> state;
  std::vector<double> inertia;
  std::vector<double> stress;
};

double contract(const Mat3& a, const Mat3& b) {
  return dot(a[0], b[0]) + dot(a[1], b[1]) + dot(a[2], b[2]);
}

Mat3 scaled(double s, const Mat3& m) { return {s * m[0], s * m[1], s * m[2]}; }

/// G = J⁻ᵀ K J⁻¹ with a constant K for each shape.
Mat3 metric(Shape shape, const Mat3& inverse_transposed) {
  Mat3 k = Mat3::identity();
  if (shape == Shape::triangle || shape == Shape::prism) k = {{4, 2, 0}, {2, 4, 0}, {0, 0, 1}};
  if (shape == Shape::tetrahedron)
    k = scaled(std::pow(2, 4.0 / 3), {{2, 1, 1}, {1, 2, 1}, {1, 1, 2}});
  if (dimension_of(shape) == 2) k[2][2] = 0;
  return inverse_transposed * k * transposed(inverse_transposed);
}

/// The weak form of docs/method.md at one point of one cell, written out plainly.
void add_plain_terms(const Fields& f, LocalIndex cell, const QuadraturePoint& point,
                     std::vector<double>& result) {
  const Shape shape = f.mesh.cells[cell].shape;
  const std::vector<LocalIndex> nodes = f.space.nodes_of(cell);
  const VertexModes modes = vertex_modes(shape, point.point);
  const Mat3 jacobian = map_point(shape, points_of(f.mesh, f.mesh.cells[cell]), modes).jacobian;
  const Mat3 to_physical = scaled(1 / determinant(jacobian), cofactors(jacobian));
  Vec3 u;
  Vec3 inertia;
  Vec3 forces;
  Mat3 grad_u;
  double p = 0;
  for (int a = 0; a < count(nodes); ++a) {
    const Vec3 gradient = to_physical * modes.gradient[a];
    const Vec3 u_a = load_vector(f.state, nodes[a], f.dim + 1, f.dim);
    const double p_a = f.state[flat(nodes[a], f.dim + 1, f.dim)];
    u += modes.value[a] * u_a;
    p += modes.value[a] * p_a;
    inertia += modes.value[a] * load_vector(f.inertia, nodes[a], f.dim, f.dim);
    grad_u = grad_u + outer(u_a, gradient);
    forces += p_a * gradient;
    for (int i = 0; i < f.dim * f.dim; ++i) {
      forces[i / f.dim] -=
          gradient[i % f.dim] *
          f.stress[flat(nodes[a], symmetric_size(f.dim), symmetric_index(i / f.dim, i % f.dim))];
    }
  }
  const double rho = fluid.density;
  const Mat3 g = metric(shape, to_physical);
  const Vec3 l = inertia + rho * (grad_u * u) + forces;
  const double tau_m = 1 / std::sqrt(std::pow(fluid.tau_rate, 2) + dot(u, g * u) +
                                     (36 * std::pow(fluid.viscosity / rho, 2) * contract(g, g)));
  const double tau_c = rho / (8 * tau_m * contract(g, Mat3::identity()));
  const double tau_bar = tau_m / std::sqrt(dot(l, g * l));
  const Vec3 u_bar = u - tau_m / rho * l;
  const Mat3 flux = scaled(fluid.viscosity, grad_u + transposed(grad_u)) +
                    scaled((tau_c * contract(grad_u, Mat3::identity())) - p, Mat3::identity()) +
                    outer(tau_m * l, u) + outer(tau_bar * (grad_u * l), l);
  const double weight = point.weight * determinant(jacobian);
  for (int a = 0; a < count(nodes); ++a) {
    const Vec3 gradient = to_physical * modes.gradient[a];
    const Vec3 momentum = modes.value[a] * (inertia + rho * (grad_u * u_bar)) + flux * gradient;
    for (int i = 0; i < f.dim; ++i) result[flat(nodes[a], f.dim + 1, i)] += weight * momentum[i];
    result[flat(nodes[a], f.dim + 1, f.dim)] -= weight * dot(gradient, u_bar);
  }
}

using FlowKernel = ShapeTest;
FOR_ALL_SHAPES(FlowKernel);

TEST_P(FlowKernel, ResidualIsTheWeakFormAsWritten) {
  const Fields fields(distorted_box(shape(), 3));
  std::vector<double> expected = fields.space.zeros(dimension() + 1);
  for (LocalIndex cell = 0; cell < count(fields.mesh.cells); ++cell) {
    for (const QuadraturePoint& point : symmetric_rule(shape()))
      add_plain_terms(fields, cell, point, expected);
  }
  EXPECT_THAT(fields.residual(), near(expected, 1e-13));

  const Sparsity sparsity(fields.space);
  BlockMatrix tangent(sparsity, dimension() + 1, Quantity::vector);
  EXPECT_THAT(fields.residual(&tangent), near(expected, 1e-13));
}

TEST_P(FlowKernel, ResidualDoesNotDependOnVertexOrder) {
  const FaceTerms outflow{.traction = Traction::outflow, .backflow = 0.5};
  const Fields first(distorted_box(shape(), 3));
  const Fields second(with_shuffled_vertices(first.mesh, 7));
  EXPECT_THAT(first.by_vertex(first.residual(nullptr, 0, &outflow)),
              near(second.by_vertex(second.residual(nullptr, 0, &outflow)), 1e-13));
}

// The terms that the tangent leaves out are all multiplied by L or by ∇u.
TEST_P(FlowKernel, TangentIsTheDerivativeAboutAUniformFlow) {
  constexpr double shift = 6;
  const FaceTerms outflow{.traction = Traction::outflow};
  Fields fields(distorted_box(shape(), 3));
  const int width = dimension() + 1;
  const std::vector<double> direction = fields.wavy(width, 5);
  std::ranges::fill(fields.stress, 0);
  const auto move_to = [&](double distance) {
    for (int i = 0; i < count(direction); ++i) {
      fields.state[i] = 0.4 + (0.3 * (i % width)) + (distance * direction[i]);
      if (i % width == dimension()) continue;
      fields.inertia[flat(i / width, dimension(), i % width)] =
          fluid.density * shift * distance * direction[i];
    }
  };
  move_to(0);
  const Sparsity sparsity(fields.space);
  BlockMatrix tangent(sparsity, width, Quantity::vector);
  const std::vector<double> base = fields.residual(&tangent, shift, &outflow);
  std::vector<double> product(direction.size());
  tangent.multiply(direction, product);

  move_to(1e-7);
  std::vector<double> difference = fields.residual(nullptr, 0, &outflow);
  for (std::size_t i = 0; i < base.size(); ++i) difference[i] = (difference[i] - base[i]) / 1e-7;
  EXPECT_THAT(product, near(difference, 2e-6));
}

TEST_P(FlowKernel, MeasuresOfALinearFlow) {
  Fields fields(distorted_box(shape(), 3));
  const int width = dimension() + 1;
  for (int i = 0; i < count(fields.state); ++i) {
    fields.state[i] =
        i % width == 0 ? 3 * fields.space.position(i / width)[1] : 0;  // u = (3y, 0, 0)
  }
  const FlowInput input{{fields.space.coordinates().data(), fields.state.data()}, fluid};
  std::vector<double> volumes = fields.space.zeros(1);
  std::vector<double> moments = fields.space.zeros(symmetric_size(dimension()));
  FlowMeasures measures;
  const Sparsity sparsity(fields.space);
  std::vector<double> weights(flat(sparsity.entries(), dimension()));
  for (int b = 0; const ElementBlock& block : fields.space.blocks()) {
    flow_kernels(shape()).volumes(block, input, volumes.data());
    flow_kernels(shape()).gradient_weights(block, input.fields.coordinates,
                                           {weights.data(), sparsity.block_entries(b++)});
    flow_kernels(shape()).measure(block, input, measures);
  }
  NodalGradient(sparsity, weights).symmetric_moments(fields.state, moments);
  EXPECT_NEAR(std::accumulate(volumes.begin(), volumes.end(), 0.0), 1, 1e-13);
  EXPECT_NEAR(measures.kinetic_energy, 1.5 * fluid.density, 1e-4);
  for (int i = 0; i < count(moments); ++i) {
    const int size = symmetric_size(dimension());
    EXPECT_NEAR(moments[i] / volumes[i / size], i % size == symmetric_index(0, 1) ? 3 : 0, 1e-12);
  }
}

}  // namespace
}  // namespace rotini::test
