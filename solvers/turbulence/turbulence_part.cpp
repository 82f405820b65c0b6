#include "solvers/turbulence/turbulence_part.hpp"

#include <deque>

#include "solvers/discretization/carrier.hpp"
#include "solvers/discretization/initial_fields.hpp"
#include "solvers/framework/nodal_part.hpp"
#include "solvers/turbulence/turbulence_system.hpp"
#include "solvers/turbulence/wall_spacing.hpp"

namespace rotini {
namespace {

class TurbulencePart final : public NodalPart {
 public:
  TurbulencePart(const PartContext& context, const FlowDomain& flow, const FlowSettings& settings)
      : NodalPart(context),
        settings_(&settings),
        domain_(flow, settings),
        at_stage_(domain_),
        system_(domain_, settings, at_stage_),
        carrier_(context.fields.read<Carrier>("carrier").front()),
        reported_flow_(context.fields.read("reported_flow").front()) {
    keep_reactions(false);
    context.fields.publish("added_viscosity", viscosity_);
    context.fields.publish("typical_speed", speed_);
    for (const ScalarSettings& scalar : settings.scalars)
      context.fields.publish(scalar.name + ".diffusivity",
                             diffusivities_.emplace_back(space().zeros(1)));
    if (flow.wall_functions && !settings.scalars.empty())
      context.fields.publish("wall_layers", layers_.emplace(flow.wall_functions->layers()));
  }

  [[nodiscard]] PartInfo info() const override {
    const GlobalIndex in_solids =
        space().comm().sum(GlobalIndex{count(space().owned_solid_nodes())});
    return {has_omega() ? "k_omega" : "nu_tilde", width(),
            width() * (space().global_nodes() - in_solids)};
  }
  [[nodiscard]] NodalSystem& system() override { return system_; }
  [[nodiscard]] double memory_estimate() const override {
    // The stencil, each equation's matrix with its multigrid, and the vectors of Newton's method.
    const double neighbours = space().dimension() == 3 ? 27 : 9;
    const double vectors = (is_steady() ? 130 : 40) * (space().dimension() + 1 + width());
    return space().nodes() * ((neighbours * (40 + (30 * width()))) + (8 * vectors) + 400);
  }

  void set_initial(const InitialData& data, std::span<double> state,
                   std::span<double> rate) override {
    system_.set_to_rest(state);
    const std::string first = has_omega() ? "k" : "nu_tilde";
    copy_vertex_field(space(), data.given, first, {state, width()});
    copy_vertex_field(space(), data.given, first + ".rate", {rate, width()});
    std::vector<double> omega = space().zeros(1);
    if (has_omega() && copy_vertex_field(space(), data.given, "omega", {omega})) {
      for (LocalIndex node = 0; node < space().owned_nodes(); ++node) {
        if (omega[node] > 0) state[flat(node, width(), 1)] = std::log(omega[node]);
      }
    }
    space().update_ghosts(rate, width(), Quantity::scalar);
    system_.constrain(data.time.start, state);
  }

  void publish(const Stage& stage) override {
    state_.assign(stage.state.begin(), stage.state.end());
  }

  void derive() override {
    const int d = space().dimension();
    const FieldView velocity{carrier_->velocity, d, 0, d};
    at_stage_.set_velocity(velocity);
    at_stage_.set_state(state_);
    viscosity_ = scaled(at_stage_.eddy_viscosity(), settings_->fluid.density);
    for (int k = 0; const ScalarSettings& scalar : settings_->scalars)
      diffusivities_[k++] = scaled(at_stage_.eddy_viscosity(), 1 / scalar.turbulent_prandtl);
    if (layers_) layers_->set_velocity(velocity);
  }

  void add_fields(const PartState& now, WantedFields& fields) override {
    if (has_omega()) {
      omega_.resize(space().nodes());
      for (LocalIndex node = 0; node < space().owned_nodes(); ++node)
        omega_[node] = std::exp(at_stage_.log_omega(node, now.state()));
      space().update_ghosts(omega_, 1, Quantity::scalar);
      fields.solution.insert(fields.solution.end(),
                             {{"k", {now.state(), width()}}, {"omega", {omega_}}});
    } else {
      fields.solution.push_back({"nu_tilde", {now.state()}});
      if (fields.has("rates")) fields.solution.push_back({"nu_tilde.rate", {now.rate()}});
    }
    if (fields.has("wall_distance")) {
      shown_distances_ = domain_.distances();
      std::ranges::replace(shown_distances_, HUGE_VAL, 1e30);
      fields.offer("wall_distance", {shown_distances_});
    }
    if (!fields.has("eddy_viscosity")) return;
    ModelFields at_end(domain_);
    at_end.set_velocity(reported_velocity());
    at_end.set_state(now.state());
    shown_viscosity_ = scaled(at_end.eddy_viscosity(), settings_->fluid.density);
    fields.offer("eddy_viscosity", {shown_viscosity_});
  }

  void add_columns(const PartState& /*now*/, Columns& columns) override {
    add_wall_spacings(domain_, reported_velocity(), columns.engineering);
  }

  [[nodiscard]] std::vector<Warning> warnings(const PartState& /*now*/, bool is_solved) override {
    return wall_spacing_warnings(domain_, reported_velocity(), is_solved);
  }

 private:
  [[nodiscard]] bool has_omega() const { return domain_.settings().has_omega(); }
  [[nodiscard]] int width() const { return domain_.equations(); }
  [[nodiscard]] FieldView reported_velocity() const {
    return {*reported_flow_, space().dimension() + 1, 0, space().dimension()};
  }
  [[nodiscard]] static std::vector<double> scaled(std::vector<double> values, double factor) {
    for (double& value : values) value *= factor;
    return values;
  }

  const FlowSettings* settings_;
  TurbulenceDomain domain_;
  ModelFields at_stage_;
  TurbulenceSystem system_;
  const Carrier* carrier_;
  const std::vector<double>* reported_flow_;
  std::vector<double> state_;  ///< as last published

  // What it publishes.
  double speed_ = domain_.speed();
  std::vector<double> viscosity_;
  std::deque<std::vector<double>> diffusivities_;
  std::optional<WallLayers> layers_;

  // What it writes.
  std::vector<double> omega_;
  std::vector<double> shown_distances_;
  std::vector<double> shown_viscosity_;
};

}  // namespace

PartMaker turbulence_part(const FlowDomain& domain, const FlowSettings& settings) {
  return [&](const PartContext& context) {
    return std::make_unique<TurbulencePart>(context, domain, settings);
  };
}

}  // namespace rotini
