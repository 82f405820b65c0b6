#include "solvers/fourier/plane_equations.hpp"

#include "solvers/initial_fields.hpp"

namespace rotini {

PlaneEquations::PlaneEquations(const PlaneDomain& domain, const PlaneBoundary& boundary,
                               const FlowSettings& settings, bool has_flow)
    : domain_(&domain), settings_(&settings), buoyancy_(domain.space, settings) {
  if (has_flow) {
    flow_ = std::make_unique<PlaneFlowSystem>(domain, boundary, settings);
    parts_.push_back(flow_.get());
  }
  if (settings.scalars.empty()) return;
  CoupledSystem::Links links{[this](auto state) { velocity_.set(*domain_, state); }};
  std::vector<NodalSystem*> systems;
  for (const ScalarSettings& scalar : settings.scalars) {
    parts_.push_back(&scalars_.emplace_back(domain, boundary, settings, scalar,
                                            has_flow ? &velocity_ : nullptr));
    systems.push_back(parts_.back());
  }
  if (has_flow && buoyancy_.acts()) {
    links.push = [this](double time, auto scalars) {
      buoyancy_.find(time, scalars, PlaneFlowSystem::columns, flow_->buoyancy());
    };
    links.push(0, domain.zeros(count(scalars_)));
  }
  coupled_ = std::make_unique<CoupledSystem>(domain.space.comm(), flow_.get(), systems, links);
}

std::span<const double> PlaneEquations::table(std::span<const double> state, int part) const {
  for (const PlaneSystem* before : parts().first(part)) state = state.subspan(before->size());
  return state.first(parts_[part]->size());
}

PlaneEquations::Initial PlaneEquations::initial(const std::vector<VertexField>& given,
                                                const PressureDatum& datum) {
  const Space& space = domain_->space;

  Initial result;
  for (int part = 0; part < count(parts_); ++part) {
    const int width = parts_[part]->width();
    std::vector<double> table = domain_->zeros(width);
    if (part < first_scalar()) {
      const FlowFormulas& formulas = settings_->initial;
      copy_or_evaluate(space, given, "velocity",
                       at_time(formulas.velocity.value_or(VectorFormula()), 0),
                       {table, width, 0, 3});
      result.has_pressure =
          copy_or_evaluate(space, given, "pressure",
                           at_time(formulas.pressure.value_or(Formula()), 0), {table, width, 3}) ||
          formulas.pressure;
      if (result.has_pressure) datum.subtract_from(table, width);
    } else {
      const ScalarSettings& scalar = settings_->scalars[part - first_scalar()];
      copy_or_evaluate(space, given, scalar.name, at_time(scalar.initial, 0), {table});
    }
    parts_[part]->constrain(settings_->time.start, table);
    std::ranges::copy(table, std::back_inserter(result.state));
  }
  return result;
}

}  // namespace rotini
