#include "solvers/marcher_tables.hpp"

namespace rotini {

MarcherTables::MarcherTables(const Domain& domain, int flow_width,
                             const std::vector<ScalarSettings>& scalars, bool mesh_moves)
    : domain_(&domain), flow_width_(flow_width) {
  for (const ScalarSettings& scalar : scalars) others_.emplace_back(scalar.name, 1);
  if (mesh_moves) others_.emplace_back("displacement", domain.dimension());
}

void MarcherTables::add_state(Marcher& marcher, State& state) {
  const HighOrderSpace* const cells = domain_->high_order_or_null();
  if (cells == nullptr && others_.empty()) return marcher.add_state(state);
  State own;
  marcher.add_state(own);
  std::ranges::move(own.numbers, std::back_inserter(state.numbers));
  splits_.clear();
  State of_others;
  for (const State::Table& table : own.tables) {
    Split& split = splits_.emplace_back(
        Split{table.values, std::vector<std::vector<double>>(others_.size() + 1)});
    auto next = table.values->begin();
    for (int k = 0; k < count(split.parts); ++k) {
      const auto size = static_cast<std::ptrdiff_t>(
          flat(domain_->space.rows(), k == 0 ? flow_width_ : others_[k - 1].second));
      split.parts[k].assign(next, next + size);
      next += size;
      if (k > 0)
        of_others.add_table(table.name + "." + others_[k - 1].first, split.parts[k],
                            others_[k - 1].second);
    }
    if (flow_width_ == 0) continue;
    if (cells != nullptr) cells->to_values(split.parts[0], flow_width_, Quantity::vector);
    state.add_table(table.name, split.parts[0], flow_width_);
  }
  state.add_optional(std::move(of_others));
}

void MarcherTables::write_back() {
  const HighOrderSpace* const cells = domain_->high_order_or_null();
  for (auto& [whole, parts] : std::exchange(splits_, {})) {
    if (cells != nullptr && flow_width_ > 0)
      cells->to_coefficients(parts[0], flow_width_, Quantity::vector);
    *whole = joined(parts);
  }
}

void mark_as_loads(const Space& space, State& state) {
  for (State::Table& table : state.tables) {
    table.values->resize(flat(space.rows(), table.width));
    space.update_ghosts(*table.values, table.width * space.rows_a_node(), Quantity::scalar);
    table.has_loads = true;
  }
}

}  // namespace rotini
