#include "solvers/planes/plane_boundary.hpp"

namespace rotini {
namespace {

using SitePoint = kernel::PlanePoint<double, 4>;

}  // namespace

PlaneBoundary::PlaneBoundary(const PlaneDomain& domain) : domain_(&domain) {
  const auto has_area = [&](int patch) { return !domain.conditions[patch].is<Axis>(); };
  for (FaceQuadrature& rule : face_quadrature(domain.space, domain.true_cells(), has_area)) {
    const int patch = rule.block->patch;
    faces_.push_back({std::move(rule), patch, 0, sites_});
    sites_ += faces_.back().rule.points.size() * domain.transform->samples().size();
  }
  for (int k = 0; const FaceShare& share : domain.face_integrals()) {
    const double size = domain.shares[k++].area;
    for (int plane = 0; has_area(share.patch) && plane < domain.planes.size(); ++plane) {
      const double depth = domain.per_unit_z() * domain.planes[plane].weight;
      integrals_.push_back({domain.row_of(share.node, plane), share.patch, depth * share.area,
                            depth * share.normal});
      sizes_.push_back(depth * size);
    }
  }
  if (domain.planes.is_periodic()) return;
  for (const int end : {-1, 1}) add_end(end);
}

void PlaneBoundary::add_end(int end) {
  const int patch = domain_->patch_of_end(end);
  std::vector<double> areas = domain_->space.zeros(1);
  std::vector<double> sizes = areas;
  for (int b = 0; b < count(domain_->blocks()); ++b) {
    FaceQuadrature& rule =
        faces_.emplace_back(Faces{domain_->cell_rule(b), patch, end, sites_}).rule;
    sites_ += rule.points.size();
    for (int point = 0; point < count(rule.points); ++point) {
      for (const int a : rule.table->nodes) {
        areas[rule.node(point, a)] += rule.value(point, a) * rule.points[point].area[2];
        sizes[rule.node(point, a)] += rule.points[point].area[2] / rule.block->nshl;
      }
      rule.points[point].area[2] *= end;
    }
  }
  for (LocalIndex node = 0; node < count(areas); ++node) {
    integrals_.push_back({domain_->row_of(node, end < 0 ? 0 : domain_->planes.size() - 1), patch,
                          areas[node], Vec3(0, 0, end * areas[node])});
    sizes_.push_back(sizes[node]);
  }
}

std::vector<FaceQuadrature> PlaneBoundary::rules_of_end(int patch) const {
  std::vector<FaceQuadrature> rules;
  for (const Faces& faces : faces_) {
    if (faces.patch == patch) rules.push_back(faces.rule);
  }
  return rules;
}

std::vector<FaceShare> PlaneBoundary::shares_of(int plane) const {
  const Planes& planes = domain_->planes;
  std::vector<FaceShare> shares;
  for (FaceShare share : domain_->shares) {
    if (domain_->conditions[share.patch].is<Axis>()) continue;
    // A smooth wall crosses the axis at a right angle.
    if (domain_->is_on_axis(share.node)) share.normal = {1, 0, 0};
    shares.push_back(share);
  }
  if (planes.is_periodic() || (plane > 0 && plane < planes.size() - 1)) return shares;
  const int end = plane == 0 ? -1 : 1;
  for (LocalIndex node = 0; node < domain_->space.nodes(); ++node)
    shares.push_back({node, domain_->patch_of_end(end), 1, Vec3(0, 0, end)});
  return shares;
}

template <typename Visit>
void PlaneBoundary::for_each(const Patches& is_wanted, const Visit& visit) const {
  const std::span<const Sample> samples = domain_->transform->samples();
  for (const Faces& faces : faces_) {
    if (!is_wanted(faces.patch)) continue;
    std::size_t index = faces.first_site;
    for (int s = 0; s < count(samples); ++s) {
      if (samples[s].end != faces.end) continue;
      const double depth = faces.end == 0 ? domain_->per_unit_z() * samples[s].weight : 1;
      for (int point = 0; const auto& [x, area] : faces.rule.points) {
        visit(faces, point++, s,
              FaceSite{faces.patch, index++, Vec3(x[0], x[1], samples[s].z), normalized(area),
                       depth * norm(area)});
      }
    }
  }
}

void PlaneBoundary::for_each_site(const Patches& is_wanted,
                                  const std::function<void(const FaceSite&)>& visit) const {
  for_each(is_wanted, [&](const Faces&, int, int, const FaceSite& site) { visit(site); });
}

FaceField PlaneBoundary::field_of(const SitePoint& at, const FaceSite& site) const {
  return {at[SitePoint::value], gradient_of(at, kernel::PlaneFrame<double>::at(
                                                    site.position[1], domain_->is_cylindrical()))};
}

void PlaneBoundary::add_loads(const Patches& is_wanted, const SampledTables& tables, int width,
                              const Load& load, double* source) const {
  for_each(is_wanted, [&](const Faces& faces, int point, int s, const FaceSite& site) {
    const FaceQuadrature& rule = faces.rule;
    const auto row = [&](int a) {
      return flat(rule.node(point, a), count(tables.samples), s) * width;
    };
    SitePoint at{};
    for (int a = 0; a < rule.block->nshl; ++a) {
      const double value = rule.value(point, a);
      const Vec3 slope = rule.gradient(point, a);
      for (int c = 0; c < width; ++c) {
        at[SitePoint::value][c] += value * tables.values[row(a) + c];
        at[SitePoint::by_x][c] += slope[0] * tables.values[row(a) + c];
        at[SitePoint::by_y][c] += slope[1] * tables.values[row(a) + c];
        at[SitePoint::by_z][c] += value * tables.by_z[row(a) + c];
      }
    }
    const Vec3 total = site.area * load(site, field_of(at, site));
    if (source == nullptr) return;
    for (const int a : rule.table->nodes) {
      for (int c = 0; c < std::min(width, 3); ++c)
        source[row(a) + c] -= rule.value(point, a) * total[c];
    }
  });
}

void PlaneBoundary::add_tangent(const Patches& is_wanted, const Load& load,
                                ModeMatrices& matrices) const {
  const int width = matrices.width();
  for_each(is_wanted, [&](const Faces& faces, int point, int /*sample*/, const FaceSite& site) {
    const FaceQuadrature& rule = faces.rule;
    for (int k = 0; faces.end == 0 && k < count(rule.table->nodes) * 2 * width; ++k) {
      // These loads have only derivatives along the face, so the other functions add nothing.
      const int b = rule.table->nodes[k / (2 * width)];
      const int power = k / width % 2;
      const int c = k % width;
      SitePoint at{};
      at[power == 0 ? SitePoint::value : SitePoint::by_z][c] = rule.value(point, b);
      for (int i = 0; power == 0 && i < 2; ++i)
        at[SitePoint::by_x + i][c] = rule.gradient(point, b)[i];
      const Vec3 mean = site.area / domain_->planes.length() * load(site, field_of(at, site));
      for (const int a : rule.table->nodes) {
        MatrixValue* const column =
            matrices.block(rule.node(point, a), rule.node(point, b), power) + flat(c, width);
        for (int i = 0; i < std::min(width, 3); ++i)
          column[i] -= static_cast<MatrixValue>(rule.value(point, a) * mean[i]);
      }
    }
  });
}

}  // namespace rotini
