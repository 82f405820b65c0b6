#include "bc/natural.hpp"

#include <algorithm>

#include "bc/node_constraint.hpp"

namespace rotini {

Vec3 natural_vector(const BoundaryCondition& condition, const FacePoint& point, int dimension,
                    double time) {
  const Vec3 normal = normalized(point.area);
  if (const auto* outflow = condition.as<Outflow>())
    return -outflow->pressure(point.position, time) * normal;
  if (const auto* surface = condition.as<FreeSurface>())
    return -surface->pressure(point.position, time) * normal;
  if (const auto* given = condition.as<GivenTraction>())
    return given->traction(point.position, time) - given->pressure * normal;
  if (const auto* fluxes = condition.as<GivenFluxes>()) {
    return fluxes->shear.value_or(Vec3{}) - fluxes->pressure.value_or(0) * normal;
  }
  const auto* frame = condition.as<Frame>();
  if (frame != nullptr && !holds_normal(*frame, dimension, point.position, normal, time)) return {};
  return normal;
}

NaturalLoads::NaturalLoads(const Space& space, const PatchConditions& conditions)
    : space_(&space), conditions_(&conditions) {
  for (const FaceBlock& block : space.face_blocks())
    add(block, [&] { return face_points(space, block); });
}

NaturalLoads::NaturalLoads(const HighOrderSpace& space, const PatchConditions& conditions)
    : space_(&space.space()), conditions_(&conditions) {
  for (const FaceBlock& block : space.face_blocks())
    add(block, [&] { return space.face_points(count(loads_) - 1); });
}

void NaturalLoads::add(const FaceBlock& block,
                       const std::function<std::vector<FacePoint>()>& points) {
  Load& load = loads_.emplace_back(Load{&block});
  const BoundaryCondition& condition = (*conditions_)[block.patch];
  if (!condition.is<Outflow, GivenTraction, GivenFluxes, Slip, Frame, FreeSurface>() ||
      condition.is_at_rest())
    return;
  load.points = points();
  const int width = (condition.is_far_field() ? 2 : 1) * space_->dimension();
  load.vectors.resize(flat(count(load.points) / block.npro * width, block.stride()));
  load.varies_in_time = condition.depends_on_time();
}

void NaturalLoads::set_time(double time) {
  const Communicator& comm = space_->comm();
  if (time_.is_first())
    vary_in_time_ = comm.any(std::ranges::any_of(loads_, &Load::varies_in_time));
  if (!time_.is_stale(time, vary_in_time_)) return;
  time_.move_to(time, [&] {
    comm.agree([&] {
      for (Load& load : loads_) {
        evaluate(time, load);
        if (!load.varies_in_time)
          load.points = std::vector<FacePoint>();  // so it is evaluated once
      }
    });
  });
}

void NaturalLoads::evaluate(double time, Load& load) const {
  const FaceBlock& block = *load.block;
  const int points_a_face = count(load.points) / block.npro;
  const int dimension = space_->dimension();
  const BoundaryCondition& condition = (*conditions_)[block.patch];
  for (int element = 0; element < block.npro; ++element) {
    int row = 0;
    const auto append = [&](const Vec3& vector) {
      for (int i = 0; i < dimension; ++i)
        load.vectors[flat(row++, block.stride(), element)] = vector[i];
    };
    for (const FacePoint& point :
         std::span(load.points).subspan(flat(element, points_a_face), points_a_face)) {
      append(natural_vector(condition, point, dimension, time));
      if (condition.is_far_field()) append((*condition.velocity_formula())(point.position, time));
    }
  }
}

const double* NaturalLoads::vectors(int face_block) const {
  const std::vector<double>& values = loads_[face_block].vectors;
  return values.empty() ? nullptr : values.data();
}

}  // namespace rotini
