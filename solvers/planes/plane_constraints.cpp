#include "solvers/planes/plane_constraints.hpp"

namespace rotini {
namespace {

/// On the axis, v and w are two views of one vector, so they are held together or not at all.
Mat3 on_axis(const Mat3& projector) {
  const double along = projector[0][0] > 0.5 ? 1 : 0;
  const double across = std::min(projector[1][1], projector[2][2]) > 0.5 ? 1 : 0;
  return {{along, 0, 0}, {0, across, 0}, {0, 0, across}};
}

}  // namespace

PlaneConstraints::PlaneConstraints(const PlaneDomain& domain, const PlaneBoundary& boundary,
                                   const BoundarySettings& settings, const InletRun& run)
    : domain_(&domain), width_(4) {
  const std::vector<Inlet> inlets =
      make_inlets({&domain.space, domain.true_cells(), &domain.conditions, domain.shares,
                   [&](int patch) { return boundary.rules_of_end(patch); }},
                  run);
  for (int plane = 0; plane < domain.planes.size(); ++plane) {
    velocities_.emplace_back(domain.space, settings, domain.conditions, boundary.shares_of(plane),
                             std::span<const AxisDirection>(), inlets, plane);
    vary_in_time_ = vary_in_time_ || velocities_.back().vary_in_time();
  }
  evaluate(0);
  if (domain.planes.is_periodic()) check_directions(settings.origin);
}

PlaneConstraints::PlaneConstraints(const PlaneDomain& domain, const PlaneBoundary& boundary,
                                   const ScalarBoundarySettings& settings,
                                   const std::vector<ScalarCondition>& conditions)
    : domain_(&domain),
      width_(1),
      vary_in_time_(std::ranges::any_of(conditions, [](const ScalarCondition& each) {
        return each.value && each.value->depends_on_time();
      })) {
  for (int plane = 0; plane < domain.planes.size(); ++plane) {
    scalars_.emplace_back(domain.space, settings, conditions, boundary.shares_of(plane),
                          domain.planes[plane].z);
  }
  evaluate(0);
}

void PlaneConstraints::evaluate(double time) {
  held_.clear();
  for (int plane = 0; plane < count(velocities_); ++plane) {
    velocities_[plane].set_time(time);
    for (const LocalIndex node : velocities_[plane].nodes()) {
      const NodeConstraint constraint = velocities_[plane].at(node);
      const Mat3& projector = constraint.projector();
      held_.push_back({domain_->row_of(node, plane),
                       domain_->is_on_axis(node) ? on_axis(projector) : projector,
                       constraint.offset()});
    }
  }
  std::vector<double> values(scalars_.empty() ? 0 : domain_->space.nodes());
  for (int plane = 0; plane < count(scalars_); ++plane) {
    scalars_[plane].impose(time, values);
    for (const LocalIndex node : scalars_[plane].nodes())
      held_.push_back({domain_->row_of(node, plane), {}, {values[node], 0, 0}});
  }
}

void PlaneConstraints::check_directions(const Origin& origin) const {
  const std::vector<Mat3> halfway = projectors();
  domain_->space.comm().agree([&] {
    for (const Held& held : held_) {
      if (norm(held.projector - halfway[held.row / domain_->planes.size()]) < 1e-10) continue;
      throw input_error(origin,
                        "the directions of a frame change with z at {}, which Fourier modes cannot "
                        "follow. Let only its values depend on z.",
                        format_point(domain_->space.row_position(held.row), 3));
    }
  });
}

void PlaneConstraints::apply(double share_of_data, std::span<double> table) const {
  const int components = std::min(width_, 3);
  for (const auto& [row, projector, offset] : held_) {
    const Vec3 value = load_vector(table, row, width_, components);
    store_vector(projector * value + share_of_data * offset, table, row, width_, components);
  }
  domain_->make_regular(table, width_);
}

void PlaneConstraints::impose(double time, std::span<double> table) {
  if (vary_in_time_) evaluate(time);
  apply(1, table);
}

void PlaneConstraints::project(std::span<double> table) const { apply(0, table); }

std::vector<Mat3> PlaneConstraints::projectors() const {
  const int planes = domain_->planes.size();
  std::vector<Mat3> all(domain_->space.owned_nodes(), Mat3::identity());
  for (const Held& held : held_) {
    if (held.row % planes == planes / 2) all[held.row / planes] = held.projector;
  }
  return all;
}

}  // namespace rotini
