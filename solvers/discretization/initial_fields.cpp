#include "solvers/discretization/initial_fields.hpp"

#include <algorithm>

namespace rotini {

bool copy_vertex_field(const Space& space, const std::vector<VertexField>& fields,
                       const std::string& name, const FieldTarget& target) {
  const auto field = std::ranges::find(fields, name, &VertexField::name);
  if (field == fields.end()) return false;
  for (LocalIndex given = 0; given < space.rows(); ++given) {
    std::copy_n(&field->values[flat(given, target.components)], target.components,
                &target.table[flat(space.row_of_vertex_row(given), target.width, target.first)]);
  }
  return true;
}

}  // namespace rotini
