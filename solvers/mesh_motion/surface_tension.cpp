#include "solvers/mesh_motion/surface_tension.hpp"

#include <algorithm>

namespace rotini {
namespace {

/// A surface that meets a wall at an angle with a lower sine is pinned there.
constexpr double least_contact_sine = 0.02;

/// n of the free surfaces. Collective.
std::vector<double> surface_normals(const FlowDomain& domain) {
  return nodal_normals(domain.space, domain.shares,
                       [&](int patch) { return domain.conditions[patch].is<FreeSurface>(); });
}

/// The projector on the directions in which the whole fluid can drift. Collective.
Mat3 free_translations(const FlowDomain& domain) {
  const auto stops_all = [](const BoundaryCondition& each) {
    return each.is<Outflow, GivenTraction>() ||
           (each.is<Periodic>() && each.as<Periodic>()->rotation);
  };
  if (std::ranges::any_of(domain.conditions, stops_all)) return {};
  Mat3 held;  // the sum over the nodes of the projectors on what they hold
  for (const LocalIndex node : domain.constraints.nodes())
    held = held + (Mat3::identity() - domain.constraints.at(node).projector());
  for (Vec3& row : held) domain.space.comm().sum_in_place(row);
  NodeConstraint all(domain.dimension());
  if (domain.space.is_axisymmetric()) all.add({0, 1, 0}, 0, same_direction_sine);
  for (int k = 0; k < domain.dimension(); ++k) {
    const Vec3 most = std::ranges::max(all.projector() * held * all.projector(), {},
                                       [](const Vec3& row) { return norm(row); });
    if (norm(most) > 0.25) all.add(normalized(most), 0, same_direction_sine);
  }
  return all.projector();
}

}  // namespace

SurfaceTension::SurfaceTension(const FlowDomain& domain, const MeshWalls& walls,
                               const FluidSettings& fluid)
    : domain_(&domain),
      walls_(&walls),
      fluid_(&fluid),
      translations_(free_translations(domain)),
      normals_(surface_normals(domain)),
      of_mesh_(domain.space.zeros(domain.dimension())),
      of_fluid_(of_mesh_),
      loads_(of_mesh_) {
  for (LocalIndex node = 0; node < domain.space.owned_nodes(); ++node) {
    if (norm(load_vector(normals_, node, domain.dimension(), domain.dimension())) > 0)
      nodes_.push_back(node);
  }
}

SurfaceTension::Directions SurfaceTension::directions(LocalIndex node) const {
  const int d = domain_->dimension();
  return {load_vector(of_mesh_, node, d, d), load_vector(of_fluid_, node, d, d)};
}

void SurfaceTension::follow_normals() {
  const int d = domain_->dimension();
  normals_ = surface_normals(*domain_);
  for (const LocalIndex node : nodes_) {
    const Vec3 normal = normalized(load_vector(normals_, node, d, d));
    const Vec3 free = walls_->at(node).projector() * normal;
    const double scale = norm(free) > 0 ? 1 / norm(free) : 0;
    store_vector(scale * free, of_mesh_, node, d, d);
    store_vector((norm(free) > least_contact_sine ? scale : 0) * normal, of_fluid_, node, d, d);
  }
  for (std::vector<double>* table : {&of_mesh_, &of_fluid_})
    domain_->space.update_ghosts(*table, d, Quantity::vector);
}

void SurfaceTension::set_loads(const Motion& motion) {
  std::ranges::fill(loads_, 0);
  couplings_.clear();
  net_force_ = {};
  const auto is_free = [&](int patch) { return domain_->conditions[patch].is<FreeSurface>(); };
  domain_->space.comm().agree([&] {
    for (const FaceQuadrature& faces :
         face_quadrature(domain_->space, domain_->true_cells(), is_free)) {
      for (int element = 0; element < faces.block->npro; ++element)
        add_face(faces, element, motion);
    }
  });
  if (translations_ != Mat3{}) cancel_net_force();
}

void SurfaceTension::cancel_net_force() {
  // By a pressure c·n/|n|, whose force is `response` c.
  const int d = domain_->dimension();
  Mat3 response;
  for (const LocalIndex node : nodes_) {
    const Vec3 normal = load_vector(normals_, node, d, d);
    response = response + outer(translations_ * normal, translations_ * normalized(normal));
  }
  Vec3 force = translations_ * net_force_;
  for (Vec3* sum : {&force, response.data(), &response[1], &response[2]})
    domain_->space.comm().sum_in_place(*sum);
  if (norm(response) == 0) return;
  const double least = 1e-10 * norm(response);
  for (int i = 0; i < 3; ++i) response[i][i] += least;
  const Vec3 c = translations_ * (inverse(response) * force);
  for (const LocalIndex node : nodes_) {
    const Vec3 normal = load_vector(normals_, node, d, d);
    add_load(node, -dot(c, normalized(normal)) * normal);
  }
}

double SurfaceTension::balancing_pressure() const {
  const int d = domain_->dimension();
  std::vector<double> loads = loads_;
  domain_->space.sum_to_owners(loads, d, Quantity::vector);
  std::array<double, 2> sums{};  // of the normal loads, and of the areas
  for (const LocalIndex node : nodes_) {
    if (norm(directions(node).of_fluid) == 0) continue;
    const Vec3 normal = load_vector(normals_, node, d, d);
    sums[0] += dot(load_vector(loads, node, d, d), normalized(normal));
    sums[1] += norm(normal);
  }
  domain_->space.comm().sum_in_place(sums);
  return sums[1] > 0 ? sums[0] / sums[1] : 0;
}

void SurfaceTension::add_load(LocalIndex node, const Vec3& load) {
  add_vector(load, loads_, node, domain_->dimension(), domain_->dimension());
}

void SurfaceTension::add_face(const FaceQuadrature& faces, int element, const Motion& motion) {
  constexpr int most_nodes = 7;
  const Space& space = domain_->space;
  const int dimension = space.dimension();
  const BoundaryCondition& condition = domain_->conditions[faces.block->patch];
  const std::vector<int>& functions = faces.table->nodes;
  const int size = count(functions);
  std::array<LocalIndex, most_nodes> nodes{};
  std::array<double, most_nodes> tensions{};
  for (int a = 0; a < size; ++a) {
    nodes[a] = faces.block->ien(element, functions[a]);
    tensions[a] = condition.as<FreeSurface>()->tension(space.position(nodes[a]), motion.time);
    if (tensions[a] >= 0) continue;
    throw input_error(condition.boundary.origin,
                      "the surface tension is {:.3g} at {}. Give one that is not negative.",
                      tensions[a], format_point(space.position(nodes[a]), dimension));
  }

  std::array<Vec3, most_nodes> pulls{};      // f
  std::array<Vec3, most_nodes> marangoni{};  // ∫ N ∇_Γ γ
  std::array<std::array<double, most_nodes>, most_nodes> laplacian{};
  std::array<std::array<double, most_nodes>, most_nodes> heaviness{};
  for (int q = element * faces.points_a_face(); q < (element + 1) * faces.points_a_face(); ++q) {
    const auto& [position, area] = faces.points[q];
    const double weight = norm(area);
    const Vec3 normal = area / weight;
    std::array<Vec3, most_nodes> slopes{};
    double tension = 0;
    Vec3 tension_slope;
    for (int a = 0; a < size; ++a) {
      const Vec3 gradient = faces.gradient(q, functions[a]);
      slopes[a] = gradient - dot(gradient, normal) * normal;
      tension += faces.value(q, functions[a]) * tensions[a];
      tension_slope += (tensions[a] - tensions[0]) * slopes[a];
    }
    // The weight of the fluid that a rise adds, which the mesh would show only a corrector later.
    const Vec3 force = fluid_->force(position, motion.time);
    for (int a = 0; a < size; ++a) {
      const double value = faces.value(q, functions[a]);
      pulls[a] += weight * tension *
                  (slopes[a] + Vec3{0, space.is_axisymmetric() ? value / position[1] : 0, 0});
      marangoni[a] += weight * value * tension_slope;
      for (int b = 0; b < size; ++b) {
        laplacian[a][b] += weight * tension * dot(slopes[a], slopes[b]);
        heaviness[a][b] += std::max(-dot(force, area), 0.0) * value * faces.value(q, functions[b]);
      }
    }
  }

  const auto row_of = [&](std::span<const double> table, int b) {
    return table.empty() ? Vec3{} : load_vector(table, nodes[b], dimension, dimension);
  };
  for (int a = 0; a < size; ++a) {
    const auto [d, k] = directions(nodes[a]);
    double load = dot(d, pulls[a] + marangoni[a]);
    net_force_ += load * k - marangoni[a];
    for (int b = 0; b < size; ++b) {
      // ℓ = lead + d (k·u − d·velocity)/shift
      const Vec3 other = directions(nodes[b]).of_mesh;
      const double stiffness = ((laplacian[a][b] * dot(d, other)) + heaviness[a][b]) / motion.shift;
      load += (laplacian[a][b] * dot(d, row_of(motion.lead, b))) -
              (stiffness * dot(other, row_of(motion.velocity, b)));
      couplings_.push_back({nodes[a], nodes[b], stiffness, faces.index,
                            flat((functions[a] * faces.table->boundary_size) + functions[b],
                                 faces.block->stride(), element)});
    }
    add_load(nodes[a], load * k - marangoni[a]);
  }
}

void SurfaceTension::add_residual(std::span<const double> state, std::span<double> residual) const {
  const int dimension = domain_->dimension();
  for (LocalIndex node = 0; node < domain_->space.nodes(); ++node) {
    for (int i = 0; i < dimension; ++i)
      residual[flat(node, dimension + 1, i)] += loads_[flat(node, dimension, i)];
  }
  add_derivative(state, residual);
}

void SurfaceTension::add_derivative(std::span<const double> change,
                                    std::span<double> derivative) const {
  const int dimension = domain_->dimension();
  for (const Coupling& each : couplings_) {
    const double speed =
        dot(directions(each.b).of_fluid, load_vector(change, each.b, dimension + 1, dimension));
    for (int i = 0; i < dimension; ++i)
      derivative[flat(each.a, dimension + 1, i)] +=
          each.stiffness * speed * of_fluid_[flat(each.a, dimension, i)];
  }
}

void SurfaceTension::add_tangent(BlockMatrix& tangent) const {
  const int dimension = domain_->dimension();
  for (auto each = couplings_.begin(); each != couplings_.end();) {
    const int face_block = each->face_block;
    const MatrixTarget target = tangent.face_target(face_block);
    for (; each != couplings_.end() && each->face_block == face_block; ++each) {
      const Mat3 block =
          outer(each->stiffness * directions(each->a).of_fluid, directions(each->b).of_fluid);
      MatrixValue* const values = tangent.block(target.entries[each->place]);
      for (int k = 0; k < dimension * dimension; ++k) {
        values[flat(k / dimension, dimension + 1, k % dimension)] +=
            static_cast<MatrixValue>(block[k % dimension][k / dimension]);
      }
    }
  }
}

}  // namespace rotini
