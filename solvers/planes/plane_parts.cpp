#include "solvers/planes/plane_parts.hpp"

#include <numeric>

#include "solvers/flow/flow_part.hpp"
#include "solvers/flow/output/flow_warnings.hpp"
#include "solvers/planes/plane_flow.hpp"
#include "solvers/planes/plane_measures.hpp"
#include "solvers/planes/plane_scalar.hpp"
#include "solvers/scalar/scalar_part.hpp"

namespace rotini {
namespace {

/// The bytes on this rank of a system with so many columns.
double plane_memory(const PlaneDomain& domain, int columns, bool is_steady) {
  const Communicator& comm = domain.space.comm();
  const auto nodes = static_cast<double>(domain.space.global_nodes());
  const double neighbours = std::pow(domain.lattice.order() + 2, 2);
  const int modes = (domain.planes.highest() + comm.size() - comm.rank()) / comm.size();
  // Nested dissection fills in about n log n blocks.
  const double factors = modes * (domain.planes.is_periodic() ? 10.0 : 13.0) *
                         (neighbours + (5.5 * std::log2(nodes + 1)));
  const double matrices = modes > 0 ? 48 * neighbours : 0;
  const double vectors = is_steady ? 220 : 100;
  return columns * ((nodes * columns * (factors + matrices)) + (8 * vectors * domain.space.rows()));
}

class PlaneFlowPart final : public FlowPart {
 public:
  PlaneFlowPart(const PartContext& context, BoundedPlanes& domain, const FlowSettings& settings)
      : FlowPart(context, settings, domain.named),
        domain_(&domain),
        datum_(domain, settings),
        system_(domain, domain.boundary, settings, context.fields) {}

  [[nodiscard]] NodalSystem& system() override { return system_; }
  [[nodiscard]] double memory_estimate() const override {
    return plane_memory(*domain_, width(), is_steady());
  }
  [[nodiscard]] std::vector<Warning> warnings(const PartState& /*now*/, bool is_solved) override {
    return is_solved ? std::vector<Warning>() : outlets_under_gravity(*domain_, settings());
  }
  void publish(const Stage& stage) override { system_.carry(stage.state); }
  void add_state(State& state) override {
    FlowPart::add_state(state);
    system_.add_state(state);
  }

 private:
  [[nodiscard]] PressureDatum& datum() const override { return datum_; }
  [[nodiscard]] IntegralConditions& integrals() const override { return system_.integrals(); }
  [[nodiscard]] bool is_enclosed() const override { return system_.is_enclosed(); }
  [[nodiscard]] std::span<const FaceShare> face_integrals() const override {
    return domain_->boundary.integrals();
  }
  [[nodiscard]] std::vector<double> find_vortex_fields() override {
    return vortex_fields(*domain_, values());
  }
  [[nodiscard]] std::vector<double> find_wall_shear() override {
    return wall_shear_on_planes(*domain_, face_integrals(), settings().fluid.viscosity, values());
  }

  void add_energy(const PartState& /*now*/, Columns& columns) override {
    std::vector<double> energies = mode_squares(*domain_, values());
    for (double& energy : energies) energy *= settings().fluid.density / 2;
    columns.energy.push_back({"kinetic_energy", std::reduce(energies.begin(), energies.end())});
    for (int k = 0; !domain_->planes.settings().is_implied && k < count(energies); ++k)
      columns.modes.push_back({fmt::format("mode_{}.energy", k), energies[k]});
  }

  /// Along the Cartesian axes, in any coordinates.
  [[nodiscard]] std::vector<FlowSums> loads(double time,
                                            const std::optional<Vec3>& centre) override {
    const Planes& planes = domain_->planes;
    std::vector<FlowSums> sums(domain_->conditions.size());
    const Vec3 pivot = space().to_cartesian(centre.value_or(Vec3{}));
    // The mean alone has too few planes to see its radial forces cancel.
    const int turns = domain_->is_cylindrical() && planes.highest() == 0 ? 4 : 1;
    const auto add_load = [&](int patch, Vec3 position, const Vec3& load) {
      for (int turn = 0; turn < turns; ++turn, position[2] += planes.length() / turns) {
        sums[patch].add_force((-1.0 / turns) * (space().axes_at(position) * load),
                              space().to_cartesian(position) - pivot);
      }
    };
    system_.visit_loads(time, values(), reactions_at(time), add_load);
    for (const FaceShare& share : face_integrals())
      add_load(share.patch, space().row_position(share.node), -datum_.value() * share.normal);
    return sums;
  }

