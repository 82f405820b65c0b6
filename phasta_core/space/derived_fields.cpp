#include "phasta_core/space/derived_fields.hpp"

#include <algorithm>
#include <numeric>

#include "phasta_core/basis/gauss_grid.hpp"

namespace rotini {
namespace {

using Real = simd::Full<double>;

/// ∂/∂ξ_k of the Lagrange functions, at the nodes.
std::array<SparseMap<double>, 3> nodal_derivatives(const ReferenceElement& element) {
  std::array<SparseMap<double>, 3> derivatives;
  std::vector<double> row(element.size());
  for (const Vec3& node : element.nodes()) {
    const std::vector<Vec3> gradients = element.lagrange_at(node).gradients;
    for (int k = 0; k < 3; ++k) {
      std::ranges::transform(gradients, row.begin(),
                             [&](const Vec3& gradient) { return gradient[k]; });
      derivatives[k].add_row(row);
    }
  }
  return derivatives;
}

/// The mean square, over the reference cell, of a field's orthogonal modes of the highest order.
class HighestModes {
 public:
  explicit HighestModes(const ReferenceElement& element)
      : grid_(element.shape(), element.order() + 2),
        expansion_(element.shape(), Family::orthogonal, element.order()),
        nodal_(GridBasis<double>::of_nodes(grid_, element)),
        orthogonal_(grid_, expansion_),
        scales_(expansion_.size()) {
    double volume = 0;
    for (const GaussGrid::Point& point : grid_.points) {
      const std::vector<double> values = expansion_.at(point.position).values;
      for (int a = 0; a < count(values); ++a)
        scales_[a] += point.reference_weight() * values[a] * values[a];
      volume += point.reference_weight();
    }
    for (int a = 0; a < count(scales_); ++a) {
      scales_[a] = expansion_.modes()[a].order == element.order() ? 1 / (scales_[a] * volume) : 0;
    }
  }

  Real operator()(const HighOrderBlock& block, int first, const FieldView& field) {
    const int width = field.width;
    local_.resize(flat(block.nshl, width));
    values_.resize(flat(grid_.size(), width));
    gather_rows(block, first, field.table.data(), width, local_.data());
    nodal_.interpolate(local_.data(), values_.data(), width);
    for (int k = 0; k < count(values_); ++k)
      values_[k] *= grid_.points[k / width].reference_weight();
    orthogonal_.integrate(values_.data(), local_.data(), width);
    Real sum{};
    for (int a = 0; a < count(scales_); ++a) {
      for (const Real& moment :
           std::span(local_).subspan(flat(a, width, field.first), field.components)) {
        sum += scales_[a] * moment * moment;
      }
    }
    return sum;
  }

 private:
  GaussGrid grid_;
  Expansion expansion_;
  GridBasis<double> nodal_;
  GridBasis<double> orthogonal_;
  std::vector<double> scales_;  ///< of each mode's squared moment
  std::vector<Real> local_;
  std::vector<Real> values_;
};

}  // namespace

std::vector<NodalSlope> NodalSlopes::operator()(const FieldView& field, LocalIndex cell,
                                                std::optional<int> side) {
  const ReferenceElement& element = space_->lattice().element(cell);
  std::array<SparseMap<double>, 3>& derivatives = derivatives_[element.shape()];
  if (derivatives[0].rows() == 0) derivatives = nodal_derivatives(element);
  const std::vector<LocalIndex> nodes = space_->nodes_of(cell);
  std::vector<Vec3> positions;
  std::vector<Vec3> values;
  for (const LocalIndex node : nodes) {
    positions.push_back(space_->position(node) - space_->position(nodes[0]));
    values.push_back(field[node]);
  }
  std::vector<int> wanted(nodes.size());
  std::iota(wanted.begin(), wanted.end(), 0);
  if (side) wanted = element.nodes_within(reference_cell(element.shape()).sides[*side]);
  std::vector<NodalSlope> slopes;
  for (const int a : wanted) {
    Mat3 tangents = Mat3::identity();
    for (int k = 0; k < space_->dimension(); ++k) tangents[k] = derivatives[k].times(a, positions);
    const Mat3 duals = cofactors(tangents);
    NodalSlope& slope =
        slopes.emplace_back(NodalSlope{nodes[a], {}, element.shape(), determinant(tangents)});
    for (int k = 0; k < space_->dimension(); ++k) {
      slope.gradient =
          slope.gradient + outer(derivatives[k].times(a, values), duals[k] / slope.jacobian);
    }
  }
  return slopes;
}

std::vector<double> mean_over_cells(
    const Space& space, const FieldView& field, int width, Quantity quantity,
    const std::function<void(const NodalSlope&, double* row)>& add) {
  std::vector<double> sums = space.zeros(width);
  std::vector<double> cells = space.zeros(1);
  NodalSlopes slopes(space);
  for (LocalIndex cell = 0; cell < count(space.lattice().mesh().cells); ++cell) {
    if (space.lattice().mesh().region_of(cell).is_solid) continue;
    for (const NodalSlope& slope : slopes(field, cell)) {
      add(slope, &sums[flat(slope.node, width)]);
      ++cells[slope.node];
    }
  }
  take_means(space, sums, width, quantity, std::move(cells));
  return sums;
}

void take_means(const Space& space, std::span<double> sums, int width, Quantity quantity,
                std::vector<double> counts) {
  space.sum_everywhere(sums, width, quantity);
  space.sum_everywhere(counts, 1, Quantity::scalar);
  for (std::size_t k = 0; k < sums.size(); ++k) sums[k] /= std::max(counts[k / width], 1.0);
}

std::vector<double> resolved_digits(const HighOrderSpace& space, const FieldView& field,
                                    double scale) {
  std::vector<double> digits = space.space().zeros(1);  // first the squares
  std::vector<double> cells = digits;
  std::map<Shape, HighestModes> of_shape;
  std::vector<Real> local;
  for (const HighOrderBlock& block : space.fluid_blocks()) {
    HighestModes& mean_square = of_shape.try_emplace(block.shape, *block.element).first->second;
    for (int first = 0; first < block.npro; first += simd::lanes<Real>) {
      local.assign(block.nshl, mean_square(block, first, field));
      add_rows(block, first, local.data(), 1, digits.data());
      local.assign(block.nshl, simd::broadcast<Real>(1));
      add_rows(block, first, local.data(), 1, cells.data());
    }
  }
  take_means(space.space(), digits, 1, Quantity::scalar, std::move(cells));
  for (double& each : digits)
    each = each > 0 ? std::clamp(std::log10(scale / std::sqrt(each)), 0.0, 16.0) : 16;
  return digits;
}

}  // namespace rotini
