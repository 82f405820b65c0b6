#include "phasta_core/algebra/block_matrix.hpp"

#include <algorithm>

#include "phasta_core/algebra/block_product.hpp"

namespace rotini {
namespace {

/// Multiplies the first `dimension` values of each line of a block by Sᵀ. `step` leads to the next
/// value in a line, and `line_step` to the next line.
struct Lines {
  int size;
  int step;
  int line_step;
};

void transform_lines(MatrixValue* block, const Lines& lines, const Mat3& s, int dimension) {
  for (int line = 0; line < lines.size; ++line) {
    MatrixValue* const values = block + flat(line, lines.line_step);
    Vec3 turned;
    for (int i = 0; i < dimension; ++i) turned += values[flat(i, lines.step)] * s[i];
    for (int i = 0; i < dimension; ++i) {
      values[flat(i, lines.step)] = static_cast<MatrixValue>(turned[i]);
    }
  }
}

}  // namespace

BlockMatrix::BlockMatrix(const Sparsity& sparsity, int block_size, Quantity quantity)
    : sparsity_(&sparsity),
      block_size_(block_size),
      quantity_(quantity),
      values_(block::zeros(sparsity.entries() + count(sparsity.outbox()), block_size)) {}

void BlockMatrix::set_zero() {
  begin_clearing();
  finish_clearing();
}

void BlockMatrix::begin_clearing() {
  std::fill(block(sparsity_->entries()), values_.data() + values_.size(), MatrixValue{0});
  cleared_rows_ = 0;
}

void BlockMatrix::clear_to(LocalIndex row) {
  if (row <= cleared_rows_) return;
  const std::vector<LocalIndex>& starts = sparsity_->graph().starts;
  std::fill(block(starts[cleared_rows_]), block(starts[row]), MatrixValue{0});
  cleared_rows_ = row;
}

void BlockMatrix::finish_assembly() {
  const Space& space = sparsity_->space();
  if (quantity_ == Quantity::vector && !space.rotated_nodes().empty()) {
    LocalIndex entry = sparsity_->entries();
    for (const auto& [row, column] : sparsity_->outbox()) {
      transform(entry++, space.rotation_of(row), space.rotation_of(column));
    }
  }
  const int width = block_size_ * block_size_;
  std::vector<MatrixValue> inbox(flat(count(sparsity_->inbox_entries()), width));
  sparsity_->post().fetch(block(sparsity_->entries()), inbox.data(), width);
  const MatrixValue* received = inbox.data();
  for (const LocalIndex entry : sparsity_->inbox_entries()) {
    MatrixValue* const values = block(entry);
    for (int i = 0; i < width; ++i) values[i] += *received++;
  }
}

void BlockMatrix::transform(LocalIndex entry, const Mat3* left, const Mat3* right) {
  const int dimension = sparsity_->space().dimension();
  const int size = block_size_;
  // Most constraints hold all of the vector.
  const auto is_zero = [](const Mat3* s) { return s != nullptr && *s == Mat3{}; };
  if (size == block::max_size && is_zero(left)) {
    for (int j = 0; j < size; ++j) std::fill_n(block(entry) + flat(j, size), 3, 0);
    left = nullptr;
  }
  if (size == block::max_size && is_zero(right)) {
    std::fill_n(block(entry), 3 * block::max_size, 0);
    right = nullptr;
  }
  if (left != nullptr) transform_lines(block(entry), {size, 1, size}, *left, dimension);
  if (right != nullptr) transform_lines(block(entry), {size, size, 1}, *right, dimension);
}

void BlockMatrix::multiply(std::span<const double> x, std::span<double> y) const {
  std::vector<MatrixValue> x_by_column(flat(sparsity_->columns(), block_size_));
  block::with_any_size(block_size_, [&](auto size) {
    block::multiply<size>(*sparsity_, values_.data(), nullptr, x, x_by_column, y);
  });
}

}  // namespace rotini
