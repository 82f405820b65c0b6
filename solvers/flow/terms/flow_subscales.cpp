#include "solvers/flow/terms/flow_subscales.hpp"

namespace rotini {

bool FlowSubscales::begin(const ProblemSettings& settings) {
  is_used_ = settings.discretization.has_subscales() && settings.time.scheme != Scheme::steady;
  return is_used_;
}

void FlowSubscales::add_block(const ElementBlock& block, int width,
                              std::span<const LocalIndex> cells) {
  blocks_.push_back({size_, width, {cells.begin(), cells.end()}});
  size_ += flat(block.stride(), width);
}

void FlowSubscales::end() {
  values_.at_start.resize(size_);
  values_.at_end.resize(size_);
}

void FlowSubscales::allocate(const ProblemSettings& settings, const Space& space) {
  if (!begin(settings)) return;
  const std::vector<LocalIndex> cells = space.cells_in_order();
  for (std::span left(cells); const ElementBlock& block : space.fluid_blocks()) {
    add_block(block, symmetric_rule_size(block.shape) * space.dimension(), left.first(block.npro));
    left = left.subspan(block.npro);
  }
  end();
}

void FlowSubscales::allocate(const ProblemSettings& settings,
                             std::span<const HighOrderBlock> blocks, int values_a_point) {
  if (!begin(settings)) return;
  for (const HighOrderBlock& block : blocks)
    add_block(block, block.points_a_cell() * values_a_point, block.cells);
  end();
}

BlockSubscales FlowSubscales::of(int block, const Stage& stage) {
  if (!is_used_) return {};
  const Block& own = blocks_[block];
  return {&values_.at_start[own.first], &values_.at_end[own.first], own.width, stage.reach};
}

void FlowSubscales::add_state(State& state) {
  if (!is_used_) return;
  State::CellTable& table = state.cell_tables.emplace_back(State::CellTable{"subscale"});
  table.visit_rows = [this](const State::CellTable::RowVisitor& visit) {
    for (const auto& [first, width, cells] : blocks_) {
      for (int element = 0; element < count(cells); ++element) {
        visit({cells[element], &values_.at_start[first + BlockSubscales::place(width, element, 0)],
               width, ElementBlock::padding});
      }
    }
  };
  table.note_absence = [this] { values_.are_lost = true; };
  state.least_format = State::format_with_cell_tables;
}

}  // namespace rotini
