#pragma once

#include <optional>

#include "phasta_core/parallel/slabs.hpp"
#include "solvers/settings/darcy_settings.hpp"

namespace rotini {

/// A grid with a mobility in each cell. A cell table has a row for each cell of this rank's slab.
class PorousMedium {
 public:
  /// Formulas are taken at the cells' centres. Throws an input error if λ is not symmetric and
  /// positive definite. Collective.
  PorousMedium(const Communicator& comm, const Grid& grid, const MobilitySettings& mobility);

  [[nodiscard]] const Communicator& comm() const { return comm_; }
  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] LocalIndex cells() const { return static_cast<LocalIndex>(slab_.size()); }
  [[nodiscard]] GlobalIndex number(LocalIndex cell) const { return slab_.first + cell; }
  [[nodiscard]] Grid::Place place(LocalIndex cell) const { return grid_.place(number(cell)); }
  /// None if it is another rank's.
  [[nodiscard]] std::optional<LocalIndex> cell_at(const Grid::Place& place) const;

  /// One, a diagonal, or a symmetric tensor as in `FieldView`.
  [[nodiscard]] int components() const { return components_; }
  [[nodiscard]] bool is_diagonal() const { return components_ < 6; }
  [[nodiscard]] std::span<const double> table() const { return table_; }
  /// In 2D the last diagonal entry is one.
  [[nodiscard]] Mat3 mobility(LocalIndex cell) const;
  /// λ⁻¹
  [[nodiscard]] Mat3 resistance(LocalIndex cell) const;

 private:
  void add_cell(const MobilitySettings& settings, LocalIndex cell);

  Communicator comm_;
  Grid grid_;
  Range slab_;
  int components_;
  std::vector<double> table_;
};

}  // namespace rotini
