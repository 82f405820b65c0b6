#include "solvers/himod/channel_axis.hpp"

#include <algorithm>

#include "phasta_core/basis/quadrature.hpp"

namespace rotini {

ChannelAxis::ChannelAxis(const ChannelSettings& channel)
    : dimension_(channel.dimension()), order_(channel.order), cells_(channel.box.cells[0]) {
  const int last = cells_ * order_;
  for (int node = 0; node <= last; ++node) {
    const double x =
        std::lerp(channel.box.min[0], channel.box.max[0], static_cast<double>(node) / last);
    const Vec3 low = channel({x, 0, 0});
    const Vec3 size = channel({x, 1, 1}) - low;
    const SectionShape& shape =
        sections_.emplace_back(SectionShape{x, {low[1], low[2]}, {size[1], size[2]}});
    is_straight_ =
        is_straight_ && shape.low == sections_[0].low && shape.width == sections_[0].width;
  }
  rule_ = gauss_rule(order_ + 1);
  std::vector<double> places;
  for (const QuadraturePoint& each : gauss_jacobi(order_ + 1, 0)) places.push_back(each.point[0]);
  for (int at = 0; at <= order_; ++at) {
    for (int of = 0; of <= order_; ++of)
      rule_slopes_[at][of] = lagrange(places, of, places[at]).slope * 2 / cell_length();
  }
}

ChannelAxis::Point ChannelAxis::point_at(double xi) const {
  Point point;
  for (int a = 0; a <= order_; ++a) {
    const auto [value, slope] = lagrange(lobatto_points(order_), a, xi);
    point.values[a] = value;
    point.slopes[a] = slope * 2 / cell_length();
  }
  return point;
}

std::vector<ChannelAxis::Point> ChannelAxis::gauss_rule(int points) const {
  std::vector<Point> result;
  for (const auto& [point, weight] : gauss_jacobi(points, 0))
    result.emplace_back(point_at(point[0])).weight = weight * cell_length() / 2;
  return result;
}

SectionShape ChannelAxis::section(int cell, const Point& point) const {
  const SectionShape& first = sections_[flat(cell, order_)];
  SectionShape shape = first;
  for (int a = 1; a <= order_; ++a) {
    const SectionShape& other = sections_[flat(cell, order_, a)];
    shape.x += point.values[a] * (other.x - first.x);
    for (int d = 0; d < 2; ++d) {
      shape.low[d] += point.values[a] * (other.low[d] - first.low[d]);
      shape.width[d] += point.values[a] * (other.width[d] - first.width[d]);
      shape.low_slope[d] += point.slopes[a] * (other.low[d] - first.low[d]);
      shape.width_slope[d] += point.slopes[a] * (other.width[d] - first.width[d]);
    }
  }
  return shape;
}

std::pair<int, ChannelAxis::Point> ChannelAxis::locate(double x) const {
  const double place = std::clamp<double>((x - sections_[0].x) / cell_length(), 0, cells_);
  const int cell = std::min(static_cast<int>(place), cells_ - 1);
  return {cell, point_at((2 * (place - cell)) - 1)};
}

std::vector<double> ChannelAxis::combine(std::span<const double> table, int cell,
                                         const std::array<double, 3>& factors) const {
  std::vector<double> row(table.size() / std::max(nodes(), 1));
  for (int a = 0; a <= order_; ++a) {
    const double* const values = table.data() + flat((cell * order_) + a, count(row));
    for (std::size_t k = 0; k < row.size(); ++k) row[k] += factors[a] * values[k];
  }
  return row;
}

}  // namespace rotini
