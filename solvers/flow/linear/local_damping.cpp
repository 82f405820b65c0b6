#include "solvers/flow/linear/local_damping.hpp"

#include <algorithm>

namespace rotini {

double LocalDamping::follow(const FieldView& velocity, const FieldView& correction,
                            double least_speed, bool is_newtons) {
  constexpr double harmless_change = 0.08;
  constexpr double first_inertia = 0.1;
  constexpr double growth = 3;
  constexpr double decay = 0.7;
  const Space& space = domain_->space;
  double change = 0;
  double speed = least_speed;
  for (LocalIndex node = 0; node < space.owned_nodes(); ++node) {
    change = std::max(change, norm(correction[node]));
    speed = std::max(speed, norm(velocity[node]) / 3);
  }
  change = space.comm().max(change);
  speed = space.comm().max(speed);
  const double too_far = std::max(harmless_change * speed, change / 4);
  for (LocalIndex node = 0; node < space.owned_nodes(); ++node) {
    added_[node] = is_newtons && norm(correction[node]) > too_far
                       ? std::max(growth * added_[node], first_inertia)
                       : decay * added_[node];
  }
  return change / speed;
}

void LocalDamping::add_state(State& state) {
  domain_->space.update_ghosts(added_, 1, Quantity::scalar);
  State own;
  own.add_table("steady.local_damping", added_, 1);
  state.add_optional(std::move(own));
}

}  // namespace rotini
