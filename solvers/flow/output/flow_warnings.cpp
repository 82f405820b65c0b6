#include "solvers/flow/output/flow_warnings.hpp"

#include <algorithm>

#include "solvers/flow/conditions/steady_start.hpp"
#include "solvers/flow/output/wall_shear.hpp"
#include "solvers/monitors/samples.hpp"
#include "solvers/monitors/wall_resolution.hpp"

namespace rotini {
namespace {

/// The faces of one table of the case file.
struct Table {
  const BoundaryCondition* condition;
  std::vector<FaceShare> shares;
};

std::vector<Table> tables_of(const Domain& domain, bool (*is_wanted)(const BoundaryCondition&)) {
  std::vector<Table> tables;
  for (const std::vector<int>& patches : patches_by_table(domain.conditions, is_wanted)) {
    Table& table = tables.emplace_back(Table{&domain.conditions[patches[0]]});
    std::ranges::copy_if(
        domain.face_integrals(), std::back_inserter(table.shares),
        [&](const FaceShare& share) { return std::ranges::count(patches, share.patch) > 0; });
  }
  return tables;
}

Warning warning_on(std::string_view topic, const BoundaryCondition& condition, std::string text) {
  return {fmt::format("{} {}", topic, condition.boundary.name), std::move(text)};
}

/// The force per unit volume on the fluid as it starts.
Vec3 initial_weight(const FlowSettings& settings, const Vec3& position) {
  Vec3 weight = settings.fluid.force(position, settings.time.start);
  for (const ScalarSettings& scalar : settings.scalars) {
    if (settings.time.scheme == Scheme::steady) break;  // where the initial value is but a guess
    weight += settings.fluid.density * (scalar.initial(position, 0) - scalar.reference) *
              scalar.buoyancy(position, settings.time.start);
  }
  return weight;
}

void check_rims(const FlowSnapshot& flow, std::vector<Warning>& warnings) {
  constexpr double most_loss = 0.02;
  const Space& space = flow.domain->space;
  for (const auto& [condition, shares] : tables_of(
           *flow.domain, [](const BoundaryCondition& each) { return each.is<GivenVelocity>(); })) {
    std::array<double, 3> sums{};  // the inflows that are meant and that are imposed, and ∫ |u|
    space.comm().agree([&, &condition = condition, &shares = shares] {
      for (const FaceShare& share : shares) {
        const Vec3 meant =
            condition->as<GivenVelocity>()->velocity(space.position(share.node), flow.time);
        sums[0] -= dot(meant, share.normal);
        sums[1] -= dot(flow.velocity()[share.node], share.normal);
        sums[2] += norm(meant) * share.area;
      }
    });
    space.comm().sum_in_place(sums);
    const auto [meant, imposed, speed] = sums;
    if (std::abs(meant) <= facet_sine * speed || 1 - (imposed / meant) < most_loss) continue;
    warnings.push_back(warning_on(
        "rim", *condition,
        fmt::format("{} passes a flow of {:.4g}, which is {:.0f}% short of the {:.4g} that its "
                    "velocity implies, because the nodes on its rim belong to the wall. Use type = "
                    "\"flow-rate\" with profile = \"plug\", or thinner cells at the wall.",
                    name_of(*condition), std::abs(imposed), 100 * (1 - (imposed / meant)),
                    std::abs(meant))));
  }
}

/// A part with one opening and nothing to drive it has mostly come loose from the rest by mistake.
void check_idle_parts(const FlowSnapshot& flow, std::vector<Warning>& warnings) {
  const FlowDomain& domain = *flow.domain;
  const FlowSettings& settings = *flow.settings;
  const bool has_forces = !settings.fluid.has_constant_force() || settings.initial.velocity ||
                          std::ranges::any_of(settings.scalars, [](const ScalarSettings& each) {
                            return !each.buoyancy.components.empty();
                          });
  if (domain.parts.size() == 1 || has_forces) return;
  std::vector<int> openings(domain.parts.size());
  const auto is_active = [](const BoundaryCondition& each) {
    return each.has_face_terms() && !each.is<Slip, Axis>();
  };
  for (const auto& [condition, shares] : tables_of(domain, is_active)) {
    std::vector<double> faces(openings.size());
    for (const FaceShare& share : shares) ++faces[domain.parts.of(share.node)];
    const auto* const outflow = condition->as<Outflow>();
    for (int part = 0; const bool is_on_it : domain.parts.marked_anywhere(std::move(faces)))
      openings[part++] +=
          !is_on_it                                                                             ? 0
          : outflow != nullptr && outflow->pressure.is_constant() && !condition->is_far_field() ? 1
                                                                                                : 2;
  }
  const auto idle = std::ranges::find(openings, 1);
  if (idle == openings.end()) return;
  warnings.push_back(
      {"idle part",
       fmt::format(
           "nothing drives the fluid in the part {}, which has one opening and is not connected "
           "to the rest of the mesh. If it should be, join the parts in gmsh with Coherence or "
           "BooleanFragments.",
           domain.parts.extent(static_cast<int>(idle - openings.begin())))});
}

/// In a porous zone the velocity is flat up to a wall, and the wall's nodes have none of it.
void check_porous_sections(const FlowSnapshot& flow, std::vector<Warning>& warnings) {
  const FlowDomain& domain = *flow.domain;
  const Space& space = domain.space;
  if (flow.settings->zones.empty()) return;
  std::vector<double> porous = space.zeros(1);
  for (int zone = 0; zone < count(flow.settings->zones); ++zone) {
    if (flow.settings->zones[zone].type == ZoneSettings::Type::porous)
      std::ranges::transform(porous, domain.zone_volumes[zone], porous.begin(), std::plus());
  }
  std::vector<double> walls = space.zeros(1);
  for (const FaceShare& share : domain.shares)
    walls[share.node] += domain.conditions[share.patch].is_wall() ? 1 : 0;
  space.sum_everywhere(walls, 1, Quantity::scalar);
  for (int patch = 0; patch < count(space.mesh().patches); ++patch) {
    if (space.mesh().patches[patch].kind != Patch::Kind::section) continue;
    std::array<double, 2> areas{};  // in all, and of that rim
    for (const FaceShare& share : domain.shares) {
      if (share.patch != patch) continue;
      areas[0] += share.area;
      areas[1] += porous[share.node] > 0 && walls[share.node] > 0 ? share.area : 0;
    }
    space.comm().sum_in_place(areas);
    if (!(areas[1] > 0.02 * areas[0])) continue;
    const std::string name = space.mesh().groups[space.mesh().patches[patch].groups[0]].label();
    warnings.push_back(
        {"porous rim " + name,
         fmt::format("the flow rate of the section '{}' may be up to {:.0f}% short, because it "
                     "meets a wall in a porous zone, where the velocity falls to zero within one "
                     "cell. Monitor the flow in the plain fluid, or use thinner cells at the wall.",
                     name, 100 * areas[1] / areas[0])});
  }
}

void check_reynolds_number(const FlowSnapshot& flow, std::vector<Warning>& warnings) {
  const FlowDomain& domain = *flow.domain;
  const FluidSettings& fluid = flow.settings->fluid;
  std::array<double, 2> areas{};  // of the walls, and of all that is not periodic
  for (const FaceShare& share : domain.shares) {
    const BoundaryCondition& condition = domain.conditions[share.patch];
    areas[0] += condition.is_wall() ? share.area : 0;
    areas[1] += condition.is<Periodic>() || !condition.bounds_fluid() ? 0 : share.area;
  }
  domain.space.comm().sum_in_place(areas);
  if (fluid.model.wale > 0 || flow.settings->rans || areas[0] == 0) return;
  double speed = norm(fluid.bulk_velocity.value_or(Vec3{}));
  for (LocalIndex node = 0; node < domain.space.owned_nodes(); ++node)
    speed = std::max(speed, norm(flow.velocity()[node]));
  speed = domain.space.comm().max(speed);

  // A duct turns turbulent by a few thousand on its diameter, and a plate by 5e5 on its length.
  const double extent = wall_extent(domain);
  const double diameter = 4 * domain.volume / areas[0];
  const bool is_internal = areas[0] > 0.45 * areas[1] && diameter < 2 * extent;
  const double length = is_internal ? std::min(diameter, extent) : extent;
  const double reynolds = fluid.density * speed * length / fluid.viscosity;
  if (reynolds < (is_internal ? 2e4 : 6e5)) return;
  warnings.push_back(
      {"reynolds",
       fmt::format("the Reynolds number is about {:.2g}, from a speed of {:.3g} and {} of {:.3g}. "
                   "Such a flow is turbulent, and the case has no turbulence model. Check the "
                   "viscosity and the mesh's units, or add a [turbulence] model.",
                   reynolds, speed, is_internal ? "a hydraulic diameter" : "a wall length",
                   length)});
}

void check_backflow(const FlowSnapshot& flow, std::vector<Warning>& warnings) {
  const FlowDomain& domain = *flow.domain;
  const Communicator& comm = domain.space.comm();
  const auto is_stabilized = [](const BoundaryCondition& each) {
    return each.is<Outflow>() && each.as<Outflow>()->backflow > 0 && !each.is_windkessel() &&
           !each.is_far_field();
  };
  const std::vector<Table> tables = tables_of(domain, is_stabilized);
  if (tables.empty()) return;
  std::vector<double> pressures;  // less the hydrostatic one
  const Vec3 weight =
      flow.settings->fluid.has_constant_force() ? flow.settings->fluid.force({}, 0) : Vec3{};
  for (const FaceShare& share : domain.shares) {
    if (domain.conditions[share.patch].bounds_fluid())
      pressures.push_back(flow.values[domain.pressure_of(share.node)] -
                          dot(weight, domain.space.position(share.node)));
  }
  const auto [least, most] = range_of(comm, pressures);
  for (const auto& [condition, shares] : tables) {
    std::array<double, 4> sums{};  // ∫ u·n, ∫ |u·n|, ∫ min(u·n, 0)², and the area
    for (const FaceShare& share : shares) {
      const double outflow = dot(flow.velocity()[share.node], share.normal);
      sums[0] += outflow;
      sums[1] += std::abs(outflow);
      sums[2] += outflow < 0 && share.area > 0 ? outflow * outflow / share.area : 0;
      sums[3] += share.area;
    }
    comm.sum_in_place(sums);
    const auto [net, gross, squares, area] = sums;
    const double loss =
        condition->as<Outflow>()->backflow * flow.settings->fluid.density * squares / area;
    if (net >= -0.5 * gross || loss <= 0.02 * (most - least)) continue;
    warnings.push_back(warning_on(
        "backflow", *condition,
        fmt::format("{} is an outflow, but takes a net inflow of {:.4g}. Backflow stabilization "
                    "lowers its pressure by about {:.3g}, as if the given one were a total "
                    "pressure. For a static pressure, give it backflow = false.",
                    name_of(*condition), -net, loss)));
  }
}

void check_wall_layers(const FlowSnapshot& flow, std::vector<Warning>& warnings) {
  const FlowDomain& domain = *flow.domain;
  const FluidSettings& fluid = flow.settings->fluid;
  const int d = domain.dimension();
  WallShear wall_shear(domain, fluid);
  const WallGradients::Fluxes shear = wall_shear(flow.velocity());
  const auto judge = [&](LocalIndex node) -> LayerVerdict {
    const Vec3 on_wall = load_vector(shear.on_wall, node, d, d);
    const double y_plus = wall_shear.y_plus(node, on_wall);
    // In an unresolved layer the gradient falls by half within the first cell.
    const bool bends =
        norm(on_wall - load_vector(shear.in_cells, node, d, d)) > 0.25 * norm(on_wall);
    return {y_plus > (bends ? 1.5 : 6), y_plus};
  };
  for (const auto& [condition, share, y_plus] : unresolved_walls(
           domain, [&](int patch) { return domain.conditions[patch].is_wall(); }, judge)) {
    warnings.push_back(warning_on(
        "layer", *condition,
        fmt::format(
            "the mesh does not resolve the boundary layer on {:.0f}% of {}, where the first "
            "nodes lie at y+ = {:.2g}. Wall shear and friction there may be far off. Add "
            "layers of thin cells, for a y+ near 1.",
            100 * share, name_of(*condition), y_plus)));
  }
}

}  // namespace

std::vector<Warning> outlets_under_gravity(const Domain& domain, const FlowSettings& settings) {
  const auto has_one_pressure = [](const BoundaryCondition& each) {
    const auto* const outflow = each.as<Outflow>();
    return outflow != nullptr && std::ranges::none_of(std::array{0, 1, 2}, [&](int i) {
             return outflow->pressure.depends_on(i);
           });
  };
  const Space& space = domain.space;
  std::vector<Warning> warnings;
  if (!settings.fluid.has_constant_force()) return warnings;
  for (const auto& [condition, shares] : tables_of(domain, has_one_pressure)) {
    BoundingBox box;
    for (const FaceShare& share : shares) box.add(space.position(share.node));
    box = space.comm().enclose(box);
    std::vector<double> heads;  // the hydrostatic pressure, from a corner of that box
    double size = 0;
    space.comm().agree([&, &shares = shares] {
      for (const FaceShare& share : shares) {
        const Vec3 weight = initial_weight(settings, space.position(share.node));
        heads.push_back(dot(weight, space.position(share.node) - box.min));
        size = std::max(size, norm(weight) * box.diagonal());
      }
    });
    const auto [least, most] = range_of(space.comm(), heads);
    if (!(most - least > 1e-6 * space.comm().max(size))) continue;
    warnings.push_back(warning_on(
        "gravity", *condition,
        fmt::format("{} has one pressure all over, but the fluid's weight changes the pressure "
                    "across it by {:.4g}. That drives fluid out at one end of it and in at the "
                    "other. Give it the hydrostatic pressure as a formula, such as pressure = "
                    "\"-9810*y\", or leave the weight out.",
                    name_of(*condition), most - least)));
  }
  return warnings;
}

std::vector<Warning> warnings_of_data(const FlowSnapshot& flow) {
  std::vector<Warning> warnings;
  if (flow.settings->mesh_mover() == nullptr) check_rims(flow, warnings);
  check_idle_parts(flow, warnings);
  check_porous_sections(flow, warnings);
  check_reynolds_number(flow, warnings);
  return warnings;
}

std::vector<Warning> warnings_of_solution(const FlowSnapshot& flow) {
  std::vector<Warning> warnings = warnings_of_data(flow);
  check_backflow(flow, warnings);
  if (!flow.settings->rans) check_wall_layers(flow, warnings);  // a model has its own limits
  return warnings;
}

}  // namespace rotini
