#include "solvers/marcher_tables.hpp"

namespace rotini {

void MarcherTables::add_state(Marcher& marcher, State& state) {
  const HighOrderSpace* const cells = domain_->high_order_or_null();
  if (cells == nullptr && scalars_->empty()) return marcher.add_state(state);
  State own;
  marcher.add_state(own);
  std::ranges::move(own.numbers, std::back_inserter(state.numbers));
  splits_.clear();
  State of_scalars;
  for (const State::Table& table : own.tables) {
    Split& split = splits_.emplace_back(
        Split{table.values, std::vector<std::vector<double>>(scalars_->size() + 1)});
    auto next = table.values->begin();
    for (int k = 0; k < count(split.parts); ++k) {
      const auto size =
          static_cast<std::ptrdiff_t>(flat(domain_->space.nodes(), k == 0 ? flow_width_ : 1));
      split.parts[k].assign(next, next + size);
      next += size;
      if (k > 0)
        of_scalars.add_table(table.name + "." + (*scalars_)[k - 1].name, split.parts[k], 1);
    }
    if (flow_width_ == 0) continue;
    if (cells != nullptr) cells->to_values(split.parts[0], flow_width_, Quantity::vector);
    state.add_table(table.name, split.parts[0], flow_width_);
  }
  state.add_optional(std::move(of_scalars));
}

void MarcherTables::write_back() {
  const HighOrderSpace* const cells = domain_->high_order_or_null();
  for (auto& [whole, parts] : std::exchange(splits_, {})) {
    if (cells != nullptr && flow_width_ > 0)
      cells->to_coefficients(parts[0], flow_width_, Quantity::vector);
    *whole = joined(parts);
  }
}

}  // namespace rotini
