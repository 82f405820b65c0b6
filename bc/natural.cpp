#include "bc/natural.hpp"

namespace rotini {

NaturalLoads::NaturalLoads(const Space& space, const PatchConditions& conditions)
    : space_(&space), conditions_(&conditions) {
  for (const FaceBlock& block : space.face_blocks()) {
    Load& load = loads_.emplace_back();
    const BoundaryCondition& condition = conditions[block.patch];
    if (!condition.is<Outflow, GivenTraction>()) continue;
    load.points = face_points(space, block);
    load.traction.resize(flat(count(load.points) / block.npro * space.dimension(), block.stride()));
    load.varies_in_time = condition.is<Outflow>()
                              ? condition.as<Outflow>()->pressure.depends_on_time()
                              : condition.as<GivenTraction>()->traction.depends_on_time();
  }
}

void NaturalLoads::set_time(double time) {
  space_->comm().agree([&] {
    for (int block = 0; block < count(loads_); ++block) {
      if (!evaluated_ || loads_[block].varies_in_time) {
        evaluate(space_->face_blocks()[block], time, loads_[block]);
      }
    }
  });
  evaluated_ = true;
}

void NaturalLoads::evaluate(const FaceBlock& block, double time, Load& load) const {
  const BoundaryCondition& condition = (*conditions_)[block.patch];
  const int points_a_face = count(load.points) / block.npro;
  const int dimension = space_->dimension();
  for (int element = 0; element < block.npro; ++element) {
    for (int q = 0; q < points_a_face; ++q) {
      const auto& [position, area] = load.points[flat(element, points_a_face, q)];
      const Vec3 traction =
          condition.is<Outflow>()
              ? -condition.as<Outflow>()->pressure(position, time) * normalized(area)
              : condition.as<GivenTraction>()->traction(position, time);
      for (int i = 0; i < dimension; ++i) {
        load.traction[flat((q * dimension) + i, block.stride(), element)] = traction[i];
      }
    }
  }
}

const double* NaturalLoads::traction(int face_block) const {
  const std::vector<double>& values = loads_[face_block].traction;
  return values.empty() ? nullptr : values.data();
}

}  // namespace rotini
