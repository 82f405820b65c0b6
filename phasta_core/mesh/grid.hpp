#pragma once

#include <algorithm>

#include "phasta_core/mesh/box.hpp"

namespace rotini {

/// The bricks of a box, by their places. They are numbered with x fastest. In 2D there is one
/// layer, of unit thickness.
struct Grid {
  using Place = std::array<int, 3>;

  static Grid of(const BoxSettings& box, int refinements) {
    Grid grid{dimension_of(box.shape)};
    for (int d = 0; d < grid.dimension; ++d) {
      grid.size[d] = box.cells[d] << refinements;
      grid.min[d] = box.min[d];
      grid.spacing[d] = (box.max[d] - box.min[d]) / grid.size[d];
    }
    return grid;
  }

  static GlobalIndex number_in(const Place& size, const Place& place) {
    return place[0] + (size[0] * (place[1] + (GlobalIndex{size[1]} * place[2])));
  }
  static Place place_in(const Place& size, GlobalIndex number) {
    return {static_cast<int>(number % size[0]), static_cast<int>(number / size[0] % size[1]),
            static_cast<int>(number / size[0] / size[1])};
  }
  static GlobalIndex count_of(const Place& size) { return number_in(size, {0, 0, size[2]}); }

  [[nodiscard]] GlobalIndex cells() const { return count_of(size); }
  [[nodiscard]] GlobalIndex number(const Place& place) const { return number_in(size, place); }
  [[nodiscard]] Place place(GlobalIndex cell) const { return place_in(size, cell); }

  [[nodiscard]] double cell_volume() const { return spacing[0] * spacing[1] * spacing[2]; }
  [[nodiscard]] double face_area(int direction) const { return cell_volume() / spacing[direction]; }
  /// A side is twice its direction, and one more for the upper.
  [[nodiscard]] int sides() const { return 2 * dimension; }
  [[nodiscard]] bool is_on_boundary(const Place& place, int side) const {
    return place[side / 2] == side % 2 * (size[side / 2] - 1);
  }

  /// `local` runs from 0 to 1 in the cell.
  [[nodiscard]] Vec3 position(const Place& place, const Vec3& local = {0.5, 0.5, 0.5}) const {
    Vec3 x;
    for (int d = 0; d < dimension; ++d) x[d] = min[d] + ((place[d] + local[d]) * spacing[d]);
    return x;
  }
  /// The cell that holds a point moved by this share of a cell, or else the nearest.
  [[nodiscard]] Place place_of(const Vec3& x, double shift = 0) const {
    Place place{};
    for (int d = 0; d < dimension; ++d) {
      place[d] = static_cast<int>(
          std::clamp<double>(((x[d] - min[d]) / spacing[d]) + shift, 0, size[d] - 1));
    }
    return place;
  }

  int dimension = 2;
  Place size{1, 1, 1};
  Vec3 min;
  Vec3 spacing{1, 1, 1};
};

}  // namespace rotini
