#include "bc/reaction_shares.hpp"

namespace rotini {

ReactionShares::ReactionShares(const Space& space, std::vector<FaceHold> holds)
    : space_(&space), holds_(std::move(holds)) {
  constexpr int kinds = 3;
  std::vector<double> areas(flat(space.rows(), kinds));
  const auto area_at = [&](LocalIndex row, Holding kind) -> double& {
    return areas[flat(row, kinds, static_cast<int>(kind))];
  };
  for (const auto& [row, holding, area] : holds_) area_at(row, holding) += area;
  space.sum_everywhere(areas, kinds * space.rows_a_node(), Quantity::scalar);
  for (const auto& [row, holding, area] : holds_) {
    const Holding firmest = area_at(row, Holding::all) > 0 ? Holding::all : Holding::some;
    fractions_.push_back(holding == firmest ? area / area_at(row, holding) : 0);
  }
}

std::vector<Vec3> ReactionShares::operator()(std::vector<double> own_terms,
                                             std::span<const double> reactions, int width) const {
  for (std::size_t i = 0; i < flat(space_->owned_rows(), width); ++i) own_terms[i] += reactions[i];
  space_->sum_everywhere(own_terms, width * space_->rows_a_node(),
                         width > 1 ? Quantity::vector : Quantity::scalar);
  std::vector<Vec3> shares(holds_.size());
  for (int k = 0; k < count(shares); ++k) {
    shares[k] = fractions_[k] *
                load_vector(own_terms, holds_[k].row, width, std::min(width, space_->directions()));
  }
  return shares;
}

}  // namespace rotini
