#include "bc/inlet_layers.hpp"

#include <algorithm>

#include "bc/node_constraint.hpp"
#include "bc/thin_rims.hpp"
#include "phasta_core/mesh/box_tree.hpp"

namespace rotini {
namespace {

bool may_jump(const BoundaryCondition& condition) {
  const auto* given = condition.as<FlowRate>();
  return given != nullptr ? given->profile == FlowRate::Profile::plug
                          : condition.velocity_formula() != nullptr;
}

}  // namespace

InletLayers::InletLayers(const Space& space, const BoundarySettings& settings,
                         const PatchConditions& conditions, std::span<const FaceShare> shares,
                         double plane)
    : space_(&space),
      conditions_(&conditions),
      viscosity_(settings.layer_viscosity),
      plane_(plane) {
  if (viscosity_ == 0 || std::ranges::any_of(conditions, &BoundaryCondition::moves_mesh)) return;
  for (const std::vector<int>& patches : patches_by_table(conditions, may_jump))
    add_inlet(patches, shares);
}

std::vector<InletLayers::RimNode> InletLayers::thin_rim_of(
    std::span<const double> normals, std::span<const FaceShare> shares) const {
  enum Column : std::uint8_t { area, length, faces, width };
  const Space& space = *space_;
  const int d = space.dimension();
  std::vector<double> walls = space.zeros(width);
  for (const FaceShare& share : shares) {
    if ((*conditions_)[share.patch].is<Wall>()) walls[flat(share.node, width, area)] += share.area;
  }
  const Mesh& mesh = space.mesh();
  for (const BoundaryFace& face : mesh.boundary) {
    if (!(*conditions_)[face.patch].is<Wall>()) continue;
    const std::vector<LocalIndex> vertices = vertices_of(mesh, face);
    for (const LocalIndex vertex : vertices) {
      const LocalIndex node = space.node_of_vertex(vertex);
      const Vec3 normal = load_vector(normals, node, d, d);
      if (norm(normal) == 0) continue;
      double longest = 0;
      for (const LocalIndex other : vertices)
        longest = std::max(
            longest, std::abs(dot(mesh.points[other] - mesh.points[vertex], normalized(normal))));
      walls[flat(node, width, length)] += longest;
      ++walls[flat(node, width, faces)];
    }
  }
  space.sum_to_owners(walls, width, Quantity::scalar);
  std::vector<RimNode> rim;
  for (LocalIndex node = 0; node < space.owned_nodes(); ++node) {
    const double* const row = &walls[flat(node, width)];
    if (row[faces] > 0 && is_thin_rim(norm(load_vector(normals, node, d, d)), row[area]))
      rim.push_back({space.position(node), row[length] / row[faces]});
  }
  rim = joined(space.comm().gather(std::move(rim)));
  std::ranges::sort(rim);
  space.comm().broadcast_sequence(rim);
  return rim;
}

void InletLayers::add_inlet(const std::vector<int>& patches, std::span<const FaceShare> shares) {
  const Space& space = *space_;
  const int d = space.dimension();
  const std::vector<double> normals = nodal_normals(
      space, shares, [&](int patch) { return std::ranges::count(patches, patch) > 0; });
  const std::vector<RimNode> rim = thin_rim_of(normals, shares);
  if (rim.empty()) return;
  std::vector<BoundingBox> points(rim.size());
  for (int k = 0; k < count(rim); ++k) points[k].add(rim[k].position);
  const BoxTree tree(points);

  Inlet& inlet = inlets_.emplace_back(Inlet{&(*conditions_)[patches[0]]});
  for (LocalIndex node = 0; node < space.owned_nodes(); ++node) {
    InletNode own{node, load_vector(normals, node, d, d), {}, HUGE_VAL};
    if (norm(own.normal) == 0) continue;
    tree.search(space.position(node), [&](LocalIndex k) {
      const double distance = norm(rim[k].position - space.position(node));
      if (distance < own.distance) own = {node, own.normal, rim[k], distance};
      return own.distance;
    });
    inlet.nodes.push_back(own);
    inlet.half_width = std::max(inlet.half_width, own.distance);
  }
  inlet.half_width = space.comm().max(inlet.half_width);
}

double InletLayers::factor_at(const Inlet& inlet, const InletNode& node, const Vec3& velocity,
                              double time) const {
  const Vec3 inward = -1 * normalized(node.normal);
  const double speed = dot(velocity, inward);
  const VectorFormula* const given = inlet.condition->velocity_formula();
  const double jump = given != nullptr
                          ? dot((*given)(node.rim.position + Vec3(0, 0, plane_), time), inward)
                          : speed;
  if (jump <= 0) return 1;
  // In a slow flow, the layer stays thinner than the cell is long, and far thinner than the inlet.
  const double scale = std::min({std::sqrt(viscosity_ * node.rim.length / jump),
                                 0.1 * node.rim.length, 0.03 * inlet.half_width});
  // This has Blasius's displacement thickness to 3%.
  constexpr double steepness = 0.32;
  return 1 - (std::min(jump / speed, 1.0) * std::erfc(steepness * node.distance / scale));
}

std::vector<InletLayers::Factor> InletLayers::factors(
    double time, const std::function<Vec3(LocalIndex)>& velocity_of) const {
  std::vector<Factor> all;
  for (const Inlet& inlet : inlets_) {
    const std::size_t first = all.size();
    std::array<double, 2> inflows{};  // as given, and with the layer
    space_->comm().agree([&] {
      for (const InletNode& node : inlet.nodes) {
        const Vec3 velocity = velocity_of(node.node);
        const double inflow = -dot(velocity, node.normal);
        if (inflow <= facet_sine * norm(velocity) * norm(node.normal)) continue;
        all.push_back({node.node, factor_at(inlet, node, velocity, time)});
        inflows[0] += inflow;
        inflows[1] += all.back().value * inflow;
      }
    });
    space_->comm().sum_in_place(inflows);
    for (Factor& factor : std::span(all).subspan(first)) factor.value *= inflows[0] / inflows[1];
  }
  return all;
}

}  // namespace rotini
