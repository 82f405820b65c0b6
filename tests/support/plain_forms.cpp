#include "tests/support/plain_forms.hpp"

#include "phasta_core/basis/gauss_grid.hpp"

namespace rotini::test {
namespace {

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

/// Takes a point with the gradients and the weight of the reference cell to its own cell.
PlainPoint mapped_by(PlainPoint point, const Mat3& jacobian, Shape shape, int order) {
  const Mat3 to_physical = scaled(1 / determinant(jacobian), cofactors(jacobian));
  for (Vec3& gradient : point.gradients) gradient = to_physical * gradient;
  point.weight *= determinant(jacobian);
  point.metric = scaled(order * order, metric(shape, to_physical));
  return point;
}

Vec3 strong_residual(const PlainFlow& flow, double density) {
  return flow.inertia + density * (flow.grad_u * flow.u) + flow.forces;
}

}  // namespace

Vec3 PlainPoint::value(std::span<const double> table, int width, int first, int size) const {
  Vec3 sum;
  for (int a = 0; a < count(nodes); ++a)
    sum += values[a] * load_vector(table.subspan(first), nodes[a], width, size);
  return sum;
}

Mat3 PlainPoint::gradient(std::span<const double> table, int width, int first, int size) const {
  Mat3 sum;
  for (int a = 0; a < count(nodes); ++a)
    sum = sum + outer(load_vector(table.subspan(first), nodes[a], width, size), gradients[a]);
  return sum;
}

std::vector<PlainPoint> plain_points(const Space& space) {
  std::vector<PlainPoint> points;
  for (LocalIndex index = 0; const Cell& cell : space.mesh().cells) {
    const int size = vertex_count(cell.shape);
    for (const QuadraturePoint& rule : symmetric_rule(cell.shape)) {
      const VertexModes modes = vertex_modes(cell.shape, rule.point);
      points.push_back(mapped_by(
          {space.nodes_of(index),
           {modes.value.begin(), modes.value.begin() + size},
           {modes.gradient.begin(), modes.gradient.begin() + size},
           rule.weight},
          map_point(cell.shape, points_of(space.mesh(), cell), modes).jacobian, cell.shape, 1));
    }
    ++index;
  }
  return points;
}

std::vector<PlainPoint> plain_points(const HighOrderSpace& cells) {
  std::vector<PlainPoint> points;
  for (const HighOrderBlock& block : cells.blocks()) {
    const GaussGrid grid(block.shape, block.points_a_line());
    for (int k = 0; const MappedPoint& map : cells.grid_points(block)) {
      const GaussGrid::Point& rule = grid.points[k % grid.size()];
      const auto [values, gradients] = block.element->lagrange_at(rule.position);
      PlainPoint point{{}, values, gradients, rule.reference_weight()};
      for (int a = 0; a < block.nshl; ++a) point.nodes.push_back(block.ien(k / grid.size(), a));
      points.push_back(
          mapped_by(point, map.jacobian, block.shape, cells.space().lattice().order()));
      ++k;
    }
  }
  return points;
}

std::vector<double> wavy(const Space& space, int width, int phase) {
  std::vector<double> field = space.zeros(width);
  for (int i = 0; i < count(field); ++i) {
    const int c = phase + (i % width);
    field[i] = std::sin(dot(space.position(i / width), {1.0 + (c % 3), 2.0 - (c % 2), 1.5}) + c);
  }
  return field;
}

PlainFlow flow_at(const PlainPoint& point, int directions, std::span<const double> state,
                  std::span<const double> inertia) {
  const int width = directions + 1;
  return {point.value(state, width, 0, directions), point.value(state, width, directions, 1)[0],
          point.gradient(state, width, 0, directions), point.value(inertia, width, 0, directions),
          point.gradient(state, width, directions, 1)[0]};
}

PlainTerms flow_terms(const PlainFlow& flow, const PlainFlow& frozen, const Mat3& metric,
                      const FlowCoefficients& fluid) {
  const double rho = fluid.density;
  const double tau_m =
      1 / std::sqrt(std::pow(fluid.tau_rate, 2) + dot(frozen.u, metric * frozen.u) +
                    (36 * std::pow(fluid.viscosity / rho, 2) * contract(metric, metric)));
  const double tau_c = rho / (8 * tau_m * contract(metric, Mat3::identity()));
  const Vec3 subscale = -tau_m / rho * strong_residual(flow, rho);
  const Vec3 fine = -tau_m / rho * strong_residual(frozen, rho);
  const double tau_bar = rho / std::sqrt(dot(fine, metric * fine));
  const double divergence = contract(flow.grad_u, Mat3::identity());
  return {flow.inertia + rho * (flow.grad_u * (flow.u + subscale)),
          scaled(fluid.viscosity, flow.grad_u + transposed(flow.grad_u)) +
              scaled((tau_c * divergence) - flow.p, Mat3::identity()) +
              outer(-rho * subscale, frozen.u) + outer(tau_bar * (flow.grad_u * fine), fine),
          divergence, subscale, tau_m};
}

void add_flow_terms(const PlainPoint& point, const PlainTerms& terms, int directions,
                    std::span<double> residual) {
  for (int a = 0; a < count(point.nodes); ++a) {
    add_vector(point.weight * (point.values[a] * terms.source + terms.flux * point.gradients[a]),
               residual, point.nodes[a], directions + 1, directions);
    residual[flat(point.nodes[a], directions + 1, directions)] +=
        point.weight *
        ((point.values[a] * terms.divergence) - dot(point.gradients[a], terms.subscale));
  }
}

std::vector<double> frozen_derivative(std::span<const PlainPoint> points, int dimension,
                                      std::span<const double> state,
                                      std::span<const double> inertia,
                                      std::span<const double> change, double shift,
                                      const FlowCoefficients& fluid, bool drops_square) {
  constexpr double step = 1e-5;
  std::vector<double> derivative(state.size());
  for (const double distance : {-step, step}) {
    std::vector<double> moved(state.size());
    std::vector<double> pushed(state.size());
    for (std::size_t i = 0; i < state.size(); ++i) {
      moved[i] = state[i] + (distance * change[i]);
      pushed[i] = inertia[i] + (fluid.density * shift * distance * change[i]);
    }
    for (PlainPoint point : points) {
      const PlainFlow flow = flow_at(point, dimension, moved, pushed);
      const PlainFlow frozen = flow_at(point, dimension, state, inertia);
      PlainTerms terms = flow_terms(flow, frozen, point.metric, fluid);
      if (drops_square) {
        terms.source +=
            fluid.density * terms.tau_m * (frozen.grad_u * (frozen.grad_u * (flow.u - frozen.u)));
      }
      point.weight /= 2 * distance;
      add_flow_terms(point, terms, dimension, derivative);
    }
  }
  return derivative;
}

std::pair<double, Vec3> PlainScalar::terms(double value, double rate, const Vec3& gradient,
                                           const Vec3& u, const Mat3& metric) const {
  const double tau = 1 / std::sqrt((reaction * reaction) + dot(u, metric * u) +
                                   (9 * diffusivity * diffusivity * contract(metric, metric)));
  const double strong = rate + dot(u, gradient) + (reaction * value) - source;
  return {strong, diffusivity * gradient + tau * strong * u};
}

std::vector<double> PlainScalar::residual(std::span<const PlainPoint> points, int dimension,
                                          std::span<const double> values,
                                          std::span<const double> rates,
                                          std::span<const double> velocity) const {
  std::vector<double> sums(values.size());
  for (const PlainPoint& point : points) {
    const auto [strong, flux] =
        terms(point.value(values, 1, 0, 1)[0], point.value(rates, 1, 0, 1)[0],
              point.gradient(values, 1, 0, 1)[0], point.value(velocity, dimension, 0, dimension),
              point.metric);
    for (int a = 0; a < count(point.nodes); ++a)
      sums[point.nodes[a]] +=
          point.weight * ((point.values[a] * strong) + dot(point.gradients[a], flux));
  }
  return sums;
}

}  // namespace rotini::test
