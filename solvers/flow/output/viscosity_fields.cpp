#include "solvers/flow/output/viscosity_fields.hpp"

#include "element_kernels/viscosity.hpp"
#include "phasta_core/space/derived_fields.hpp"

namespace rotini {

std::vector<double> viscosity_fields(const Space& space, const FieldView& velocity,
                                     const FlowCoefficients& fluid) {
  const double dimension = space.dimension();
  std::map<Shape, double> determinants;
  for (const Shape shape : all_shapes) {
    Mat3 metric = kernel::reference_metric(shape);
    if (dimension_of(shape) == 2) metric[2][2] = 1;
    determinants[shape] = determinant(metric);
  }
  return mean_over_cells(
      space, velocity, 2, Quantity::scalar, [&](const NodalSlope& slope, double* row) {
        const auto gradient = kernel::as_tensor(slope.gradient);
        row[0] += kernel::molecular_viscosity(gradient, fluid);
        if (fluid.model.wale == 0) return;
        // A multiple of the identity with the cell's own Δ.
        const double fineness =
            std::pow(space.lattice().order(), 2) *
            std::pow(determinants[slope.shape] / (slope.jacobian * slope.jacobian), 1 / dimension);
        row[1] += fluid.density *
                  kernel::wale_viscosity(gradient, fineness * kernel::as_tensor(Mat3::identity()),
                                         fluid.model.wale);
      });
}

}  // namespace rotini
