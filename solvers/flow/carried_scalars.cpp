#include "solvers/flow/carried_scalars.hpp"

#include <algorithm>

namespace rotini {

CarriedScalars::CarriedScalars(const FlowDomain& domain, const FlowSettings& settings,
                               FlowSystem& flow)
    : domain_(&domain),
      settings_(&settings),
      flow_(&flow),
      carrier_{.wale = settings.fluid.model.wale},
      scalars_(domain, settings, &carrier_),
      directions_(settings.scalars.size()) {
  if (settings.scalars.empty()) return;
  if (std::ranges::any_of(settings.scalars, &ScalarSettings::conserved))
    flow.set_drift(carrier_.drift);
  CoupledSystem::Links links{[this](auto state) { carry(state); }};
  if (std::ranges::any_of(settings.scalars, [](const ScalarSettings& each) {
        return !each.buoyancy.components.empty();
      })) {
    set_directions(settings.time.start);
    flow.set_buoyancy(buoyancy_);
    links.push = [this](double time, auto scalars) { push(time, scalars); };
  }
  coupled_.emplace(domain.space.comm(), &flow, scalars_.systems(), std::move(links));
}

void CarriedScalars::carry(std::span<const double> flow_state) {
  const int dimension = domain_->dimension();
  const std::span<const double> values = domain_->values_of(flow_state, values_);
  carrier_.velocity.resize(flat(domain_->space.nodes(), dimension));
  for (LocalIndex node = 0; node < domain_->space.nodes(); ++node) {
    std::copy_n(&values[flat(node, domain_->width())], dimension,
                &carrier_.velocity[flat(node, dimension)]);
  }
}

void CarriedScalars::set_directions(double time) {
  const Space& space = domain_->space;
  for (int k = 0; k < count(directions_); ++k) {
    const VectorFormula& formula = settings_->scalars[k].buoyancy;
    if (formula.components.empty() ||
        (directions_time_ && (time == *directions_time_ || !formula.depends_on_time())))
      continue;
    directions_[k].resize(space.nodes());
    space.comm().agree([&] {
      for (LocalIndex node = 0; node < space.nodes(); ++node)
        directions_[k][node] = formula(space.position(node), time);
    });
  }
  directions_time_ = time;
}

void CarriedScalars::push(double time, std::span<const double> scalars) {
  set_directions(time);
  const Space& space = domain_->space;
  buoyancy_.assign(flat(space.nodes(), domain_->width()), 0);
  for (int k = 0; k < count(directions_); ++k) {
    for (LocalIndex node = 0; node < count(directions_[k]); ++node) {
      const double excess = scalars[flat(k, space.nodes(), node)] - settings_->scalars[k].reference;
      for (int i = 0; i < space.dimension(); ++i)
        buoyancy_[flat(node, domain_->width(), i)] += excess * directions_[k][node][i];
    }
  }
}

}  // namespace rotini
