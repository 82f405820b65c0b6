#include "solvers/scalar/held_fluxes.hpp"

#include <algorithm>

#include "bc/reaction_shares.hpp"

namespace rotini {
namespace {

std::vector<ScalarCondition> own_flux_conditions(const std::vector<bool>& wanted) {
  std::vector<ScalarCondition> conditions;
  for (const bool is_wanted : wanted) conditions.push_back({.takes_own_flux = is_wanted});
  return conditions;
}

}  // namespace

HeldFluxes::HeldFluxes(const Domain& domain, Patches patches, std::vector<PatchMaterial> materials)
    : domain_(&domain),
      patches_(std::move(patches)),
      materials_(std::move(materials)),
      conditions_(own_flux_conditions(patches_.wanted)),
      own_fluxes_(domain.space, domain.high_order_or_null(), conditions_, materials_) {}

void HeldFluxes::add(double time, std::span<const double> values, std::span<const double> reactions,
                     std::vector<double>& fluxes) {
  const Space& space = domain_->space;
  own_fluxes_.set_time(time);
  std::vector<double> own_terms = space.zeros(1);
  std::ranges::transform(own_fluxes_.add_terms(values, own_terms), fluxes, fluxes.begin(),
                         std::plus());

  // Where two materials meet, the rest is mostly the better conductor's error.
  const bool has_zones = domain_->zoned.has_value();
  std::vector<FaceHold> holds;
  std::vector<double> is_yielded = space.zeros(1);
  for (const auto& [node, patch, area, normal] : domain_->shares) {
    const bool holds_node = patches_.wanted[patch] || patches_.sharing[patch];
    const double conductivity =
        has_zones && holds_node
            ? materials_[patch].conductivity(space.position(node), time) + 1e-200
            : 1;
    holds.push_back({node, holds_node ? Holding::all : Holding::none, area * conductivity});
    if (patches_.yielded_to[patch]) is_yielded[node] = 1;
  }
  if (has_zones) space.sum_everywhere(is_yielded, 1, Quantity::scalar);
  for (int i = 0;
       const Vec3& rest : ReactionShares(space, holds)(std::move(own_terms), reactions, 1)) {
    const FaceShare& share = domain_->shares[i++];
    if (is_yielded[share.node] == 0) fluxes[share.patch] += rest[0];
  }
}

}  // namespace rotini
