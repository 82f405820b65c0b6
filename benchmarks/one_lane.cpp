#include "element_kernels/flow_loops.hpp"

namespace rotini {

// The solver's own kernel, built one lane wide for comparison.
template FlowKernels make_flow_kernels<Shape::tetrahedron, 1>();

}  // namespace rotini
