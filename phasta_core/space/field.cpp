#include "phasta_core/space/field.hpp"

#include <utility>

namespace rotini {

PointFunction at_time(Formula formula, double time) {
  return
      [formula = std::move(formula), time](const Vec3& x) { return Vec3(formula(x, time), 0, 0); };
}

PointFunction at_time(VectorFormula formula, double time) {
  return [formula = std::move(formula), time](const Vec3& x) { return formula(x, time); };
}

void evaluate_at_rows(const Space& space, const PointFunction& function, LocalIndex rows,
                      const FieldTarget& target) {
  space.comm().agree([&] {
    for (LocalIndex row = 0; row < rows; ++row) {
      store_vector(function(space.row_position(row)), target.table.subspan(target.first), row,
                   target.width, target.components);
    }
  });
}

}  // namespace rotini
