#include "solvers/transport/scalars.hpp"
#include "solvers/samples.hpp"

#include <algorithm>
#include "solvers/exact_solution.hpp"
#include "solvers/initial_fields.hpp"
#include "solvers/marcher_tables.hpp"

namespace rotini {

Scalars::Scalars(const Domain& domain, const ProblemSettings& settings, const Carrier* carrier)
    : domain_(&domain),
      settings_(&settings),
      reactions_(settings.scalars.size()),
      excesses_(settings.scalars.size()),
      monitored_(domain.space.comm(), domain.space.mesh(), settings.monitored_boundaries) {
  for (const ScalarSettings& scalar : settings.scalars)
    systems_.emplace_back(domain, settings, scalar, carrier);
}

std::vector<NodalSystem*> Scalars::systems() {
  std::vector<NodalSystem*> all;
  for (ScalarSystem& system : systems_) all.push_back(&system);
  return all;
}

double Scalars::memory_estimate() const {
  // Vectors, and the matrix with its factors and multigrid. Above order 1 there is the state at the
  // quadrature points too.
  const bool is_solid = domain_->dimension() == 3;
  const double vectors = settings_->time.scheme == Scheme::steady ? 200 : 80;
  double bytes = domain_->space.nodes() * (8 * vectors + (is_solid ? 27 : 9) * 50);
  if (domain_->high_order) {
    for (const HighOrderBlock& block : domain_->high_order->blocks())
      bytes += (is_solid ? 130.0 : 95.0) * block.stride() * block.points_a_cell();
  }
  return count(systems_) * bytes;
}

std::span<const double> Scalars::table(std::span<const double> state, int scalar) const {
  const LocalIndex nodes = domain_->space.nodes();
  return state.last(flat(count(systems_) - scalar, nodes)).first(nodes);
}

void Scalars::add_initial(const std::vector<VertexField>& given, std::vector<double>& state,
                          std::vector<double>& rate) {
  const Space& space = domain_->space;
  for (ScalarSystem& system : systems_) {
    const ScalarSettings& scalar = system.settings();
    std::vector<double> values = space.zeros(1);
    std::vector<double> rates = values;
    copy_or_evaluate(space, given, scalar.name, at_time(scalar.initial, 0), {values});
    copy_vertex_field(space, given, scalar.name + ".rate", {rates});
    space.update_ghosts(rates, 1, Quantity::scalar);
    system.bounds().reset();
    system.constrain(settings_->time.start, values);
    if (settings_->time.scheme != Scheme::steady) system.bounds().widen(space.comm(), values);
    system.set_known(values, rates);
    std::ranges::copy(values, std::back_inserter(state));
    std::ranges::copy(rates, std::back_inserter(rate));
  }
}

void Scalars::look_ahead(const Marcher& marcher, int scalar) {
  const std::span<const double> values = table(marcher.state(), scalar);
  std::vector<double> rate(values.size());
  for (std::size_t i = 0; systems_[scalar].settings().capturing > 0 && i < rate.size(); ++i) {
    rate[i] = marcher.expected_rate(values.data() - marcher.state().data() + i);
  }
  systems_[scalar].set_known(values, rate);
}

void Scalars::record(const Marcher& marcher, double stage_time) {
  for (int k = 0; k < count(systems_); ++k) {
    reactions_[k].record(stage_time, systems_[k].reactions());
    look_ahead(marcher, k);
  }
}

void Scalars::note_excess(const Marcher& marcher, int scalar) {
  const ScalarBounds& bounds = systems_[scalar].bounds();
  const auto [least, most] = range_of(domain_->space.comm(), table(marcher.state(), scalar));
  // A uniform scalar has only its rounding for a range.
  const double range =
      std::max({bounds.range(), std::isinf(bounds.upper() - bounds.lower()) ? most - least : 0,
                1e-3 * std::max(most, -least)});
  Excess& worst = excesses_[scalar];
  if (settings_->time.scheme == Scheme::steady) worst = {};
  for (const Excess& excess : {Excess{(bounds.lower() - least) / range, least, bounds.lower()},
                               Excess{(most - bounds.upper()) / range, most, bounds.upper()}}) {
    if (excess.share > worst.share && std::isfinite(excess.share)) worst = excess;
  }
}

std::vector<Warning> Scalars::warnings(const Marcher& marcher) {
  constexpr double most_excess = 0.02;
  std::vector<Warning> warnings;
  for (int k = 0; k < count(systems_); ++k) {
    const ScalarSettings& scalar = systems_[k].settings();
    note_excess(marcher, k);
    if (const auto [share, value, bound] = excesses_[k]; share > most_excess) {
      warnings.push_back(
          {"bounds of " + scalar.name,
           fmt::format("'{}' reached {:.6g}, which is beyond the bound {:.6g} of its initial and "
                       "boundary values by {:.0f}% of their range. Refine the mesh where it is "
                       "steep{}.",
                       scalar.name, value, bound, 100 * share,
                       scalar.capturing > 0
                           ? ""
                           : fmt::format(", or give scalar.{}.capturing = true", scalar.name))});
    }
    std::ranges::move(ScalarWalls(*domain_, systems_[k]).warnings(table(marcher.state(), k)),
                      std::back_inserter(warnings));
  }
  return warnings;
}

void Scalars::add_wall_fluxes(const Marcher& marcher, std::vector<NamedField>& fields) {
  wall_fluxes_.resize(systems_.size());
  for (int k = 0; k < count(systems_); ++k) {
    if (k == count(walls_)) walls_.emplace_back(*domain_, systems_[k]);
    wall_fluxes_[k] = walls_[k].fluxes(marcher.time(), table(marcher.state(), k));
    fields.push_back({systems_[k].settings().name + "_wall_flux", {wall_fluxes_[k]}});
  }
}

void Scalars::add_state(State& state) {
  State own;
  for (int k = 0; k < count(systems_); ++k) {
    const std::string& name = systems_[k].settings().name;
    reactions_[k].add_state(own, "reaction." + name + ".load", 1);
    if (settings_->time.scheme == Scheme::steady)
      systems_[k].add_reference(own, "reference_residual." + name);
    else
      systems_[k].bounds().add_state(own, name);
  }
  mark_as_loads(domain_->space, own);
  state.add_optional(std::move(own));
}

bool Scalars::resume(const Marcher& marcher) {
  for (int k = 0; k < count(systems_); ++k) {
    systems_[k].drop_preconditioner();
    if (ScalarBounds& bounds = systems_[k].bounds(); !bounds.are_current())
      bounds.widen(domain_->space.comm(), table(marcher.state(), k));
    look_ahead(marcher, k);
  }
  if (systems_.empty() ||
      !domain_->space.comm().any(domain_->space.nodes() > 0 &&
                                 std::ranges::any_of(reactions_, &StageExtrapolation::is_empty)))
    return true;
  std::ranges::fill(reactions_, StageExtrapolation{});
  return false;
}

void Scalars::add_fields(const Marcher& marcher, bool rates,
                         std::vector<NamedField>& fields) const {
  for (int k = 0; k < count(systems_); ++k) {
    const std::string& name = systems_[k].settings().name;
    fields.push_back({name, {table(marcher.state(), k)}});
    if (rates) fields.push_back({name + ".rate", {table(marcher.rate(), k)}});
  }
}

void Scalars::add_monitors(const Marcher& marcher, double time, std::vector<NamedValue>& columns) {
  const Communicator& comm = domain_->space.comm();
  for (int k = 0; k < count(systems_); ++k) {
    const std::string& name = systems_[k].settings().name;
    const std::span<const double> values = table(marcher.state(), k);
    double integral = 0;
    for (LocalIndex node = 0; node < domain_->space.owned_nodes(); ++node)
      integral += domain_->node_integrals()[node] * values[node];
    add_range_columns(comm, name, values.first(domain_->space.owned_nodes()),
                      comm.sum(integral) / domain_->volume, columns);
    note_excess(marcher, k);
    if (monitored_.empty()) continue;
    monitored_.add_columns(name + "_flux",
                           systems_[k].patch_fluxes(time, values, reactions_[k].at(time)), columns);
  }
}

void Scalars::add_errors(const Marcher& marcher, std::vector<NamedValue>& errors) const {
  for (int k = 0; k < count(systems_); ++k)
    add_scalar_error(domain_->space, systems_[k].settings(), {table(marcher.state(), k)},
                     marcher.time(), errors);
}

}  // namespace rotini
