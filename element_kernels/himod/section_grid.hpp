#pragma once

#include "element_kernels/himod/educated_basis.hpp"
#include "element_kernels/himod/small_matrix.hpp"
#include "phasta_core/basis/planes.hpp"

namespace rotini {

/// The functions on a channel's section, in its coordinates η and ζ from 0 to 1.
///
/// A row of numbers gives one: the amplitudes of the modes, and then, if it `lifts`, each wall's
/// data at `wall_points`. Those are interpolated along the wall, times its `wall_function` across.
struct SectionSpace {
  SectionSpace(EducatedBasis its_basis, bool has_wall_data);

  [[nodiscard]] int modes() const { return basis.size(); }
  [[nodiscard]] int crossings() const { return count(basis.crossings); }
  /// ymin, ymax, zmin and zmax.
  [[nodiscard]] int walls() const { return 2 * crossings(); }
  [[nodiscard]] double biot(int wall) const { return basis.crossings[wall / 2].biot[wall % 2]; }
  [[nodiscard]] int first_of_wall(int wall) const { return modes() + (wall * wall_points.size()); }
  [[nodiscard]] int width() const { return first_of_wall(lifts ? walls() : 0); }

  EducatedBasis basis;
  bool lifts;
  Planes wall_points;
  PlaneMap wall_slopes;  ///< of data at those
};

enum class Across : std::uint8_t { value, by_eta, by_zeta };

/// Those functions at the points of a grid. A table has a row for each η and a column for each ζ,
/// of which a 2D channel has one.
class SectionGrid {
 public:
  using Line = std::vector<Planes::Point>;

  /// The space must outlive this.
  SectionGrid(const SectionSpace& space, std::array<Line, 2> lines);
  /// Exact for the product of any two modes. Each line begins and ends with a point of no weight,
  /// on the wall.
  static SectionGrid for_integrals(const SectionSpace& space);

  [[nodiscard]] const SectionSpace& space() const { return *space_; }
  [[nodiscard]] const Line& line(int crossing) const { return lines_[crossing]; }
  [[nodiscard]] SmallMatrix zeros() const { return {count(lines_[0]), count(lines_[1])}; }
  [[nodiscard]] const SmallMatrix& weights() const { return weights_; }
  /// The row and the column of point k along a wall.
  [[nodiscard]] std::array<int, 2> on_wall(int wall, int k) const;
  [[nodiscard]] const Line& along(int wall) const { return lines_[1 - (wall / 2)]; }

  /// Of a row, which may end after its amplitudes.
  [[nodiscard]] SmallMatrix values(std::span<const double> row, Across part) const;
  /// The sum of a table times that part of each mode, as a column.
  [[nodiscard]] SmallMatrix project(const SmallMatrix& table, Across part) const;
  /// The amplitudes of the function with these values.
  [[nodiscard]] SmallMatrix amplitudes_of(SmallMatrix table) const;
  /// The sum of a table times a part of each test mode and of each trial mode. The fewer products
  /// f(η) g(ζ) make up the table, the faster it is.
  [[nodiscard]] SmallMatrix matrix(SmallMatrix table, Across test, Across trial) const;

 private:
  /// Some functions of one coordinate and their slopes, as [point][function].
  struct Factors {
    std::array<SmallMatrix, 2> tables;
    std::array<SmallMatrix, 2> transposes;
  };

  [[nodiscard]] static int slope(Across part, int crossing) {
    return static_cast<int>(part) == crossing + 1 ? 1 : 0;
  }

  const SectionSpace* space_;
  std::array<Line, 2> lines_;
  SmallMatrix weights_;
  std::array<Factors, 2> modes_;
  std::array<Factors, 2> wall_functions_;
  std::array<Factors, 2> interpolants_;  ///< of the data along a wall
};

}  // namespace rotini
