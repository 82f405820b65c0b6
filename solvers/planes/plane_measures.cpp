#include "solvers/planes/plane_measures.hpp"

#include "phasta_core/space/derived_fields.hpp"
#include "solvers/flow/output/wall_shear.hpp"

namespace rotini {
namespace {

constexpr int flow_width = 4;

/// Adds ∫ u·u of a [node][sample][column] table to `squares`. Returns the largest u·G u on this
/// rank.
double measure(const PlaneDomain& domain, std::span<const Sample> samples,
               std::span<const double> table, std::span<double> squares) {
  double fastest = 0;
  for (int b = 0; b < count(domain.blocks()); ++b) {
    fastest = std::max(
        fastest, domain.kernels[b]->measure(domain.block(b), {samples, table.data()}, squares));
  }
  return fastest;
}

/// ∂u_i/∂x_j in the local axes. Within a plane it is the mean of a node's cells, or on any `walls`
/// what they recover.
std::vector<kernel::Tensor<double, 3>> gradients_at_rows(const PlaneDomain& domain,
                                                         std::span<const double> velocity,
                                                         WallGradients* walls) {
  using Point = kernel::PlanePoint<double, flow_width>;
  const Space& space = domain.space;
  const int planes = domain.planes.size();
  std::vector<double> slopes = domain.zeros(6);  // by x, and then by y
  for (int plane = 0; plane < planes; ++plane) {
    const FieldView field{velocity, flow_width * planes, flow_width * plane, 3};
    const auto add = [](const Mat3& gradient, std::span<double> row) {
      for (int k = 0; k < 6; ++k) row[k] += gradient[k % 3][k / 3];
    };
    const auto set = [&](const Mat3& gradient, std::span<double> row) {
      std::ranges::fill(row, 0);
      add(gradient, row);
    };
    const std::vector<double> means = mean_over_cells(
        space, field, 6, Quantity::scalar,
        [&](const NodalSlope& slope, double* row) { add(slope.gradient, {row, 6}); });
    const std::vector<double> on_wall =
        walls != nullptr ? (*walls)(field, set, 6, Quantity::scalar).on_wall : means;
    for (LocalIndex node = 0; node < space.nodes(); ++node) {
      const std::vector<double>& own = walls != nullptr && walls->has(node) ? on_wall : means;
      std::copy_n(&own[flat(node, 6)], 6, &slopes[flat(domain.row_of(node, plane), 6)]);
    }
  }
  const PlaneMap derivative = domain.planes.derivative();
  const std::vector<double> by_z = derivative(velocity, flow_width);
  const std::vector<double> slopes_by_z = derivative(slopes, 6);

  std::vector<kernel::Tensor<double, 3>> gradients;
  for (LocalIndex row = 0; row < space.rows(); ++row) {
    // On the axis, what r divides gives way to its derivative by r.
    const bool is_on_axis = domain.is_on_axis(row / planes);
    Point at{};
    for (int c = 0; c < 3; ++c) {
      at[Point::by_x][c] = slopes[flat(row, 6, c)];
      at[Point::by_y][c] = slopes[flat(row, 6, 3 + c)];
      at[Point::value][c] = is_on_axis ? at[Point::by_y][c] : velocity[flat(row, flow_width, c)];
      at[Point::by_z][c] =
          is_on_axis ? slopes_by_z[flat(row, 6, 3 + c)] : by_z[flat(row, flow_width, c)];
    }
    const auto frame = kernel::PlaneFrame<double>::at(is_on_axis ? 1 : space.row_position(row)[1],
                                                      domain.is_cylindrical());
    gradients.push_back(kernel::head<3>(gradient_of(at, frame)));
  }
  return gradients;
}

}  // namespace

double crossing_rate_of(const PlaneDomain& domain, std::span<const double> velocity) {
  const int planes = domain.planes.size();
  std::vector<Sample> samples(planes);
  for (int plane = 0; plane < planes; ++plane)
    samples[plane].metric = metric_at(domain.planes, plane);
  std::vector<double> unused(planes);
  return std::sqrt(domain.space.comm().max(measure(domain, samples, velocity, unused))) / 2;
}

std::vector<double> mode_squares(const PlaneDomain& domain, std::span<const double> velocity) {
  const PlaneMap& to_modes = domain.planes.to_modes();
  std::vector<double> squares(to_modes.outputs);
  measure(domain, std::vector<Sample>(squares.size()), to_modes(velocity, flow_width), squares);
  std::vector<double> sums(domain.planes.highest() + 1);
  for (int mode = 0; mode < count(squares); ++mode)
    sums[domain.planes.number_of(mode)] += squares[mode];
  domain.space.comm().sum_in_place(sums);
  return sums;
}

std::vector<double> vortex_fields(const PlaneDomain& domain, std::span<const double> velocity) {
  std::vector<double> fields;
  for (const auto& gradient : gradients_at_rows(domain, velocity, nullptr))
    std::ranges::copy(kernel::vortex_measures(gradient, false), std::back_inserter(fields));
  return fields;
}

std::vector<double> wall_shear_on_planes(const PlaneDomain& domain,
                                         std::span<const FaceShare> faces, double viscosity,
                                         std::span<const double> velocity) {
  const auto has_shear = [&](int patch, LocalIndex /*node*/ = 0) {
    return domain.conditions[patch].is_wall() || domain.conditions[patch].is<GivenVelocity>();
  };
  std::vector<double> normals = domain.zeros(6);  // of the walls, and then of the others
  for (const FaceShare& face : faces) {
    if (has_shear(face.patch))
      add_vector(face.normal, normals,
                 (2 * face.node) + (domain.conditions[face.patch].is_wall() ? 0 : 1), 3, 3);
  }
  domain.space.sum_everywhere(normals, 6 * domain.planes.size(), Quantity::scalar);
  WallGradients walls(domain, has_shear);
  std::vector<double> shear = domain.zeros(3);
  for (LocalIndex row = -1; const auto& gradient : gradients_at_rows(domain, velocity, &walls)) {
    const Vec3 of_walls = load_vector(normals, 2 * ++row, 3, 3);
    const Vec3 sum = norm(of_walls) > 0 ? of_walls : load_vector(normals, (2 * row) + 1, 3, 3);
    if (norm(sum) == 0) continue;
    const Vec3 n = normalized(sum);
    const Vec3 u = load_vector(velocity, row, flow_width, 3);
    if (norm(of_walls) == 0 && std::abs(dot(u, n)) > facet_sine * norm(u)) continue;  // an inlet
    Vec3 traction;
    for (int k = 0; k < 9; ++k)
      traction[k / 3] -= viscosity * (gradient[k / 3][k % 3] + gradient[k % 3][k / 3]) * n[k % 3];
    store_vector(traction - dot(traction, n) * n, shear, row, 3, 3);
  }
  return shear;
}

std::vector<double> digits_in_planes(const PlaneDomain& domain, std::span<const double> velocity,
                                     double scale) {
  std::vector<double> digits = domain.zeros(1);
  std::vector<double> own = domain.space.zeros(flow_width);
  for (int plane = 0; plane < domain.planes.size(); ++plane) {
    for (LocalIndex node = 0; node < domain.space.nodes(); ++node)
      std::copy_n(&velocity[flat(domain.row_of(node, plane), flow_width)], flow_width,
                  &own[flat(node, flow_width)]);
    for (LocalIndex node = 0;
         const double each : resolved_digits(*domain.true_cells(), {own, flow_width, 0, 3}, scale))
      digits[domain.row_of(node++, plane)] = each;
  }
  return digits;
}

}  // namespace rotini
