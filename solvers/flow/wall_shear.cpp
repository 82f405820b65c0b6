#include "solvers/flow/wall_shear.hpp"

namespace rotini {
namespace {

bool is_wall(const BoundaryCondition& condition) {
  return condition.is<Wall>() || condition.is_at_rest();
}

void add_row(const Vec3& vector, double last, LocalIndex node, int width, std::span<double> table) {
  add_vector(vector, table, node, width, width - 1);
  table[flat(node, width, width - 1)] += last;
}

}  // namespace

WallShear::WallShear(const FlowDomain& domain, const FlowTerms& terms,
                     const BoundaryMonitors& monitors)
    : domain_(&domain),
      terms_(&terms),
      monitors_(&monitors),
      resting_areas_(domain.space.zeros(1)),
      normals_(domain.space.zeros(domain.width())),
      slopes_(domain.space) {
  for (const FaceShare& share : domain.shares)
    resting_areas_[share.node] += is_wall(domain.conditions[share.patch]) ? share.area : 0;
  domain.space.sum_everywhere(resting_areas_, 1, Quantity::scalar);
  for (const FaceShare& share : domain.shares) {
    if (counts(share.patch, share.node))
      add_row(share.normal, 0, share.node, domain.width(), normals_);
  }
  domain.space.sum_everywhere(normals_, domain.width(), Quantity::vector);
}

bool WallShear::counts(int patch, LocalIndex node) const {
  const BoundaryCondition& condition = domain_->conditions[patch];
  return is_wall(condition) || (condition.is<GivenVelocity>() && resting_areas_[node] == 0);
}

std::vector<double> WallShear::from_reactions(std::span<const double> values,
                                              const std::vector<double>* reactions) const {
  const int width = domain_->width();
  std::vector<double> resting = domain_->space.zeros(width);
  std::vector<double> moving = resting;
  for (int patch = 0; patch < count(domain_->conditions); ++patch) {
    const BoundaryCondition& condition = domain_->conditions[patch];
    if (!is_wall(condition) && !condition.is<GivenVelocity>()) continue;
    terms_->face_terms(patch, FaceTerms{.shear_stress = true, .normal_velocity = 0}, values,
                       is_wall(condition) ? resting : moving);
  }
  for (std::size_t i = 0; i < resting.size(); ++i)
    resting[i] += resting_areas_[i / width] == 0 ? moving[i] : 0;
  const std::vector<Vec3> rest = reactions != nullptr ? monitors_->remainders(values, *reactions)
                                                      : std::vector<Vec3>(domain_->shares.size());
  for (int i = 0; const FaceShare& share : domain_->shares) {
    if (counts(share.patch, share.node)) add_row(rest[i], share.area, share.node, width, resting);
    ++i;
  }
  return resting;
}

std::vector<double> WallShear::from_gradients(std::span<const double> values) {
  const int width = domain_->width();
  const FlowCoefficients fluid = terms_->coefficients();
  std::vector<double> sums = domain_->space.zeros(width);
  for (const BoundaryFace& face : domain_->lattice.mesh().boundary) {
    if (!domain_->conditions[face.patch].is<Wall, GivenVelocity>()) continue;
    for (const NodalSlope& slope : slopes_({values, width, 0, width - 1}, face.cell, face.side)) {
      const Vec3 normal = load_vector(normals_, slope.node, width, width - 1);
      if (!counts(face.patch, slope.node) || norm(normal) == 0) continue;
      const Mat3 strain = slope.gradient + transposed(slope.gradient);
      const double viscosity =
          fluid.viscosity * fluid.model.ratio_at(std::pow(norm(strain), 2) / 2);
      add_row(-viscosity * (strain * normalized(normal)), 1, slope.node, width, sums);
    }
  }
  return sums;
}

std::vector<double> WallShear::operator()(std::span<const double> values,
                                          const std::vector<double>* reactions) {
  const Space& space = domain_->space;
  const int width = domain_->width();
  const int dimension = space.dimension();
  std::vector<double> sums =
      domain_->lattice.order() > 1 ? from_gradients(values) : from_reactions(values, reactions);
  space.sum_everywhere(sums, width, Quantity::vector);
  std::vector<double> shear = space.zeros(dimension);
  for (LocalIndex node = 0; node < space.nodes(); ++node) {
    const double area = sums[flat(node, width, dimension)];
    if (area == 0) continue;
    const Vec3 sum_of_normals = load_vector(normals_, node, width, dimension);
    const Vec3 normal = norm(sum_of_normals) > 0 ? normalized(sum_of_normals) : Vec3{};
    const Vec3 velocity = load_vector(values, node, width, dimension);
    if (resting_areas_[node] == 0 && std::abs(dot(velocity, normal)) > facet_sine * norm(velocity))
      continue;  // an inlet
    const Vec3 traction = load_vector(sums, node, width, dimension) / area;
    store_vector(traction - dot(traction, normal) * normal, shear, node, dimension, dimension);
  }
  return shear;
}

}  // namespace rotini
