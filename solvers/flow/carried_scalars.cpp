#include "solvers/flow/carried_scalars.hpp"

#include <algorithm>

namespace rotini {

CarriedScalars::CarriedScalars(const FlowDomain& domain, const FlowSettings& settings,
                               FlowSystem& flow)
    : domain_(&domain),
      flow_(&flow),
      carrier_{.wale = settings.fluid.model.wale},
      scalars_(domain, settings, &carrier_),
      buoyancy_(domain.space, settings) {
  if (settings.scalars.empty()) return;
  if (std::ranges::any_of(settings.scalars, &ScalarSettings::conserved))
    flow.set_drift(carrier_.drift);
  CoupledSystem::Links links{[this](auto state) { carry(state); }};
  if (buoyancy_.acts()) {
    flow.set_buoyancy(force_);
    carrier_.free_fall_rate = [&flow] { return flow.free_fall_rate(); };
    links.push = [this](double time, auto scalars) {
      buoyancy_.find(time, scalars, domain_->width(), force_);
    };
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

}  // namespace rotini
