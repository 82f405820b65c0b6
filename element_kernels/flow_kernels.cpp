#include "element_kernels/flow_kernels.hpp"

#include "phasta_core/support/simd.hpp"

namespace rotini {

const FlowKernels& flow_kernels(Shape shape) {
  static const auto kernels = []<std::size_t... I>(std::index_sequence<I...>) {
    return std::array{make_flow_kernels<all_shapes[I], simd::native_lanes>()...};
  }(std::make_index_sequence<all_shapes.size()>{});
  return kernels[static_cast<int>(shape)];
}

}  // namespace rotini