  void add_other_fields(const PartState& /*now*/, WantedFields& fields) override {
    if (domain_->lattice.order() == 1 || !fields.has("resolved_digits")) return;
    const std::vector<double> squares = mode_squares(*domain_, values());
    digits_ = digits_in_planes(
        *domain_, values(),
        std::sqrt(std::reduce(squares.begin(), squares.end()) / domain_->whole_volume()));
    fields.offer("resolved_digits", {digits_});
  }

  const BoundedPlanes* domain_;
  mutable PressureDatum datum_;
  mutable PlaneFlowSystem system_;
  std::vector<double> digits_;
};

class PlaneScalarPart final : public ScalarPart {
 public:
  PlaneScalarPart(const PartContext& context, const BoundedPlanes& domain,
                  const ScalarSettings& scalar)
      : ScalarPart(context, scalar, domain.named),
        domain_(&domain),
        system_(domain, domain.boundary, context.settings, scalar, context.fields) {}

  [[nodiscard]] NodalSystem& system() override { return system_; }
  [[nodiscard]] double memory_estimate() const override {
    return plane_memory(*domain_, 1, is_steady());
  }

 private:
  [[nodiscard]] double mean_of(std::span<const double> values) const override {
    return domain_->mean({values});
  }
  [[nodiscard]] std::vector<double> fluxes(double time, std::span<const double> values) override {
    std::vector<double> sums(domain_->conditions.size());
    system_.visit_loads(
        time, values, reactions_at(time),
        [&](int patch, const Vec3& /*position*/, const Vec3& load) { sums[patch] += load[0]; });
    return sums;
  }

  [[nodiscard]] bool is_open(int patch) const override {
    return flow_velocity() && !domain_->conditions[patch].is<Wall, Slip, Axis>();
  }
  [[nodiscard]] std::vector<BulkSums> bulk_sums(std::span<const double> values) override {
    std::vector<BulkSums> sums(domain_->conditions.size());
    const std::optional<FieldView> velocity = flow_velocity();
    if (!velocity) return sums;
    // At the quadrature points: next to a heated wall, a sum over the nodes misses much of u s.
    std::vector<double> both = domain_->zeros(4);
    for (LocalIndex row = 0; row < count(values); ++row) {
      store_vector((*velocity)[row], both, row, 4, 3);
      both[flat(row, 4, 3)] = values[row];
    }
    std::array<std::vector<double>, 2> sampled;  // with the derivative along z
    domain_->transform->sample(both, 4, sampled);
    const auto add = [&](const FaceSite& site, const FaceField& field) {
      const auto& at = field.values;
      sums[site.patch].add(site.area, site.area * site.normal, {at[0], at[1], at[2]}, at[3]);
      return Vec3{};
    };
    domain_->boundary.add_loads(
        [this](int patch) { return is_open(patch); },
        {domain_->transform->samples(), sampled[0].data(), sampled[1].data()}, 4, add, nullptr);
    return sums;
  }

  const BoundedPlanes* domain_;
  PlaneScalarSystem system_;
};

}  // namespace

PartMaker plane_flow_part(BoundedPlanes& domain, const FlowSettings& settings) {
  return [&](const PartContext& context) {
    return std::make_unique<PlaneFlowPart>(context, domain, settings);
  };
}

PartMaker plane_scalar_part(const BoundedPlanes& domain, const ScalarSettings& scalar) {
  return [&](const PartContext& context) {
    return std::make_unique<PlaneScalarPart>(context, domain, scalar);
  };
}

}  // namespace rotini
