#include "solvers/darcy/coarse_grid.hpp"

namespace rotini {
namespace {

/// The inverse of each coarse cell's mean mobility. Collective.
std::vector<Mat3> resistances_of_means(const PorousMedium& medium, const CoarseGrid& coarse) {
  std::vector<double> sums(coarse.cells() * 10);  // of the entries, and of ones
  for (LocalIndex cell = 0; cell < medium.cells(); ++cell) {
    double* const row = &sums[coarse.number_of(medium.place(cell)) * 10];
    const Mat3 mobility = medium.mobility(cell);
    for (int k = 0; k < 9; ++k) row[k] += mobility[k / 3][k % 3];
    row[9] += 1;
  }
  medium.comm().sum_in_place(sums);
  std::vector<Mat3> resistances;
  for (std::size_t first = 0; first < sums.size(); first += 10) {
    Mat3 mean;
    for (int k = 0; k < 9; ++k) mean[k / 3][k % 3] = sums[first + k] / sums[first + 9];
    resistances.push_back(inverse(mean));
  }
  return resistances;
}

}  // namespace

CoarseGrid::CoarseGrid(const Grid& fine, const Grid::Place& block) : fine_(fine), block_(block) {
  for (int d = 0; d < 3; ++d) size_[d] = (fine.size[d] + block[d] - 1) / block[d];
  for (int d = 0; d < fine.dimension; ++d)
    first_faces_.push_back(first_faces_.back() + (cells() / size_[d] * (size_[d] + 1)));
}

GlobalIndex CoarseGrid::face(Grid::Place cell, int side) const {
  Grid::Place size = size_;
  ++size[side / 2];
  cell[side / 2] += side % 2;
  return first_faces_[side / 2] + Grid::number_in(size, cell);
}

Grid::Place CoarseGrid::cell_of(const Grid::Place& fine) const {
  return {fine[0] / block_[0], fine[1] / block_[1], fine[2] / block_[2]};
}

std::vector<CoarseGrid::Term> CoarseGrid::transfer(const Grid::Place& fine, int side) const {
  const int d = side / 2;
  const int position = fine[d] + (side % 2);
  const int lowest = std::max(position - 1, 0) / block_[d];
  const int highest = std::min(position, fine_.size[d] - 1) / block_[d];
  std::vector<Term> row;
  Grid::Place cell = cell_of(fine);
  for (cell[d] = lowest; cell[d] <= highest; ++cell[d]) {
    const int start = cell[d] * block_[d];
    const double upper =
        static_cast<double>(position - start) / std::min(block_[d], fine_.size[d] - start);
    for (int end = 0; end < 2; ++end) {
      const Term term{face(cell, (2 * d) + end),
                      (end == 0 ? 1 - upper : upper) / (highest - lowest + 1)};
      if (term.weight == 0) continue;
      if (row.empty() || row.back().face != term.face) row.push_back({term.face});
      row.back().weight += term.weight;
    }
  }
  return row;
}

void CoarseGrid::accumulate(const Grid::Place& fine, const Mat3& resistance,
                            CellMatrices& sums) const {
  // I, from the two coarse faces of each side's direction.
  std::array<std::array<double, 2>, 6> weights{};
  for (int side = 0; side < fine_.sides(); ++side) {
    for (const auto& [coarse, weight] : transfer(fine, side))
      weights[side][coarse == face(cell_of(fine), side / 2 * 2) ? 0 : 1] = weight;
  }
  for (int row = 0; row < fine_.sides(); ++row) {
    const int i = row / 2;
    for (int end = 0; end < 2; ++end)
      sums.b[flat(i, 2, end)] += (row % 2 == 0 ? 1 : -1) * fine_.face_area(i) * weights[row][end];
    for (int column = 0; column < fine_.sides(); ++column) {
      const int j = column / 2;
      const double share = i != j ? 0.25 : (row == column ? 2.0 : 1.0) / 6;
      const double entry = share * fine_.cell_volume() * resistance[i][j];
      for (int k = 0; entry != 0 && k < 4; ++k) {
        sums.a[flat(i, 2, k / 2)][flat(j, 2, k % 2)] +=
            weights[row][k / 2] * entry * weights[column][k % 2];
      }
    }
  }
}

std::map<GlobalIndex, CoarseGrid::CellMatrices> coarse_matrices(const PorousMedium& medium,
                                                                const CoarseGrid& coarse,
                                                                CoarseMatrix kind) {
  const bool averages = kind == CoarseMatrix::averaged;
  const std::vector<Mat3> of_means =
      averages ? resistances_of_means(medium, coarse) : std::vector<Mat3>();
  std::map<GlobalIndex, CoarseGrid::CellMatrices> matrices;
  for (LocalIndex cell = 0; cell < medium.cells(); ++cell) {
    const GlobalIndex number = coarse.number_of(medium.place(cell));
    coarse.accumulate(medium.place(cell), averages ? of_means[number] : medium.resistance(cell),
                      matrices[number]);
  }
  return matrices;
}

}  // namespace rotini
