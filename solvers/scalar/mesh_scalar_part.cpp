#include "solvers/scalar/mesh_scalar_part.hpp"

#include <algorithm>

#include "solvers/monitors/samples.hpp"

namespace rotini {

MeshScalarPart::MeshScalarPart(const PartContext& context, const ScalarSettings& scalar)
    : ScalarPart(context, scalar, context.domain.space.mesh()),
      domain_(&context.domain),
      zones_(context.settings.zones),
      has_wall_flux_(context.settings.wall_flux),
      system_(context.domain, context.settings, scalar, context.fields) {}

void MeshScalarPart::add_columns(const PartState& now, Columns& columns) {
  ScalarPart::add_columns(now, columns);
  for (int zone = 0; zone < count(zones_); ++zone) {
    std::array<double, 2> integrals{};  // of s, and of 1
    double most = -HUGE_VAL;
    for (LocalIndex node = 0; node < space().owned_nodes(); ++node) {
      const double volume = domain_->zone_volumes[zone][node];
      integrals = {integrals[0] + (volume * now.state()[node]), integrals[1] + volume};
      if (volume > 0) most = std::max(most, now.state()[node]);
    }
    space().comm().sum_in_place(integrals);
    const std::string name = fmt::format("{}.{}", zones_[zone].name, scalar().name);
    columns.engineering.insert(
        columns.engineering.end(),
        {{name + "_mean", integrals[0] / integrals[1]}, {name + "_max", space().comm().max(most)}});
  }
}

std::vector<std::string> MeshScalarPart::notices() const {
  std::set<std::string> notices;
  for (int patch = 0; const BoundaryCondition& of_flow : domain_->conditions) {
    if (!system_.condition(patch++).entering || of_flow.is_far_field()) continue;
    notices.insert(fmt::format(
        "'{}' touches a solid, so its value of '{}' is that of the fluid which enters. Held on the "
        "whole face, it would draw heat out of the solid's rim.",
        of_flow.boundary.name, scalar().name));
  }
  return {notices.begin(), notices.end()};
}

double MeshScalarPart::memory_estimate() const {
  // Vectors, and the matrix with its factors and multigrid. Above order 1 there is the state at the
  // quadrature points too.
  const bool is_solid = domain_->dimension() == 3;
  double bytes = space().nodes() * (8.0 * (is_steady() ? 200 : 80) + (is_solid ? 27 : 9) * 50);
  if (domain_->high_order) {
    for (const HighOrderBlock& block : domain_->high_order->blocks())
      bytes += (is_solid ? 130.0 : 95.0) * block.stride() * block.points_a_cell();
  }
  constexpr double bytes_a_cell = 200;  // of the mesh, its blocks and its text, which a flow counts
  return bytes + (system_.has_own_velocity() ? bytes_a_cell * count(space().mesh().cells) : 0);
}

void MeshScalarPart::set_initial(const InitialData& data, std::span<double> state,
                                 std::span<double> rate) {
  system_.bounds().reset();
  ScalarPart::set_initial(data, state, rate);
  if (!is_steady()) system_.bounds().widen(space().comm(), state);
  system_.set_known(state, rate);
}

void MeshScalarPart::accept(const PartState& now, Moment moment) {
  if (moment == Moment::unchanged) return;
  if (space().has_moved()) {
    walls_.reset();
    open_faces_.reset();
  }
  if (!system_.bounds().are_current()) system_.bounds().widen(space().comm(), now.state());
  if (moment == Moment::step) note_excess(now.state());
  std::vector<double> rate(now.size);
  for (std::size_t i = 0; scalar().capturing > 0 && i < rate.size(); ++i)
    rate[i] = now.marcher->expected_rate(now.first + i);
  system_.set_known(now.state(), rate);
}

void MeshScalarPart::add_state(State& state) {
  ScalarPart::add_state(state);
  State own;
  if (!is_steady()) {
    system_.bounds().add_state(own, scalar().name);
    own.add_number("excess." + scalar().name + ".share", excess_.share);
    own.add_number("excess." + scalar().name + ".value", excess_.value);
    own.add_number("excess." + scalar().name + ".bound", excess_.bound);
  }
  state.add_optional(std::move(own));
}

double MeshScalarPart::mean_of(std::span<const double> values) const {
  double integral = 0;
  for (LocalIndex node = 0; node < space().owned_nodes(); ++node)
    integral += domain_->node_integrals()[node] * values[node];
  return space().comm().sum(integral) / domain_->whole_volume();
}

std::vector<BulkSums> MeshScalarPart::bulk_sums(std::span<const double> values) {
  const auto is_wanted = [&](int patch) {
    return is_open(patch) && !domain_->conditions[patch].is_on_solid &&
           std::ranges::any_of(monitored().all(), [&](const auto& boundary) {
             return std::ranges::count(boundary.patches, patch) > 0;
           });
  };
  if (!open_faces_)
    open_faces_ = face_quadrature(space(), domain_->high_order_or_null(), is_wanted);
  const int d = domain_->dimension();
  const FieldView velocity = flow_velocity().value_or(FieldView{system_.velocity(), d, 0, d});
  std::vector<BulkSums> sums(domain_->conditions.size());
  for (const FaceQuadrature& rule : *open_faces_) {
    for (int point = 0; point < count(rule.points); ++point) {
      Vec3 u;
      double value = 0;
      for (const int a : rule.table->nodes) {
        u += rule.value(point, a) * velocity[rule.node(point, a)];
        value += rule.value(point, a) * values[rule.node(point, a)];
      }
      sums[rule.block->patch].add(norm(rule.points[point].area), rule.points[point].area, u, value);
    }
  }
  return sums;
}

void MeshScalarPart::add_fields(const PartState& now, WantedFields& fields) {
  ScalarPart::add_fields(now, fields);
  const bool in_volume = has_wall_flux_ && fields.has("wall_flux");
  if (!in_volume && !fields.has(surface_fields)) return;
  ScalarWalls& walls = walls_ ? *walls_ : walls_.emplace(*domain_, system_);
  wall_flux_ = walls.fluxes(now.marcher->time(), now.state());
  if (in_volume) fields.derived.push_back({scalar().name + "_wall_flux", {wall_flux_}});
  if (fields.has(surface_fields)) fields.derived.push_back({scalar().name + "_flux", {wall_flux_}});
}

void MeshScalarPart::note_excess(std::span<const double> values) {
  ScalarBounds bounds = system_.bounds();
  const auto [least, most] = range_of(space().comm(), values);
  bounds.set_solution_range(most - least);
  // A uniform scalar has only its rounding for a range.
  const double range = std::max(bounds.range(), 1e-3 * std::max(most, -least));
  if (is_steady()) excess_ = {};
  for (const Excess& excess : {Excess{(bounds.lower() - least) / range, least, bounds.lower()},
                               Excess{(most - bounds.upper()) / range, most, bounds.upper()}}) {
    if (excess.share > excess_.share && std::isfinite(excess.share)) excess_ = excess;
  }
}

std::vector<Warning> MeshScalarPart::warnings(const PartState& now, bool is_solved) {
  if (!is_solved) return {};
  std::vector<Warning> all = ScalarWalls(*domain_, system_).warnings(now.state());
  note_excess(now.state());
  constexpr double most_excess = 0.02;
  if (excess_.share <= most_excess) return all;
  const std::string& name = scalar().name;
  all.insert(
      all.begin(),
      {"bounds of " + name,
       fmt::format(
           "'{}' reached {:.6g}, which is beyond the bound {:.6g} of its initial and "
           "boundary values by {:.0f}% of their range. Refine the mesh where it is steep{}.",
           name, excess_.value, excess_.bound, 100 * excess_.share,
           scalar().capturing > 0 ? ""
                                  : fmt::format(", or give scalar.{}.capturing = true", name))});
  return all;
}

}  // namespace rotini
