#include "solvers/flow/conditions/wall_functions.hpp"

namespace rotini {

WallFunctions::WallFunctions(const Domain& domain, const FlowSettings& settings)
    : dimension_(domain.dimension()),
      density_(settings.fluid.density),
      layers_(
          domain, [&](int patch) { return domain.conditions[patch].has_wall_law(); },
          wall_law_of(settings)),
      slopes_(layers_.links().size()) {}

Vec3 WallFunctions::shear(const WallLink& link, const FieldView& velocity) const {
  const Vec3 slip = layers_.slip(link, velocity);
  return (density_ * layers_.friction(link, slip).drag) * slip;
}

void WallFunctions::add_residual(std::span<const double> state, std::span<double> residual) const {
  const int width = dimension_ + 1;
  for (int k = 0; const WallLink& link : layers_.links()) {
    const Vec3 slip = layers_.slip(link, {state, width, 0, dimension_});
    const kernel::WallFriction friction = layers_.friction(link, slip);
    const double drag = density_ * link.area * friction.drag;
    add_vector(drag * slip, residual, link.node, width, dimension_);
    const Vec3 along = friction.exponent > 1 ? normalized(slip) : Vec3{};
    slopes_[k++] = drag * (Mat3::identity() - outer(link.normal, link.normal) +
                           (friction.exponent - 1) * outer(along, along));
  }
}

void WallFunctions::add_derivative(std::span<const double> change,
                                   std::span<double> derivative) const {
  const int width = dimension_ + 1;
  for (int k = 0; const WallLink& link : layers_.links()) {
    add_vector(slopes_[k++] * load_vector(change, link.above, width, dimension_), derivative,
               link.node, width, dimension_);
  }
}

void WallFunctions::add_tangent(BlockMatrix& tangent) const {
  int face_block = 0;
  MatrixTarget target;
  for (int k = 0; const WallLink& link : layers_.links()) {
    if (k == 0 || link.face_block != face_block) {
      face_block = link.face_block;
      target = tangent.face_target(face_block);
    }
    MatrixValue* const block = tangent.block(target.entries[link.place]);
    for (int i = 0; i < dimension_; ++i) {
      for (int j = 0; j < dimension_; ++j)
        block[flat(j, dimension_ + 1, i)] += static_cast<MatrixValue>(slopes_[k][i][j]);
    }
    ++k;
  }
}

}  // namespace rotini
