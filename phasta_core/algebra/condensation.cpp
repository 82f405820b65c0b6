#include "phasta_core/algebra/condensation.hpp"

#include <algorithm>

namespace rotini {
namespace {

template <typename Plain, typename Block>
std::vector<Plain> without_interiors(std::span<const Block> blocks, int order) {
  std::vector<Plain> result(blocks.begin(), blocks.end());
  for (Plain& block : result) {
    block.nshl = reference_element(block.shape, order).boundary_size();
    block.connectivity.resize(flat(block.nshl, block.stride()));
  }
  return result;
}

/// y = matrix · (the entries of `table` at `places`)
void times_picked(const MatrixValue* matrix, std::span<const double> table,
                  std::span<const std::size_t> places, std::span<double> y) {
  std::ranges::fill(y, 0);
  for (const std::size_t place : places) {
    const double x = table[place];
    for (double& sum : y) sum += *matrix++ * x;
  }
}

}  // namespace

Condensation::Condensation(const HighOrderSpace& space, int width, Quantity quantity)
    : space_(&space),
      width_(width),
      quantity_(quantity),
      blocks_(without_interiors<ElementBlock>(space.blocks(), space.space().lattice().order())),
      face_blocks_(
          without_interiors<FaceBlock>(space.face_blocks(), space.space().lattice().order())),
      sparsity_(space.space(), blocks_, face_blocks_) {
  for (const HighOrderBlock& block : space.blocks()) {
    const int all = block.nshl * width;
    const int boundary = block.element->boundary_size() * width;
    const auto zeros = [&](int columns) {
      return std::vector<MatrixValue>(flat(block.npro * (all - boundary), columns));
    };
    factors_.push_back({zeros(1), zeros(boundary), zeros(all)});
  }
}

void Condensation::eliminate(const Submatrix& whole, int boundary, double damping, int element,
                             Factors& factors) {
  const int inner = whole.rows - boundary;
  MatrixValue* const diagonal = &factors.diagonal[flat(element, inner)];
  const auto raise = [&](int j) {
    return j % width_ < space_->space().dimension() ? damping * diagonal[j] : 0;
  };
  inverse_.resize(flat(inner, inner));
  const Submatrix inverse{inverse_.data(), inner, inner, inner};
  for (int j = 0; j < inner; ++j) {
    std::copy_n(&whole(boundary, boundary + j), inner, &inverse(0, j));
    diagonal[j] = static_cast<MatrixValue>(std::abs(inverse(j, j)));
    inverse(j, j) += raise(j);
  }
  // Only a state that is not finite makes it singular, and the residual then says where.
  if (!invert(inverse_, inner)) std::ranges::fill(inverse_, std::nan(""));

  const Submatrix from_inner = whole.part(0, boundary, boundary, inner);
  product_.resize(flat(inner, whole.rows));
  const std::size_t size = flat(boundary, inner);
  add_product(1, from_inner, inverse, 0, {product_.data(), boundary, inner, boundary});
  std::copy_n(product_.begin(), size, &factors.condensers[element * size]);

  const Submatrix expander{product_.data(), inner, whole.rows, inner};
  add_product(-1, inverse, whole.part(boundary, 0, inner, boundary), 0,
              expander.part(0, 0, inner, boundary));
  add_product(1, from_inner, expander.part(0, 0, inner, boundary), 1,
              whole.part(0, 0, boundary, boundary));
  for (int j = 0; j < inner; ++j) {
    for (int i = 0; i < inner; ++i)
      expander(i, boundary + j) = inverse(i, j) * (diagonal[j] + raise(j));
  }
  std::ranges::copy(product_, &factors.expanders[element * product_.size()]);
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

    for (int pair = 0; pair < kept * kept; ++pair) {
      MatrixValue* target = matrix.block(entries[flat(pair, elements.stride(), element)]);
      const Submatrix source =
          whole.part(pair / kept * width_, pair % kept * width_, width_, width_);
      for (int j = 0; j < width_; ++j) {
        for (int i = 0; i < width_; ++i) *target++ += static_cast<MatrixValue>(source(i, j));
      }
    }
    const int inner = (elements.nshl - kept) * width_;
    for (int k = 0; k < inner; ++k) {
      const LocalIndex node = elements.ien(element, kept + (k / width_));
      matrix.block(sparsity_.diagonal(node))[flat(k % width_, width_ + 1)] =
          factors_[block].diagonal[flat(element, inner, k)];
    }
  }
}

template <typename Visitor>
void Condensation::for_each_element(const Visitor& visit) const {
  std::vector<std::size_t> places;
  for (int b = 0; b < count(blocks_); ++b) {
    const HighOrderBlock& block = space_->blocks()[b];
    if (blocks_[b].nshl == block.nshl) continue;
    places.resize(flat(block.nshl, width_));
    for (int element = 0; element < block.npro; ++element) {
      for (int a = 0; a < block.nshl; ++a) {
        for (int c = 0; c < width_; ++c)
          places[flat(a, width_, c)] = flat(block.ien(element, a), width_, c);
      }
      visit(factors_[b], element, std::span<const std::size_t>(places), blocks_[b].nshl * width_);
    }
  }
}

void Condensation::condense(std::span<double> residual) const {
  std::ranges::fill(residual.subspan(flat(sparsity_.rows(), width_)), 0);
  std::vector<double> change;
  for_each_element([&](const Factors& factors, int element, auto places, int boundary) {
    const auto inner = places.subspan(boundary);
    change.resize(boundary);
    times_picked(&factors.condensers[flat(element, boundary) * inner.size()], residual, inner,
                 change);
    for (int i = 0; i < boundary; ++i) residual[places[i]] -= change[i];
  });
  space_->space().sum_to_owners(residual, width_, quantity_);
}

void Condensation::expand(std::span<double> x) const {
  space_->space().update_ghosts(x, width_, quantity_);
  std::vector<double> inner;
  for_each_element([&](const Factors& factors, int element, auto places, int boundary) {
    inner.resize(places.size() - boundary);
    times_picked(&factors.expanders[flat(element, count(inner)) * places.size()], x, places, inner);
    for (int i = 0; i < count(inner); ++i) x[places[boundary + i]] = inner[i];
  });
}

void Condensation::solve_interiors(std::span<const double> residual, std::span<double> x) const {
  for_each_element([&](const Factors& factors, int element, auto places, int boundary) {
    const auto inner = places.subspan(boundary);
    for (int i = 0; i < count(inner); ++i)
      x[inner[i]] = -residual[inner[i]] / factors.diagonal[flat(element, count(inner), i)];
  });
}

void Condensation::clear_interiors(std::span<double> table) const {
  for_each_element([&](const Factors&, int, auto places, int boundary) {
    for (const std::size_t place : places.subspan(boundary)) table[place] = 0;
  });
}

}  // namespace rotini
