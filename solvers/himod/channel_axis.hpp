#pragma once

#include "element_kernels/himod/section_form.hpp"
#include "phasta_core/mesh/channel.hpp"

namespace rotini {

/// Equal Lagrange elements along x, which also interpolate the walls.
class ChannelAxis {
 public:
  /// A point of any cell.
  struct Point {
    double weight = 0;  ///< with the cell's length
    std::array<double, 3> values{};
    std::array<double, 3> slopes{};  ///< by x
  };

  /// Of the channel's order.
  explicit ChannelAxis(const ChannelSettings& channel);

  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] int order() const { return order_; }
  [[nodiscard]] int cells() const { return cells_; }
  [[nodiscard]] int nodes() const { return count(sections_); }
  [[nodiscard]] double length() const { return sections_.back().x - sections_.front().x; }
  [[nodiscard]] double cell_length() const { return length() / cells_; }
  [[nodiscard]] bool is_straight() const { return is_straight_; }
  /// At xmin, or xmax.
  [[nodiscard]] int end_node(int end) const { return end * (nodes() - 1); }

  /// Without slopes.
  [[nodiscard]] const SectionShape& section(int node) const { return sections_[node]; }
  [[nodiscard]] SectionShape section(int cell, const Point& point) const;
  /// The cell, and the point of it, that is nearest to x.
  [[nodiscard]] std::pair<int, Point> locate(double x) const;

  [[nodiscard]] std::vector<Point> gauss_rule(int points) const;
  /// That of the equations. A site is one of its points in one cell, counted along the axis.
  [[nodiscard]] std::span<const Point> rule() const { return rule_; }
  [[nodiscard]] int sites() const { return cells_ * count(rule_); }
  [[nodiscard]] SectionShape section_of_site(int site) const {
    return section(site / count(rule_), rule_[site % count(rule_)]);
  }
  /// The slope at one point of `rule` of the polynomial that is one at another, and zero at the
  /// rest.
  [[nodiscard]] double slope_between(int at, int of) const { return rule_slopes_[at][of]; }

  /// The sum of a cell's rows of a table with these factors.
  [[nodiscard]] std::vector<double> combine(std::span<const double> table, int cell,
                                            const std::array<double, 3>& factors) const;

 private:
  [[nodiscard]] Point point_at(double xi) const;

  int dimension_;
  int order_;
  int cells_;
  bool is_straight_ = true;
  std::vector<SectionShape> sections_;
  std::vector<Point> rule_;
  std::array<std::array<double, 3>, 3> rule_slopes_{};
};

}  // namespace rotini
