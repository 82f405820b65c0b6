#include "bc/scalar_fluxes.hpp"

#include <algorithm>
#include <ranges>

namespace rotini {

ScalarFluxes::ScalarFluxes(const Space& space, const HighOrderSpace* high_order,
                           const std::vector<ScalarCondition>& conditions,
                           std::vector<PatchMaterial> materials)
    : space_(&space),
      high_order_(high_order),
      conditions_(&conditions),
      materials_(std::move(materials)),
      entering_(conditions.size()) {
  find_faces();
}

void ScalarFluxes::find_faces() {
  const auto has_terms = [&](int patch) {
    return !(*conditions_)[patch].value && (*conditions_)[patch] != ScalarCondition{};
  };
  faces_.clear();
  for (FaceQuadrature& rule : face_quadrature(*space_, high_order_, has_terms))
    faces_.push_back({std::move(rule)});
  moves_ = space_->moves();
  time_.forget();
}

void ScalarFluxes::set_time(double time) {
  if (moves_ != space_->moves()) find_faces();
  const bool varies = std::ranges::any_of(std::views::iota(0, count(*conditions_)), [&](int patch) {
    const ScalarCondition& each = (*conditions_)[patch];
    return each.flux.depends_on_time() || each.robin.depends_on_time() ||
           (each.entering && each.entering->depends_on_time()) ||
           (each.takes_own_flux && materials_[patch].conductivity.depends_on_time());
  });
  if (!time_.is_stale(time, varies)) return;
  time_.move_to(time, [&] {
    space_->comm().agree([&] {
      for (auto& [rule, data] : faces_) {
        const ScalarCondition& condition = (*conditions_)[rule.block->patch];
        data.resize(rule.points.size());
        for (int point = 0; point < count(data); ++point) {
          const Vec3& x = rule.points[point].position;
          data[point] = {
              condition.flux(x, time), condition.robin(x, time),
              condition.takes_own_flux ? materials_[rule.block->patch].conductivity(x, time) : 0,
              data[point].inflow};
          if (condition.entering) data[point].entering = (*condition.entering)(x, time);
        }
      }
    });
  });
}

void ScalarFluxes::set_velocity(std::span<const double> velocity) {
  const int dimension = space_->dimension();
  for (auto& [rule, data] : faces_) {
    const ScalarCondition& condition = (*conditions_)[rule.block->patch];
    for (int point = 0; condition.needs_mean() && point < count(data); ++point) {
      Vec3 u;
      for (const int a : rule.table->nodes)
        u +=
            rule.value(point, a) * load_vector(velocity, rule.node(point, a), dimension, dimension);
      const double inflow =
          -materials_[rule.block->patch].capacity * dot(u, normalized(rule.points[point].area));
      data[point].inflow = condition.is_sealed ? inflow : std::max(inflow, 0.0);
    }
  }
}

void ScalarFluxes::set_entering(std::span<const double> values) {
  if (std::ranges::none_of(*conditions_, &ScalarCondition::needs_mean)) return;
  if (moves_ != space_->moves()) find_faces();
  std::vector<double> sums(flat(count(entering_), 2));
  for (const auto& [rule, data] : faces_) {
    for (int point = 0; point < count(rule.points); ++point) {
      const double area = norm(rule.points[point].area);
      for (const int a : rule.table->nodes)
        sums[flat(rule.block->patch, 2)] +=
            area * rule.value(point, a) * values[rule.node(point, a)];
      sums[flat(rule.block->patch, 2, 1)] += area;
    }
  }
  space_->comm().sum_in_place(sums);
  for (int patch = 0; patch < count(entering_); ++patch)
    entering_[patch] = sums[flat(patch, 2)] / std::max(sums[flat(patch, 2, 1)], 1e-300);
}

double ScalarFluxes::slope(const Faces& faces, int point, int b) {
  const Point& data = faces.data[point];
  const Vec3& area = faces.rule.points[point].area;
  return data.own != 0 ? data.own * dot(area, faces.rule.gradient(point, b))
                       : -(data.robin + data.inflow) * norm(area) * faces.rule.value(point, b);
}

std::vector<double> ScalarFluxes::add(std::span<const Faces> blocks, std::span<const double> values,
                                      double data_share, std::span<double> sums) const {
  std::vector<double> totals(conditions_->size());
  for (const Faces& faces : blocks) {
    const FaceQuadrature& rule = faces.rule;
    for (int point = 0; point < count(rule.points); ++point) {
      const Point& data = faces.data[point];
      double flux =
          data_share *
          (data.flux + data.inflow * data.entering.value_or(entering_[rule.block->patch])) *
          norm(rule.points[point].area);
      const auto add_node = [&](int b) {
        flux += slope(faces, point, b) * values[rule.node(point, b)];
      };
      for (int b = 0; data.own != 0 && b < rule.block->nshl; ++b) add_node(b);
      if (data.robin + data.inflow != 0) std::ranges::for_each(rule.table->nodes, add_node);
      totals[rule.block->patch] += flux;
      if (sums.empty()) continue;
      for (const int a : rule.table->nodes)
        sums[rule.node(point, a)] -= rule.value(point, a) * flux;
    }
  }
  return totals;
}

std::vector<double> ScalarFluxes::add_terms(std::span<const double> values,
                                            std::span<double> residual) const {
  return add(faces_, values, 1, residual);
}

void ScalarFluxes::add_solid_terms(std::span<const double> values,
                                   std::span<double> residual) const {
  const auto is_fluid = [](const Faces& faces) { return !faces.rule.block->region.is_solid; };
  add({std::ranges::partition_point(faces_, is_fluid), faces_.end()}, values, 1, residual);
}

void ScalarFluxes::add_product(std::span<const double> change, std::span<double> product) const {
  add(faces_, change, 0, product);
}

void ScalarFluxes::add_tangent(BlockMatrix& matrix) const {
  for (const Faces& faces : faces_) {
    const FaceQuadrature& rule = faces.rule;
    const MatrixTarget target = matrix.face_target(rule.index);
    const int nshl = rule.block->nshl;
    for (int point = 0; point < count(rule.points); ++point) {
      for (const int a : rule.table->nodes) {
        for (int b = 0; b < nshl; ++b) {
          target.values[target.entries[flat((a * nshl) + b, rule.block->stride(),
                                            point / rule.points_a_face())]] -=
              static_cast<MatrixValue>(rule.value(point, a) * slope(faces, point, b));
        }
      }
    }
  }
}

}  // namespace rotini
