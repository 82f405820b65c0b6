#include "phasta_core/space/field.hpp"

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/space/boundary_geometry.hpp"

namespace rotini {
namespace {

/// Calls `visit(weight, computed, exact)` at each point of a rule well above the basis's order.
template <typename Visitor>
void for_each_point(const Space& space, const FieldView& field, const PointFunction& exact,
                    const Visitor& visit) {
  space.comm().agree([&] {
    for (const ElementBlock& block : space.blocks()) {
      const Tabulation table = tabulate(block.shape, collapsed_rule(block.shape, 3));
      for (int element = 0; element < block.npro; ++element) {
        const CellPoints corners = points_of(space, block, element);
        for (int q = 0; q < count(table.weights); ++q) {
          const auto [position, jacobian] = map_point(block.shape, corners, table.modes[q]);
          Vec3 value;
          for (int a = 0; a < block.nshl; ++a) {
            value += table.modes[q].value[a] * field[block.ien(element, a)];
          }
          visit(table.weights[q] * determinant(jacobian), value, exact(position));
        }
      }
    }
  });
}

}  // namespace

double relative_error(const Space& space, const FieldView& field, const PointFunction& exact,
                      Mean mean) {
  const Communicator& comm = space.comm();
  Vec3 computed_mean;
  Vec3 exact_mean;
  double volume = 0;
  if (mean == Mean::remove) {
    for_each_point(space, field, exact, [&](double weight, const Vec3& value, const Vec3& truth) {
      volume += weight;
      computed_mean += weight * value;
      exact_mean += weight * truth;
    });
    volume = comm.sum(volume);
    for (Vec3* sum : {&computed_mean, &exact_mean}) {
      comm.sum_in_place(*sum);
      *sum = *sum / volume;
    }
  }
  double error = 0;
  double size = 0;
  for_each_point(space, field, exact, [&](double weight, const Vec3& value, const Vec3& truth) {
    const Vec3 expected = truth - exact_mean;
    const Vec3 difference = value - computed_mean - expected;
    error += weight * dot(difference, difference);
    size += weight * dot(expected, expected);
  });
  error = comm.sum(error);
  size = comm.sum(size);
  // A constant less its mean is zero only to round-off.
  const bool exact_is_zero = size <= 1e-20 * volume * dot(exact_mean, exact_mean);
  return std::sqrt(exact_is_zero ? error : error / size);
}

}  // namespace rotini
