#include "element_kernels/high_order/flow_cells.hpp"

#include "element_kernels/high_order/flow_residual.hpp"
#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {
namespace kernel {
namespace {

template <std::size_t D>
class FlowCellsIn final : public FlowCells {
  using Low = simd::Full<MatrixValue>;
  static constexpr int lanes = simd::lanes<Low>;
  static constexpr int width = D + 1;

 public:
  FlowCellsIn(const HighOrderBlock& block, Family basis)
      : full_(block, basis),
        single_(block, basis),
        grid_(block.shape, block.points_a_line()),
        derivatives_(grid_),
        basis_(GridBasis<MatrixValue>::of_nodes(grid_, *block.element)),
        local_(block.nshl),
        change_(grid_.size()),
        div_stress_change_(grid_.size()) {}

  void add_residual(const HighOrderBlock& block, const HighOrderInput& input, double* residual,
                    FrozenState* frozen) override {
    if (input.precision == Precision::full)
      return full_.add_residual(block, input, residual, frozen);
    const FlushToZero flushes;
    single_.add_residual(block, input, residual, frozen);
  }

  void add_product(const HighOrderBlock& block, const Tangent& tangent, const MatrixValue* in,
                   MatrixValue* out) override {
    for (int first = 0; first < block.npro; first += lanes) {
      for (int a = 0; a < block.nshl; ++a) gather_single(in, &block.ien(first, a), local_[a]);
      multiply(tangent, first, for_sweeps<simd::FullSingle>(local_[0].data()));
      for (int a = 0; a < block.nshl; ++a)
        scatter_add_single(local_[a], out, &block.ien(first, a), block.npro - first);
    }
  }

  std::span<const Low> matrices(const HighOrderBlock& block, const Tangent& tangent,
                                int first) override {
    const int size = block.nshl * width;
    matrices_.assign(flat(size, size), Low{});
    for (int j = 0; j < size; ++j) {
      Low* const column = &matrices_[flat(j, size)];
      column[j] = simd::broadcast<Low>(1);
      multiply(tangent, first, column);
    }
    return matrices_;
  }

  void measure(const HighOrderBlock& block, const HighOrderInput& input,
               FlowMeasures& measures) override {
    full_.measure(block, input, measures);
  }

 private:
  /// Replaces the values at the nodes by the tangent's product with them.
  [[gnu::flatten]] void multiply(const Tangent& tangent, int first, Low* local) {
    const FlowDerivative derivative(tangent.coefficients, tangent.linearization);
    const auto* const points =
        reinterpret_cast<const FrozenPoint<Low, D>*>(tangent.frozen->values.data()) +
        flat(first / lanes, grid_.size());
    basis_.interpolate(local, change_.data(), width);
    change_.differentiate(derivatives_);
    const bool viscous_residual = tangent.frozen->viscous_residual;
    if (viscous_residual) {
      for (int q = 0; q < grid_.size(); ++q) {
        div_stress_change_.set(q, viscous_stress(head<D>(change_.gradient(q, points[q].inverse)),
                                                 points[q].viscosity));
      }
      div_stress_change_.differentiate(derivatives_);
    }
    for (int q = 0; q < grid_.size(); ++q) {
      const FrozenPoint<Low, D>& at = points[q];
      block::read_ahead(&at);
      const auto [source, fluxes] =
          derivative(at, change_[q], change_.gradient(q, at.inverse),
                     viscous_residual ? div_stress_change_(q, at.inverse) : Vector<Low, D>{});
      change_.set_terms(q, source, fluxes, at.inverse, at.weight);
    }
    change_.integrate(derivatives_, basis_, local);
  }

  FlowResidual<D, double> full_;
  FlowResidual<D, simd::FullSingle> single_;
  GaussGrid grid_;
  GridDerivatives<MatrixValue> derivatives_;
  GridBasis<MatrixValue> basis_;
  std::vector<Vector<simd::FullSingle, width>> local_;
  GridField<MatrixValue, D, width> change_;
  StressDivergence<MatrixValue, D> div_stress_change_;
  std::vector<Low> matrices_;
};

}  // namespace
}  // namespace kernel

std::unique_ptr<FlowCells> make_flow_cells(const HighOrderBlock& block, Family basis) {
  if (dimension_of(block.shape) == 2) return std::make_unique<kernel::FlowCellsIn<2>>(block, basis);
  return std::make_unique<kernel::FlowCellsIn<3>>(block, basis);
}

}  // namespace rotini
