#include "solvers/turbulence/turbulence_domain.hpp"

#include <algorithm>

#include "element_kernels/turbulence/spalart_allmaras.hpp"
#include "solvers/flow/conditions/steady_start.hpp"
#include "solvers/turbulence/wall_distance.hpp"

namespace rotini {
namespace {

constexpr double default_intensity = 0.01;
constexpr double default_viscosity_ratio = 10;
constexpr double default_chi = 3;

/// The greatest difference between the pressures that the open boundaries are given. Collective.
double driving_pressure(const FlowDomain& domain, double time) {
  BoundingBox range;
  domain.space.comm().agree([&] {
    for (const FaceShare& share : domain.shares) {
      if (const auto* const outflow = domain.conditions[share.patch].as<Outflow>())
        range.add(Vec3(outflow->pressure(domain.space.position(share.node), time), 0, 0));
    }
  });
  const double difference = domain.space.comm().enclose(range).diagonal();
  return std::isfinite(difference) ? difference : 0;
}

}  // namespace

TurbulenceDomain::TurbulenceDomain(const FlowDomain& domain, const FlowSettings& settings)
    : flow_(&domain),
      rans_(&settings.rans.value()),  // NOLINT(bugprone-unchecked-optional-access)
      viscosity_(settings.fluid.viscosity / settings.fluid.density),
      speeds_(given_speeds(domain.space, domain.conditions, domain.shares, settings.time.start,
                           settings.time.last())),
      layers_(
          domain, [this](int patch) { return is_wall(patch); }, wall_law_of(settings)),
      distances_(wall_distances(domain, [this](int patch) { return is_wall(patch); })),
      nodes_(domain.space.owned_nodes()),
      length_(wall_extent(domain)) {
  if (rans_->is_hybrid() && domain.dimension() == 2) {
    throw input_error(rans_->origin,
                      "a detached-eddy simulation resolves eddies in 3D, and the mesh is 2D. Give "
                      "it a depth, or use \"spalart-allmaras\".");
  }
  double width = 0;  // of a duct
  for (const double distance : distances_) width = std::max(width, 2 * distance);
  width = space().comm().max(width);
  // The layers of a flow that never leaves have grown to fill their space.
  const bool is_developed =
      std::isfinite(width) && std::ranges::none_of(speeds_, &GivenSpeed::is_crossed);
  layer_thickness_ = is_developed ? 0.3 * width : std::min(0.3 * width, 0.006 * length_);
  length_ = is_developed ? width : std::min(length_, width);
  find_places();
  find_frames(settings);
  speed_ = typical_speed(settings);
}

bool TurbulenceDomain::is_wall(int patch) const {
  const BoundaryCondition& condition = flow_->conditions[patch];
  const bool slides = condition.is<GivenVelocity>() && !speeds_[patch].is_crossed;
  const bool is_marked = condition.is<GivenFluxes>() && condition.as<GivenFluxes>()->is_wall;
  return condition.bounds_fluid() && (condition.is_wall() || slides || is_marked);
}

TurbulenceDomain::Place TurbulenceDomain::place_of(int patch) const {
  const BoundaryCondition& condition = flow_->conditions[patch];
  if (is_wall(patch)) return condition.has_wall_law() ? Place::law_wall : Place::wall;
  return condition.holds_velocity() && speeds_[patch].is_crossed ? Place::inlet : Place::inside;
}

std::vector<std::pair<LocalIndex, double>> TurbulenceDomain::vertex_values() const {
  std::vector<std::pair<LocalIndex, double>> values;
  const Mesh& mesh = space().mesh();
  for (LocalIndex vertex = 0; vertex < count(mesh.points); ++vertex) {
    const LocalIndex node = space().node_of_vertex(vertex);
    for (const auto& given :
         std::ranges::equal_range(rans_->at_vertices, mesh.vertex_ids[vertex], {},
                                  &ScalarBoundarySettings::VertexValue::vertex)) {
      if (node < space().owned_nodes() && !layers_.has(node))
        values.emplace_back(node, given.value);
    }
  }
  return values;
}

void TurbulenceDomain::find_places() {
  constexpr int places = static_cast<int>(Place::solid);
  const int d = flow_->dimension();
  std::vector<double> faces = space().zeros(places);
  for (const FaceShare& share : flow_->shares)
    ++faces[flat(share.node, places, static_cast<int>(place_of(share.patch)))];
  space().sum_everywhere(faces, places, Quantity::scalar);
  const auto is_on = [&](LocalIndex node, Place place) {
    return faces[flat(node, places, static_cast<int>(place))] > 0;
  };
  std::vector<double> near_law = space().zeros(1);
  for (const WallLink& link : layers_.links())
    near_law[link.above] += flow_->conditions[link.patch].has_wall_law() ? 1 : 0;
  space().sum_to_owners(near_law, 1, Quantity::scalar);
  const std::vector<double> openings =
      nodal_normals(space(), flow_->shares, [&](int patch) { return speeds_[patch].is_crossed; });
  for (LocalIndex node = 0; node < space().owned_nodes(); ++node) {
    nodes_[node] = {Place::inside, near_law[node] > 0, load_vector(openings, node, d, d)};
    for (const Place place : {Place::inlet, Place::law_wall, Place::wall}) {
      if (is_on(node, place)) nodes_[node].place = place;
    }
  }
  for (LocalIndex node = 0; node < space().nodes(); ++node) {
    if (layers_.has(node)) distances_[node] = 0;
  }
  for (const auto& [node, value] : vertex_values()) nodes_[node].place = Place::inlet;
  for (const LocalIndex node : space().solid_nodes()) distances_[node] = 0;
  for (const LocalIndex node : space().owned_solid_nodes()) nodes_[node].place = Place::solid;
}

void TurbulenceDomain::find_frames(const FlowSettings& settings) {
  for (int number = 1; number <= count(settings.zones); ++number) {
    const Spin& spin = settings.zones[number - 1].rotation;
    if (spin.speed == 0) continue;
    const std::vector<double>& volumes = flow_->zone_volumes[number - 1];
    for (LocalIndex node = 0; node < space().owned_nodes(); ++node) {
      if (volumes[node] == 0) continue;
      nodes_[node].frame +=
          (volumes[node] / flow_->fluid_volumes()[node]) * spin.velocity_at(space().position(node));
    }
  }
}

double TurbulenceDomain::typical_speed(const FlowSettings& settings) const {
  const FluidSettings& fluid = settings.fluid;
  double speed = norm(fluid.bulk_velocity.value_or(Vec3{}));
  for (const GivenSpeed& given : speeds_) speed = std::max(speed, given.mean);
  for (const VertexCondition& given : settings.boundaries.at_vertices)
    speed = std::max(speed, norm(given.values));
  speed = space().comm().max(speed);
  if (speed > 0) return speed;
  // Friction in a duct balances a force f at about 20 √(f h/ρ), where h is half its width.
  double force = 0;
  space().comm().agree([&] {
    for (LocalIndex node = 0; node < space().owned_nodes(); ++node)
      force = std::max(force, norm(fluid.body_force(space().position(node), settings.time.start)));
  });
  const double pressure = driving_pressure(*flow_, settings.time.start);
  const double of_forces = std::max(2 * pressure, 200 * space().comm().max(force) * length_);
  constexpr double least_reynolds_number = 1e4;
  return std::max(std::sqrt(of_forces / fluid.density),
                  least_reynolds_number * viscosity_ / length_);
}

kernel::ModelValues TurbulenceDomain::values_of(const FreeTurbulence& given, double speed,
                                                const Vec3& position, double time) const {
  const auto checked = [&](const Formula& formula, const char* name) {
    const double value = formula(position, time);
    if (value > 0) return value;
    throw input_error(rans_->origin, "{} is {:.3g} at {}. Give one that is positive everywhere.",
                      name, value, format_point(position, flow_->dimension()));
  };
  if (!rans_->has_omega()) {
    if (given.nu_tilde) return {checked(*given.nu_tilde, "nu_tilde")};
    return {viscosity_ * (given.viscosity_ratio
                              ? kernel::spalart_allmaras::chi_of(*given.viscosity_ratio)
                              : default_chi)};
  }
  const double k = given.k ? checked(*given.k, "k")
                           : 1.5 * std::pow(speed * given.intensity.value_or(default_intensity), 2);
  return {k, given.omega
                 ? checked(*given.omega, "omega")
                 : k / (viscosity_ * given.viscosity_ratio.value_or(default_viscosity_ratio))};
}

bool TurbulenceDomain::entering_varies() const {
  return std::ranges::any_of(flow_->conditions, [&](const BoundaryCondition& condition) {
    const FreeTurbulence given = condition.turbulence.over(rans_->free_stream);
    return std::ranges::any_of(std::array{given.k, given.omega, given.nu_tilde},
                               [](const auto& each) { return each && each->depends_on_time(); });
  });
}

std::vector<kernel::ModelValues> TurbulenceDomain::entering(double time) const {
  constexpr int width = kernel::most_model_equations + 1;  // the last is the weight
  std::vector<double> sums = space().zeros(width);
  space().comm().agree([&] {
    for (const FaceShare& share : flow_->shares) {
      const auto [mean, is_crossed] = speeds_[share.patch];
      if (!is_crossed) continue;
      const kernel::ModelValues values =
          values_of(flow_->conditions[share.patch].turbulence.over(rans_->free_stream),
                    mean > 0 ? mean : speed_, space().position(share.node), time);
      // An inlet has the say where it meets an outlet.
      const double weight = place_of(share.patch) == Place::inlet ? 1 : 1e-20;
      for (int c = 0; c < width; ++c)
        sums[flat(share.node, width, c)] += weight * (c < count(values) ? values[c] : 1);
    }
  });
  space().sum_to_owners(sums, width, Quantity::scalar);
  std::vector<kernel::ModelValues> values(space().owned_nodes());
  for (LocalIndex node = 0; node < count(values); ++node) {
    const double* const row = &sums[flat(node, width)];
    if (row[2] > 0) values[node] = {row[0] / row[2], row[1] / row[2]};
  }
  for (const auto& [node, value] : vertex_values()) values[node] = {value};
  return values;
}

}  // namespace rotini
