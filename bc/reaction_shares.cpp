#include "bc/reaction_shares.hpp"

namespace rotini {

std::vector<double> reaction_fractions(const Space& space, std::span<const FaceHold> holds) {
  constexpr int kinds = 3;
  std::vector<double> areas(flat(space.rows(), kinds));
  const auto area_at = [&](LocalIndex row, Holding kind) -> double& {
    return areas[flat(row, kinds, static_cast<int>(kind))];
  };
  for (const auto& [row, holding, area] : holds) area_at(row, holding) += area;
  space.sum_everywhere(areas, kinds * space.rows_a_node(), Quantity::scalar);

  std::vector<double> fractions;
  fractions.reserve(holds.size());
  for (const auto& [row, holding, area] : holds) {
    const Holding firmest = area_at(row, Holding::all) > 0 ? Holding::all : Holding::some;
    fractions.push_back(holding == firmest ? area / area_at(row, holding) : 0);
  }
  return fractions;
}

}  // namespace rotini
