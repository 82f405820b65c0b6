#include "solvers/discretization/coefficient.hpp"

#include <numeric>

#include "phasta_core/basis/gauss_grid.hpp"

namespace rotini {

Coefficient::Coefficient(Function its_function, const std::vector<Formula>& formulas,
                         int its_components)
    : function(std::move(its_function)),
      components(its_components),
      is_constant(std::ranges::all_of(formulas, &Formula::is_constant)),
      varies_in_time(std::ranges::any_of(formulas, &Formula::depends_on_time)) {}

Coefficient::Coefficient(const Formula& formula)
    : Coefficient([formula](const Vec3& x, double time) { return Vec3(formula(x, time), 0, 0); },
                  {formula}) {}

SampledCoefficient::SampledCoefficient(const Domain& domain, Coefficient coefficient, Place place,
                                       std::span<const Sample> along_z)
    : domain_(&domain), coefficient_(std::move(coefficient)), place_(place), along_z_(along_z) {}

int SampledCoefficient::blocks() const {
  return place_ == Place::cell_points ? count(domain_->true_cells()->blocks())
                                      : count(domain_->space.blocks());
}

const ElementBlock& SampledCoefficient::block(int b) const {
  return place_ == Place::cell_points ? domain_->true_cells()->blocks()[b]
                                      : domain_->space.blocks()[b];
}

std::vector<std::vector<double>> SampledCoefficient::basis_of(int b) const {
  std::vector<std::vector<double>> basis;
  if (place_ == Place::cell_points) {
    const HighOrderBlock& cells = domain_->true_cells()->blocks()[b];
    for (const GaussGrid::Point& point : GaussGrid(cells.shape, cells.points_a_line()).points)
      basis.push_back(cells.element->lagrange_at(point.position).values);
  } else {
    for (const VertexModes& modes : cell_table(block(b).shape).modes)
      basis.emplace_back(modes.value.begin(), modes.value.begin() + block(b).nshl);
  }
  return basis;
}

std::vector<Vec3> SampledCoefficient::positions(int b) const {
  std::vector<Vec3> all;
  if (place_ == Place::cell_points) {
    const HighOrderSpace& space = *domain_->true_cells();
    for (const MappedPoint& point : space.grid_points(space.blocks()[b]))
      all.push_back(point.position);
    return all;
  }
  const std::vector<std::vector<double>> basis = basis_of(b);
  for (int element = 0; element < block(b).npro; ++element) {
    const CellPoints corners = points_of(domain_->space, block(b), element);
    for (const std::vector<double>& values : basis)
      all.push_back(std::inner_product(values.begin(), values.end(), corners.begin(), Vec3{}));
  }
  return all;
}

void SampledCoefficient::evaluate_block(int b, double time) {
  const std::vector<Vec3> points = positions(b);
  const int size = count(points) / block(b).npro;
  const int components = coefficient_.components;
  const int samples = std::max(count(along_z_), 1);
  tables_[b].assign(flat(samples * size * components, block(b).stride()), 0);
  for (int s = 0; s < samples; ++s) {
    if (!along_z_.empty() && along_z_[s].end != 0) continue;
    const Vec3 lift(0, 0, along_z_.empty() ? 0 : along_z_[s].z);
    for (int k = 0; k < count(points); ++k) {
      const Vec3 value = coefficient_.function(points[k] + lift, time);
      const int first = ((s * size) + (k % size)) * components;
      for (int i = 0; i < components; ++i)
        tables_[b][flat(first + i, block(b).stride(), k / size)] = value[i];
    }
  }
}

void SampledCoefficient::add_field(int b, std::span<const double> field) {
  const ElementBlock& cells = block(b);
  for (int q = 0; const std::vector<double>& values : basis_of(b)) {
    for (int a = 0; a < cells.nshl; ++a) {
      for (int element = 0; element < cells.npro; ++element)
        tables_[b][flat(q, cells.stride(), element)] += values[a] * field[cells.ien(element, a)];
    }
    ++q;
  }
}

bool SampledCoefficient::set_time(double time) {
  const Space& space = domain_->space;
  const bool has_fields = coefficient_.added != nullptr && !coefficient_.added->empty();
  const bool has_moved = std::exchange(moves_, space.moves()) != space.moves();
  if (has_fields || (has_moved && !coefficient_.is_constant)) time_.forget();
  if (!time_.is_stale(time, coefficient_.varies_in_time)) return false;
  time_.move_to(time, [&] {
    const int width = coefficient_.components;
    if (place_ == Place::rows) {
      tables_.assign(1, std::vector<double>(flat(space.rows(), width)));
      return evaluate_at_rows(space, [&](const Vec3& x) { return coefficient_.function(x, time); },
                              space.rows(), {tables_[0], width, 0, width});
    }
    space.comm().agree([&] {
      if (coefficient_.is_constant && width == 1 && !has_fields) {
        // Off any axis, where a derivative by the angle divides by the radius.
        constant_ = coefficient_.function({1, 1, 1}, time)[0];
        return;
      }
      tables_.resize(blocks());
      for (int b = 0; b < blocks(); ++b) {
        if (coefficient_.covers && !coefficient_.covers(block(b).region)) continue;
        evaluate_block(b, time);
        for (const auto* field : has_fields ? *coefficient_.added : Published<>())
          add_field(b, *field);
      }
    });
  });
  return true;
}

PointValues SampledCoefficient::mean_of(int block) {
  if (tables_.empty()) return of(block);
  const double length = domain_->space.planes()->length();
  mean_.assign(table(block).size() / along_z_.size(), 0);
  for (std::size_t k = 0; k < table(block).size(); ++k)
    mean_[k % mean_.size()] += along_z_[k / mean_.size()].weight / length * table(block)[k];
  return {mean_.data()};
}

}  // namespace rotini
