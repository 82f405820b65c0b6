#include "solvers/planes/plane_scalar.hpp"

#include "element_kernels/high_order/tau_scale.hpp"
#include "solvers/planes/plane_measures.hpp"
#include "solvers/scalar/scalar_checks.hpp"

namespace rotini {
namespace {

/// Per unit length, by a central difference.
Coefficient slope_of(const PlaneDomain& domain, const Formula& formula, int direction) {
  const double step =
      1e-7 * (direction == 2
                  ? domain.planes.length()
                  : std::sqrt(domain.volume / domain.space.measure_at(domain.some_point)));
  const bool is_angle = direction == 2 && domain.is_cylindrical();
  return {[=](const Vec3& x, double time) {
            Vec3 offset;
            offset[direction] = step;
            return Vec3((formula(x + offset, time) - formula(x - offset, time)) /
                            (2 * step * (is_angle ? x[1] : 1)),
                        0, 0);
          },
          {formula}};
}

}  // namespace

PlaneScalarSystem::PlaneScalarSystem(const PlaneDomain& domain, const PlaneBoundary& boundary,
                                     const ProblemSettings& problem, const ScalarSettings& settings,
                                     FieldStore& fields)
    : PlaneSystem(domain, boundary, problem, 1),
      settings_(&settings),
      velocity_(fields.first_or("carrier", own_velocity_)),
      drifts_(settings.conserved && problem.planes_conserve(settings)),
      conditions_(assign_scalar_conditions(domain.named, settings.boundaries, domain.conditions)),
      constraints_(domain, boundary, settings.boundaries, conditions_),
      natural_(boundary.sites()) {
  for (const auto& [name, condition] : settings.boundaries.named) {
    const int patch = patches_of(domain.named, name)[0];
    if (!domain.conditions[patch].is<Axis>() || condition == ScalarCondition{}) continue;
    throw input_error(name.origin, "'{}' is the axis, which has no area. Remove this condition.",
                      name.name);
  }
  if (problem.time.scheme == Scheme::steady)
    check_steady_level(settings, conditions_, velocity_ == &own_velocity_);
  for (const Coefficient& datum : {checked_diffusivity(settings, settings, 3),
                                   Coefficient(settings.reaction), Coefficient(settings.source)})
    data_.push_back(domain.sampled(datum));
  for (int i = 0; i < 3; ++i)
    data_.push_back(domain.sampled(slope_of(domain, settings.diffusivity, i)));

  if (drifts_) velocity_->needs_drift = true;
  PlaneScalarSystem::set_time(0);
}

void PlaneScalarSystem::set_own_velocity(double time) {
  std::vector<double> values = domain().zeros(4);
  evaluate_at_rows(domain().space, at_time(settings_->velocity, time), domain().space.rows(),
                   {values, 4, 0, 3});
  own_velocity_.set(domain(), values);
}

void PlaneScalarSystem::set_time(double time) {
  if (time_.is_stale(time, true)) time_.move_to(time, [&] { evaluate_data(time); });
}

void PlaneScalarSystem::evaluate_data(double time) {
  for (SampledCoefficient& datum : data_) datum.set_time(time);
  if (velocity_ == &own_velocity_ && time_.is_stale(time, settings_->velocity.depends_on_time()))
    set_own_velocity(time);
  const auto is_stale = [&](int patch) {
    const ScalarCondition& condition = conditions_[patch];
    return has_natural_load(patch) && time_.is_stale(time, condition.flux.depends_on_time() ||
                                                               condition.robin.depends_on_time());
  };
  domain().space.comm().agree([&] {
    boundary().for_each_site(is_stale, [&](const FaceSite& site) {
      const ScalarCondition& condition = conditions_[site.patch];
      natural_[site.index] = {condition.flux(site.position, time),
                              condition.robin(site.position, time)};
    });
  });
}

kernel::PlaneScalar PlaneScalarSystem::equation(
    const Stage& stage, const std::function<PointValues(SampledCoefficient&)>& values_of) {
  kernel::PlaneScalar result{.has_diffusion_in_residual = method().viscous_correction};
  result.data.coefficients.tau_rate = method().tau_rate(stage.step);
  result.data.coefficients.tau_diffusive *= tau_diffusion_scale(method().order);
  result.data.diffusivity = values_of(data_[diffusivity]);
  result.data.reaction = values_of(data_[reaction]);
  result.data.source = values_of(data_[source_term]);
  for (int i = 0; i < 3; ++i)
    result.diffusivity_gradient[i] = values_of(data_[diffusivity_by_x + i]);
  return result;
}

void PlaneScalarSystem::add_cells(const Stage& stage, SampledTables tables, double* source,
                                  double* flux) {
  tables.velocity = velocity_->at_samples.data();
  for (int b = 0; b < count(domain().blocks()); ++b) {
    kernel::PlaneScalar own = equation(stage, [b](SampledCoefficient& data) { return data.of(b); });
    if (drifts_ && b < count(velocity_->drift)) own.data.drift = velocity_->drift[b].data();
    domain().kernels[b]->add_terms(domain().block(b), own, tables, source, flux);
  }
}

void PlaneScalarSystem::add_tangent(const Stage& stage, SampledTables means,
                                    ModeMatrices& matrices) {
  const std::vector<double> velocity = mean_of(velocity_->at_rows, 4);
  means.velocity = velocity.data();
  for (int b = 0; b < count(domain().blocks()); ++b) {
    domain().kernels[b]->add_tangent(
        domain().block(b),
        equation(stage, [b](SampledCoefficient& data) { return data.mean_of(b); }), means,
        stage.shift, matrices.target(b));
  }
  boundary().add_tangent([this](int patch) { return has_natural_load(patch); },
                         [this](const FaceSite& site, const FaceField& field) {
                           return Vec3(-natural_[site.index].robin * field.values[0], 0, 0);
                         },
                         matrices);
}

bool PlaneScalarSystem::has_natural_load(int patch) const {
  const ScalarCondition& condition = conditions_[patch];
  return !condition.value && (condition.flux != Formula() || condition.robin != Formula());
}

Vec3 PlaneScalarSystem::natural_load(const FaceSite& site, const FaceField& field) const {
  const auto [flux, robin] = natural_[site.index];
  return {flux - (robin * field.values[0]), 0, 0};
}

Vec3 PlaneScalarSystem::own_load(const FaceSite& site, const FaceField& field, double time) const {
  if (!conditions_[site.patch].value) return {};
  const double slope = kernel::dot(field.gradient[0], kernel::Vector<double, 3>{site.normal});
  return {settings_->diffusivity(site.position, time) * slope, 0, 0};
}

double PlaneScalarSystem::stiffness_at(int end) const {
  const ScalarCondition& condition = conditions_[domain().patch_of_end(end)];
  if (condition.value) return held_end;
  const Vec3& inside = domain().some_point;
  const double conductivity = settings_->diffusivity(inside, 0);
  const double robin =
      condition.robin({inside[0], inside[1], end < 0 ? 0 : domain().planes.length()}, 0);
  return conductivity > 0 && robin > 0 ? robin / conductivity : 0;
}

void PlaneScalarSystem::factor(const ModeMatrices& matrices, std::vector<ModeNode> nodes,
                               std::span<const double> /*stiffness*/) {
  if (solver_ == nullptr) {
    const Planes& planes = domain().planes;
    solver_ = std::make_unique<ModeSolver>(
        matrices, planes.is_periodic()
                      ? fourier_modes(planes, 1)
                      : standing_modes(planes, {stiffness_at(-1), stiffness_at(1)}, 1));
  }
  solver_->factor(std::move(nodes), false);
}

double PlaneScalarSystem::crossing_rate(std::span<const double> /*state*/) {
  return velocity_ == &own_velocity_ ? crossing_rate_of(domain(), velocity_->at_rows) : 0;
}

std::string PlaneScalarSystem::worst_place() const {
  return fmt::format("in '{}', {}", settings_->name, NodalSystem::worst_place());
}

}  // namespace rotini
