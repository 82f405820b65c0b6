#include "solvers/framework/nodal_part.hpp"

namespace rotini {

std::vector<double> NodalPart::find_reactions(double /*time*/, std::span<const double> /*state*/) {
  const std::span<const double> residual = system().unconstrained_residual();
  return {residual.begin(), residual.end()};
}

void NodalPart::record_stage(double time, std::span<const double> state, Moment moment) {
  if (moment == Moment::restart) reactions_ = {};
  if (keeps_reactions_) reactions_.record(time, find_reactions(time, state));
}

void NodalPart::add_state(State& state) {
  const auto [name, width, unknowns] = info();
  const std::string suffix = name.empty() ? "" : "." + name;
  State loads;
  if (keeps_reactions_)
    reactions_.add_state(loads, "reaction" + (name.empty() ? "" : suffix + ".load"), width);
  if (is_steady_) system().add_reference(loads, "reference_residual" + suffix);
  for (State::Table& table : loads.tables) {
    table.values->resize(flat(space_->rows(), width));
    space_->update_ghosts(*table.values, width * space_->rows_a_node(), Quantity::scalar);
    table.has_loads = true;
  }
  state.add_optional(std::move(loads));
}

bool NodalPart::take_restored() {
  return !keeps_reactions_ ||
         (reactions_.has_begun() && space_->comm().any(!reactions_.is_empty()));
}

}  // namespace rotini
