#include "solvers/darcy/mixed_operator.hpp"

namespace rotini {

MixedOperator::MixedOperator(const PorousMedium& medium, const ClosedSides& closed,
                             double tolerance)
    : medium_(&medium), closed_(closed), tolerance_(tolerance) {
  for (int d = 0; d < medium.grid().dimension; ++d) {
    lines_.emplace_back(medium, d, std::array{closed[flat(d, 2, 0)], closed[flat(d, 2, 1)]});
    firsts_.push_back(firsts_.back() + lines_.back().faces());
  }
  if (medium.is_diagonal()) return;
  for (LocalIndex cell = 0; cell < medium.cells(); ++cell) {
    const Mat3 resistance = medium.resistance(cell);
    cross_terms_.push_back(medium.grid().cell_volume() *
                           Vec3(resistance[1][2], resistance[0][2], resistance[0][1]));
  }
  inner_ = std::make_unique<KrylovSolver>(
      medium.comm(), static_cast<LocalIndex>(firsts_.back()),
      KrylovSettings{.max_iterations = 10000, .takes_options = false, .is_positive_definite = true},
      [this](std::span<const double> in, std::span<double> out) {
        std::ranges::fill(out, 0);
        add_product(in, out);
        clear_closed(out);
      },
      [this](std::span<const double> in, std::span<double> out) {
        std::ranges::copy(in, out.begin());
        solve_lines(out);
      });
}

bool MixedOperator::is_singular() const {
  return std::ranges::count(std::span(closed_).first(medium_->grid().sides()), false) == 0;
}

void MixedOperator::add_on_side(int side, double scale, std::span<const double> cells,
                                std::span<double> faces) const {
  lines_[side / 2].spread(cells, side % 2 == 0 ? scale : 0, side % 2 == 0 ? 0 : scale,
                          part(faces, side / 2));
}

SideTables MixedOperator::on_sides(std::span<const double> faces) const {
  SideTables tables;
  for (int side = 0; side < medium_->grid().sides(); ++side) {
    tables[side].resize(medium_->cells());
    lines_[side / 2].collect(part(faces, side / 2), 1 - (side % 2), side % 2, tables[side]);
  }
  return tables;
}

void MixedOperator::add_product(std::span<const double> velocity, std::span<double> faces) const {
  for (int d = 0; d < count(lines_); ++d) lines_[d].add_product(part(velocity, d), part(faces, d));
  if (medium_->is_diagonal()) return;
  // Two directions meet only through their means in the cell.
  std::vector means(lines_.size(), std::vector<double>(medium_->cells()));
  for (int d = 0; d < count(lines_); ++d) lines_[d].collect(part(velocity, d), 0.5, 0.5, means[d]);
  for (int d = 0; d < count(lines_); ++d) {
    std::vector<double> drag(medium_->cells());
    for (int other = 0; other < count(lines_); ++other) {
      for (LocalIndex cell = 0; other != d && cell < medium_->cells(); ++cell)
        drag[cell] += cross_terms_[cell][3 - d - other] * means[other][cell];
    }
    lines_[d].spread(drag, 0.5, 0.5, part(faces, d));
  }
}

void MixedOperator::solve_lines(std::span<double> faces) const {
  for (int d = 0; d < count(lines_); ++d) lines_[d].solve(part(faces, d));
}

void MixedOperator::clear_closed(std::span<double> faces) const {
  for (int d = 0; d < count(lines_); ++d) lines_[d].clear_closed(part(faces, d));
}

void MixedOperator::drive(std::span<const double> pressure, std::span<double> faces) {
  for (int d = 0; d < count(lines_); ++d) {
    const double area = medium_->grid().face_area(d);
    lines_[d].spread(pressure, -area, area, part(faces, d));
  }
  if (inner_ == nullptr) return solve_lines(faces);
  clear_closed(faces);
  inner_->solve(std::vector(faces.begin(), faces.end()), faces, {tolerance_});
}

void MixedOperator::outflow(std::span<const double> velocity, std::span<double> cells) const {
  std::ranges::fill(cells, 0);
  for (int d = 0; d < count(lines_); ++d) {
    const double area = medium_->grid().face_area(d);
    lines_[d].collect(part(velocity, d), -area, area, cells);
  }
}

void MixedOperator::multiply(std::span<const double> pressure, std::span<double> cells) {
  work_.assign(firsts_.back(), 0);
  drive(pressure, work_);
  outflow(work_, cells);
}

SideTables MixedOperator::conductances() const {
  std::vector<double> faces;
  for (int d = 0; d < count(lines_); ++d) {
    const double area = medium_->grid().face_area(d);
    for (const double each : lines_[d].inverse_diagonal()) faces.push_back(area * area * each);
  }
  return on_sides(faces);
}

std::vector<double> MixedOperator::lumped_diagonal() const {
  std::vector<double> diagonal(medium_->cells());
  for (const std::vector<double>& side : conductances()) {
    for (LocalIndex cell = 0; cell < count(side); ++cell) diagonal[cell] += side[cell];
  }
  return diagonal;
}

GlobalMatrix MixedOperator::lumped_matrix() const {
  const Grid& grid = medium_->grid();
  const SideTables of_sides = conductances();
  GlobalMatrix matrix(medium_->comm(), grid.cells(), grid.sides() + 1);
  for (LocalIndex cell = 0; cell < medium_->cells(); ++cell) {
    const GlobalIndex row = medium_->number(cell);
    const Grid::Place place = medium_->place(cell);
    double diagonal = 0;
    for (int side = 0; side < grid.sides(); ++side) {
      diagonal += of_sides[side][cell];
      if (grid.is_on_boundary(place, side)) continue;
      Grid::Place other = place;
      other[side / 2] += side % 2 == 0 ? -1 : 1;
      matrix.add(row, grid.number(other), -of_sides[side][cell]);
    }
    if (row == 0 && is_singular()) diagonal = diagonal > 0 ? 2 * diagonal : 1;
    matrix.add(row, row, diagonal);
  }
  matrix.finish();
  return matrix;
}

}  // namespace rotini
