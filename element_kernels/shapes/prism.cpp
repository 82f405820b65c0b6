#include "element_kernels/flow_loops.hpp"

namespace rotini {

template FlowKernels make_flow_kernels<Shape::prism, simd::native_lanes>();

}  // namespace rotini
