#include "element_kernels/flow_kernels.hpp"

#include <numeric>

#include "phasta_core/algebra/block_matrix.hpp"
#include "phasta_core/algebra/nodal_gradient.hpp"
#include "phasta_core/basis/cell_map.hpp"
#include "tests/support/helpers.hpp"
#include "tests/support/plain_forms.hpp"

namespace rotini::test {
namespace {

constexpr FlowCoefficients fluid{.density = 1.3, .viscosity = 0.02, .tau_rate = 7};

/// Fields that are smooth functions of position, on a small mesh.
struct Fields {
  explicit Fields(Mesh given)
      : mesh(std::move(given)),
        space(self(), mesh),
        dim(mesh.dimension),
        state(wavy(space, dim + 1, 0)),
        inertia(wavy(space, dim, 10)),
        stress(wavy(space, symmetric_size(dim), 20)) {}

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
    const NodeRows node_rows = NodeRows::of<FlowRow>(rows, dim, precision);
    const FlowInput input{.fields = {space.coordinates().data(), state.data(), &node_rows},
                          .coefficients = fluid,
                          .linearization = {.shift = shift}};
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
  Precision precision = Precision::full;
};

/// ρ a − f, with the width of a state.
std::vector<double> padded_inertia(const Fields& f) {
  std::vector<double> table = f.space.zeros(f.dim + 1);
  for (LocalIndex node = 0; node < f.space.nodes(); ++node)
    store_vector(load_vector(f.inertia, node, f.dim, f.dim), table, node, f.dim + 1, f.dim);
  return table;
}

/// With the reconstructed stress, and with continuity integrated by parts.
std::vector<double> plain_residual(const Fields& f) {
  const std::vector<double> inertia = padded_inertia(f);
  std::vector<double> residual = f.space.zeros(f.dim + 1);
  for (const PlainPoint& point : plain_points(f.space)) {
    PlainFlow flow = flow_at(point, f.dim, f.state, inertia);
    for (int i = 0; i < f.dim * f.dim; ++i) {
      flow.forces[i / f.dim] -= point.gradient(
          f.stress, symmetric_size(f.dim), symmetric_index(i / f.dim, i % f.dim), 1)[0][i % f.dim];
    }
    const PlainTerms terms = flow_terms(flow, flow, point.metric, fluid);
    add_flow_terms(point, {terms.source, terms.flux, 0, flow.u + terms.subscale}, f.dim, residual);
  }
  return residual;
}

using FlowKernel = ShapeTest;
FOR_ALL_SHAPES(FlowKernel);

TEST_P(FlowKernel, ResidualIsTheWeakFormAsWritten) {
  const Fields fields(distorted_box(shape(), 3));
  const std::vector<double> expected = plain_residual(fields);
  EXPECT_THAT(fields.residual(), near(expected, 1e-13));

  const Sparsity sparsity(fields.space);
  BlockMatrix tangent(sparsity, dimension() + 1, Quantity::vector);
  EXPECT_THAT(fields.residual(&tangent), near(expected, 1e-13));
}

TEST_P(FlowKernel, SinglePrecisionGivesTheSameFarFromTheOrigin) {
  Mesh mesh = distorted_box(shape(), 3);
  for (Vec3& point : mesh.points) point += Vec3(1e5, -3e4, dimension() == 3 ? 7e4 : 0);
  Fields fields(std::move(mesh));
  const Sparsity sparsity(fields.space);
  const auto values_of_tangent = [&] {
    BlockMatrix tangent(sparsity, dimension() + 1, Quantity::vector);
    EXPECT_THAT(fields.residual(&tangent, 5), near(plain_residual(fields), 1e-5));
    return std::vector<double>(tangent.block(0), tangent.block(sparsity.entries()));
  };
  const std::vector<double> in_full = values_of_tangent();
  fields.precision = Precision::single;
  EXPECT_THAT(values_of_tangent(), near(in_full, 1e-4));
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
  const std::vector<double> direction = wavy(fields.space, width, 5);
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

TEST_P(FlowKernel, TangentIsTheDerivativeAtAnyStateWithTauFrozen) {
  constexpr double shift = 6;
  Fields fields(distorted_box(shape(), 3));
  std::ranges::fill(fields.stress, 0);
  const Sparsity sparsity(fields.space);
  BlockMatrix tangent(sparsity, dimension() + 1, Quantity::vector);
  std::ignore = fields.residual(&tangent, shift);
  std::vector<double> change = wavy(fields.space, dimension() + 1, 5);
  std::vector<double> product(change.size());
  tangent.multiply(change, product);
  EXPECT_THAT(product, near(frozen_derivative(plain_points(fields.space), dimension(), fields.state,
                                              padded_inertia(fields), change, shift, fluid, true),
                            2e-6));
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
  const NodalGradient gradient(sparsity, weights);
  gradient.symmetric_moments(fields.state, moments);
  std::vector<double> scalar;  // s = 3y too
  for (int i = 0; i < count(fields.state); i += width) scalar.push_back(fields.state[i]);
  std::vector<double> of_scalar = fields.space.zeros(dimension());
  gradient.scalar_moments(scalar, of_scalar);
  for (int i = 0; i < count(of_scalar); ++i)
    EXPECT_NEAR(of_scalar[i] / volumes[i / dimension()], i % dimension() == 1 ? 3 : 0, 1e-12);
  EXPECT_NEAR(std::accumulate(volumes.begin(), volumes.end(), 0.0), 1, 1e-13);
  EXPECT_NEAR(measures.kinetic_energy, 1.5 * fluid.density, 1e-4);
  for (int i = 0; i < count(moments); ++i) {
    const int size = symmetric_size(dimension());
    EXPECT_NEAR(moments[i] / volumes[i / size], i % size == symmetric_index(0, 1) ? 3 : 0, 1e-12);
  }
}

}  // namespace
}  // namespace rotini::test
