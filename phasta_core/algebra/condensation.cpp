#include "phasta_core/algebra/condensation.hpp"

#include <algorithm>

namespace rotini {
namespace {

template <typename Plain, typename Block>
std::vector<Plain> without_interiors(std::span<const Block> blocks, int order) {
  std::vector<Plain> result(blocks.begin(), blocks.end());
  for (Plain& block : result)
    block.keep_first(reference_element(block.shape, order).boundary_size());
  return result;
}

using Real = simd::Full<double>;
using Half = simd::Pack<MatrixValue, simd::lanes<Real>>;
constexpr int stride = HighOrderBlock::max_elements;

void store_for_element(std::span<const double> values, int element,
                       std::vector<MatrixValue>& factor) {
  for (int k = 0; k < count(values); ++k)
    factor[flat(k, stride, element)] = static_cast<MatrixValue>(values[k]);
}

/// Calls `store(first, y)` with each batch's y = factor · (the rows of `table` at the nodes of
/// `from`).
template <typename Store>
void multiply(const std::vector<MatrixValue>& factor, const ElementBlock& from, const double* table,
              int width, const Store& store) {
  std::vector<Real> x(flat(from.nshl, width));
  std::vector<Real> y;
  for (int first = 0; first < from.npro; first += simd::lanes<Real>) {
    gather_rows(from, first, table, width, x.data());
    y.assign(factor.size() / stride / x.size(), Real{});
    const MatrixValue* entry = &factor[first];
    for (const Real each : x) {
      for (Real& sum : y) {
        sum += simd::convert<double>(simd::load<Half>(entry)) * each;
        entry += stride;
      }
    }
    store(first, y.data());
  }
}

}  // namespace

Condensation::Condensation(const HighOrderSpace& space, int width, Quantity quantity)
    : space_(&space),
      width_(width),
      quantity_(quantity),
      blocks_(
          without_interiors<ElementBlock>(space.fluid_blocks(), space.space().lattice().order())),
      face_blocks_(
          without_interiors<FaceBlock>(space.fluid_face_blocks(), space.space().lattice().order())),
      sparsity_(space.space(), blocks_, face_blocks_) {
  for (const HighOrderBlock& block : space.fluid_blocks()) {
    const int kept = block.element->boundary_size();
    const auto zeros = [&](int size) {
      return std::vector<MatrixValue>(flat((block.nshl - kept) * width * size, stride));
    };
    const ElementBlock inner{
        block.shape,
        block.npro,
        block.nshl - kept,
        {block.connectivity.begin() + (kept * block.stride()), block.connectivity.end()}};
    factors_.push_back({inner, zeros(1), zeros(kept * width), zeros(block.nshl * width)});
  }
}

void Condensation::eliminate(const Submatrix& whole, int boundary, double damping, int element,
                             Factors& factors) {
  const int inner = whole.rows - boundary;
  std::vector<double> diagonal(inner);
  const auto raise = [&](int j) {
    return j % width_ < space_->space().dimension() ? damping * diagonal[j] : 0;
  };
  inverse_.resize(flat(inner, inner));
  const Submatrix inverse{inverse_.data(), inner, inner, inner};
  for (int j = 0; j < inner; ++j) {
    std::copy_n(&whole(boundary, boundary + j), inner, &inverse(0, j));
    diagonal[j] = std::abs(inverse(j, j));
    inverse(j, j) += raise(j);
  }
  // Only a state that is not finite makes it singular, and the residual then says where.
  if (!invert(inverse_, inner)) std::ranges::fill(inverse_, std::nan(""));

  const Submatrix from_inner = whole.part(0, boundary, boundary, inner);
  product_.resize(flat(inner, whole.rows));
  add_product(-1, from_inner, inverse, 0, {product_.data(), boundary, inner, boundary});
  store_for_element(std::span(product_).first(flat(boundary, inner)), element, factors.condensers);

  const Submatrix expander{product_.data(), inner, whole.rows, inner};
  add_product(-1, inverse, whole.part(boundary, 0, inner, boundary), 0,
              expander.part(0, 0, inner, boundary));
  add_product(1, from_inner, expander.part(0, 0, inner, boundary), 1,
              whole.part(0, 0, boundary, boundary));
  for (int j = 0; j < inner; ++j) {
    for (int i = 0; i < inner; ++i)
      expander(i, boundary + j) = inverse(i, j) * (diagonal[j] + raise(j));
  }
  store_for_element(product_, element, factors.expanders);
  store_for_element(diagonal, element, factors.diagonal);
}

void Condensation::add(int block, int first, std::span<const simd::Full<MatrixValue>> matrices,
                       double damping, BlockMatrix& matrix) {
  const HighOrderBlock& elements = space_->blocks()[block];
  const int kept = blocks_[block].nshl;
  const int size = elements.nshl * width_;
  const LocalIndex* const entries = sparsity_.block_entries(block);
  whole_.resize(matrices.size());
  const Submatrix whole{whole_.data(), size, size, size};
  const int last = std::min(elements.npro, first + simd::lanes<simd::Full<MatrixValue>>);
  for (int element = first; element < last; ++element) {
    for (std::size_t k = 0; k < whole_.size(); ++k) whole_[k] = matrices[k][element - first];
    if (kept < elements.nshl) eliminate(whole, kept * width_, damping, element, factors_[block]);

    for (int b = 0; b < kept; ++b) {
      for (int a = 0; a < kept; ++a) {
        MatrixValue* const target =
            matrix.block(entries[flat((a * kept) + b, elements.stride(), element)]);
        const Submatrix source = whole.part(a * width_, b * width_, width_, width_);
        for (int j = 0; j < width_; ++j) {
          for (int i = 0; i < width_; ++i)
            target[(j * width_) + i] += static_cast<MatrixValue>(source(i, j));
        }
      }
    }
    const int inner = (elements.nshl - kept) * width_;
    for (int k = 0; k < inner; ++k) {
      const LocalIndex node = elements.ien(element, kept + (k / width_));
      matrix.block(sparsity_.diagonal(node))[flat(k % width_, width_ + 1)] =
          factors_[block].diagonal[flat(k, stride, element)];
    }
  }
}

void Condensation::condense(std::span<double> residual) const {
  std::ranges::fill(residual.subspan(flat(sparsity_.rows(), width_)), 0);
  for (int b = 0; b < count(blocks_); ++b) {
    if (factors_[b].inner.nshl == 0) continue;
    multiply(
        factors_[b].condensers, factors_[b].inner, residual.data(), width_,
        [&](int first, const Real* y) { add_rows(blocks_[b], first, y, width_, residual.data()); });
  }
  space_->space().sum_to_owners(residual, width_, quantity_);
}

void Condensation::expand(std::span<double> x) const {
  space_->space().update_ghosts(x, width_, quantity_);
  for (int b = 0; b < count(blocks_); ++b) {
    if (factors_[b].inner.nshl == 0) continue;
    multiply(factors_[b].expanders, space_->blocks()[b], x.data(), width_,
             [&](int first, const Real* y) {
               store_rows(factors_[b].inner, first, y, width_, x.data());
             });
  }
}

template <typename Visitor>
void Condensation::for_each_interior(const Visitor& visit) const {
  for (const Factors& factors : factors_) {
    for (int a = 0; a < factors.inner.nshl; ++a) {
      for (int c = 0; c < width_; ++c) {
        for (int element = 0; element < factors.inner.npro; ++element) {
          visit(flat(factors.inner.ien(element, a), width_, c),
                factors.diagonal[flat((a * width_) + c, stride, element)]);
        }
      }
    }
  }
}

void Condensation::solve_interiors(std::span<const double> residual, std::span<double> x) const {
  for_each_interior(
      [&](std::size_t place, double diagonal) { x[place] = -residual[place] / diagonal; });
}

void Condensation::clear_interiors(std::span<double> table) const {
  for_each_interior([&](std::size_t place, double) { table[place] = 0; });
}

}  // namespace rotini
