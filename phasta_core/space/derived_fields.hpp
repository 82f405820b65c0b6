#pragma once

#include "phasta_core/space/field.hpp"
#include "phasta_core/space/high_order_space.hpp"

namespace rotini {

/// Calls `visit` with the gradient ∂f_i/∂x_j that each cell has at each of its nodes.
void for_each_nodal_gradient(
    const Space& space, const FieldView& field,
    const std::function<void(LocalIndex node, const Mat3& gradient)>& visit);

/// How many digits of a field the cells round each node resolve: −log₁₀ of the root mean square of
/// its orthogonal modes of the highest order, over `scale`. From 0 to 16. Collective.
std::vector<double> resolved_digits(const HighOrderSpace& space, const FieldView& field,
                                    double scale);

}  // namespace rotini
