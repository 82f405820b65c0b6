#include "solvers/darcy/grid_lines.hpp"

namespace rotini {
namespace {

/// Lanes without a line repeat the last one.
std::vector<GlobalIndex> cells_of(const Grid& grid, int direction, const Range& lines, int lanes) {
  Grid::Place section = grid.size;
  section[direction] = 1;
  std::vector<GlobalIndex> cells;
  for (GlobalIndex first = lines.first; first < lines.last; first += lanes) {
    for (int along = 0; along < grid.size[direction]; ++along) {
      for (int lane = 0; lane < lanes; ++lane) {
        Grid::Place place = Grid::place_in(section, std::min(first + lane, lines.last - 1));
        place[direction] = along;
        cells.push_back(grid.number(place));
      }
    }
  }
  return cells;
}

}  // namespace

template <typename Visitor>
void GridLines::for_each_cell(const Visitor& visit) const {
  for (int batch = 0; batch < batches_; ++batch) {
    const std::size_t cell = flat(batch, length_) * lanes;
    const std::size_t face = flat(batch, length_ + 1) * lanes;
    for (std::size_t k = 0; k < flat(length_, lanes); ++k) visit(cell + k, face + k);
  }
}

GridLines::GridLines(const PorousMedium& medium, int direction,
                     const std::array<bool, 2>& is_closed)
    : length_(medium.grid().size[direction]),
      lines_(slab_of(medium.grid().cells() / length_, medium.comm().rank(), medium.comm().size())),
      batches_(static_cast<int>((lines_.size() + lanes - 1) / lanes)),
      exchange_(medium.comm(), medium.grid().cells(),
                cells_of(medium.grid(), direction, lines_, lanes)),
      pivots_(flat(batches_, length_ + 1) * lanes) {
  std::vector<double> own(medium.cells());
  for (LocalIndex cell = 0; cell < medium.cells(); ++cell)
    own[cell] = medium.grid().cell_volume() * medium.resistance(cell)[direction][direction] / 6;
  couplings_ = fetch(own);
  const auto invert = [&](std::size_t face, bool has_equation) {
    pivots_[face] = has_equation && pivots_[face] > 0 ? 1 / pivots_[face] : 0;
  };
  for_each_cell([&](std::size_t cell, std::size_t face) {
    const auto along = static_cast<int>(cell / lanes % length_);
    const double coupling = couplings_[cell];
    pivots_[face] += 2 * coupling;
    invert(face, along > 0 || !is_closed[0]);
    pivots_[face + lanes] = coupling * (2 - (coupling * pivots_[face]));
    if (along == length_ - 1) invert(face + lanes, !is_closed[1]);
  });
}

std::vector<double> GridLines::fetch(std::span<const double> cells) const {
  std::vector<double> values = exchange_.from_slab(cells, 1);
  const auto used = static_cast<int>(lines_.size() % lanes);
  for (int along = 0; used > 0 && along < length_; ++along)
    std::fill_n(&values[(flat(batches_ - 1, length_, along) * lanes) + used], lanes - used, 0);
  return values;
}

void GridLines::spread(std::span<const double> cells, double to_lower, double to_upper,
                       std::span<double> faces) const {
  const std::vector<double> values = fetch(cells);
  for_each_cell([&](std::size_t cell, std::size_t face) {
    faces[face] += to_lower * values[cell];
    faces[face + lanes] += to_upper * values[cell];
  });
}

void GridLines::collect(std::span<const double> faces, double of_lower, double of_upper,
                        std::span<double> cells) const {
  std::vector<double> values(couplings_.size());
  for_each_cell([&](std::size_t cell, std::size_t face) {
    values[cell] = (of_lower * faces[face]) + (of_upper * faces[face + lanes]);
  });
  exchange_.add_to_slab(values, 1, cells);
}

void GridLines::add_product(std::span<const double> velocity, std::span<double> faces) const {
  for_each_cell([&](std::size_t cell, std::size_t face) {
    const double sum = velocity[face] + velocity[face + lanes];
    faces[face] += couplings_[cell] * (sum + velocity[face]);
    faces[face + lanes] += couplings_[cell] * (sum + velocity[face + lanes]);
  });
}

void GridLines::solve(std::span<double> faces) const {
  const std::size_t size = flat(length_, lanes);
  for (int batch = 0; batch < batches_; ++batch) {
    const double* const couplings = &couplings_[batch * size];
    const double* const pivots = &pivots_[batch * (size + lanes)];
    double* const u = &faces[batch * (size + lanes)];
    for (std::size_t k = 0; k < lanes; ++k) u[k] *= pivots[k];
    for (std::size_t k = 0; k < size; ++k)
      u[k + lanes] = pivots[k + lanes] * (u[k + lanes] - (couplings[k] * u[k]));
    for (std::size_t end = size; end > 0; end -= lanes) {
      for (std::size_t k = end - lanes; k < end; ++k)
        u[k] -= pivots[k] * couplings[k] * u[k + lanes];
    }
  }
}

void GridLines::clear_closed(std::span<double> faces) const {
  for (std::size_t face = 0; face < faces.size(); ++face)
    faces[face] = pivots_[face] > 0 ? faces[face] : 0;
}

std::vector<double> GridLines::inverse_diagonal() const {
  std::vector<double> diagonal(faces());
  for_each_cell([&](std::size_t cell, std::size_t face) {
    diagonal[face] += 2 * couplings_[cell];
    diagonal[face + lanes] += 2 * couplings_[cell];
  });
  for (std::size_t face = 0; face < faces(); ++face)
    diagonal[face] = pivots_[face] > 0 ? 1 / diagonal[face] : 0;
  return diagonal;
}

}  // namespace rotini
