#include "solvers/himod/stored_modes.hpp"

#include <algorithm>

namespace rotini {

StoredModes::StoredModes(const ReducedScalar& scalar,
                         const std::vector<std::span<const double>>& tables)
    : modes_(scalar.space().modes()),
      crossings_(scalar.space().basis.crossings),
      nodes_(scalar.axis().nodes()) {
  for (const std::span<const double> table : tables)
    tables_.emplace_back(table.begin(), table.end());
}

void StoredModes::add_state(State& state, const std::vector<std::string>& tables,
                            const std::string& prefix, const std::string& name) {
  State own;
  own.add_number(prefix + "modes." + name, modes_);
  for (int d = 0; d < count(crossings_); ++d) {
    own.add_number(fmt::format("{}{}width.{}", prefix, "yz"[d], name), crossings_[d].width);
    for (int side = 0; side < 2; ++side) {
      own.add_number(fmt::format("{}{}_biot.{}", prefix, channel_sides[flat(d, 2, side)], name),
                     crossings_[d].biot[side]);
    }
  }
  for (int k = 0; k < count(tables); ++k)
    state.arrays.push_back({fmt::format("{}{}.{}", prefix, tables[k], name), &tables_[k], nodes_});
  state.add_optional(std::move(own));
}

int StoredModes::modes() const {
  if (std::ranges::any_of(tables_, &std::vector<double>::empty)) return 0;
  const int room = count(tables_[0]) / nodes_;
  return static_cast<int>(std::clamp<double>(modes_, 1, room));
}

std::vector<double> StoredModes::table_for(ReducedScalar& scalar, int table, double time) const {
  const int width = count(tables_[table]) / nodes_;
  const auto stored = [&](int node) {
    return std::span(tables_[table]).subspan(flat(node, width), width);
  };
  const SectionSpace space(EducatedBasis(crossings_, modes()), width > modes());
  require(width == space.width(), "a table of amplitudes has the wrong width");
  std::vector<double> result(scalar.size());
  const auto row = [&](int node) { return scalar.row(std::span(result), node); };
  if (crossings_ == scalar.space().basis.crossings && space.lifts == scalar.space().lifts) {
    for (int node = 0; node < nodes_; ++node) {
      std::copy_n(stored(node).begin(), std::min(modes(), scalar.space().modes()),
                  row(node).begin());
      std::ranges::copy(stored(node).subspan(modes()), row(node).begin() + scalar.space().modes());
    }
    return result;
  }
  if (table == 0) scalar.constrain(time, result);
  const SectionGrid grid(space, {scalar.grid().line(0), scalar.grid().line(1)});
  for (int node = 0; node < nodes_; ++node)
    scalar.fit(grid.values(stored(node), Across::value), row(node));
  return result;
}

}  // namespace rotini
