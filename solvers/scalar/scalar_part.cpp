#include "solvers/scalar/scalar_part.hpp"

#include "solvers/discretization/initial_fields.hpp"
#include "solvers/monitors/exact_solution.hpp"
#include "solvers/monitors/samples.hpp"

namespace rotini {

ScalarPart::ScalarPart(const PartContext& context, const ScalarSettings& scalar, const Mesh& named)
    : NodalPart(context),
      scalar_(&scalar),
      monitored_(space().comm(), named, context.settings.monitored_boundaries),
      flow_(&context.fields.read("reported_flow")) {
  if (scalar.buoyancy.components.empty()) return;
  buoyancy_
      .emplace(context.domain, Coefficient(scalar.buoyancy, 3), SampledCoefficient::Place::rows)
      .set_time(context.settings.time.start);
  context.fields.publish("body_acceleration", acceleration_);
}

void ScalarPart::set_initial(const InitialData& data, std::span<double> state,
                             std::span<double> rate) {
  if (!copy_vertex_field(space(), data.given, scalar_->name, {state}))
    evaluate_at_rows(space(), at_time(scalar_->initial, 0), space().owned_rows(), {state});
  copy_vertex_field(space(), data.given, scalar_->name + ".rate", {rate});
  space().update_ghosts(rate, space().rows_a_node(), Quantity::scalar);
  system().constrain(data.time.start, state);
}

void ScalarPart::publish(const Stage& stage) {
  if (!buoyancy_) return;
  buoyancy_->set_time(stage.time);
  acceleration_ = buoyancy_->table();
  for (std::size_t i = 0; i < acceleration_.size(); ++i)
    acceleration_[i] *= stage.state[i / 3] - scalar_->reference;
}

void ScalarPart::add_fields(const PartState& now, WantedFields& fields) {
  fields.solution.push_back({scalar_->name, {now.state()}});
  if (fields.has("rates")) fields.solution.push_back({scalar_->name + ".rate", {now.rate()}});
}

void ScalarPart::add_columns(const PartState& now, Columns& columns) {
  add_range_columns(space().comm(), scalar_->name, now.state().first(space().owned_rows()),
                    mean_of(now.state()), columns.others);
  if (monitored_.empty()) return;
  std::vector<double> by_patch = fluxes(now.load_time, now.state());
  for (double& flux : by_patch) flux *= scalar_->capacity;
  monitored_.add_columns(scalar_->name + "_flux", by_patch, columns.others);
  monitored_.add_bulk_values(
      scalar_->name, bulk_sums(now.state()), [this](int patch) { return is_open(patch); },
      columns.engineering);
}

std::optional<FieldView> ScalarPart::flow_velocity() const {
  if (flow_->empty()) return std::nullopt;
  return FieldView{*flow_->front(), space().directions() + 1, 0, space().directions()};
}

void ScalarPart::add_errors(const PartState& now, std::vector<NamedValue>& errors) const {
  add_scalar_error(space(), *scalar_, {now.state()}, now.marcher->time(), errors);
}

}  // namespace rotini
