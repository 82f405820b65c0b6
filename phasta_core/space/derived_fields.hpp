#pragma once

#include <map>
#include <optional>

#include "phasta_core/space/field.hpp"
#include "phasta_core/space/high_order_space.hpp"

namespace rotini {

/// What one cell has at one of its nodes.
struct NodalSlope {
  LocalIndex node = 0;
  Mat3 gradient;  ///< ∂f_i/∂x_j
  Shape shape = Shape::triangle;
  double jacobian = 0;  ///< det ∂x/∂ξ
};

/// Finds those of a field, one cell of the lattice's own mesh at a time.
class NodalSlopes {
 public:
  /// The space must outlive this.
  explicit NodalSlopes(const Space& space) : space_(&space) {}

  /// At all nodes of a cell, or else at those on one side.
  std::vector<NodalSlope> operator()(const FieldView& field, LocalIndex cell,
                                     std::optional<int> side = {});

 private:
  const Space* space_;
  std::map<Shape, std::array<SparseMap<double>, 3>> derivatives_;
};

/// A table of `width` columns. `add` adds a cell's values to the row of its node, and each row ends
/// as the mean over its fluid cells. Collective.
std::vector<double> mean_over_cells(const Space& space, const FieldView& field, int width,
                                    Quantity quantity,
                                    const std::function<void(const NodalSlope&, double* row)>& add);

/// Turns this rank's sums at each node, of so many terms, into the means over all ranks.
/// Collective.
void take_means(const Space& space, std::span<double> sums, int width, Quantity quantity,
                std::vector<double> counts);

/// How many digits of a field the cells round each node resolve: −log₁₀ of the root mean square of
/// its orthogonal modes of the highest order, over `scale`. From 0 to 16. Collective.
std::vector<double> resolved_digits(const HighOrderSpace& space, const FieldView& field,
                                    double scale);

}  // namespace rotini
