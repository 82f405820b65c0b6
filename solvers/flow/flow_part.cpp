#include "solvers/flow/flow_part.hpp"

#include <numeric>

#include "element_kernels/flow_kernels.hpp"
#include "phasta_core/space/error_norm.hpp"
#include "solvers/discretization/initial_fields.hpp"
#include "solvers/flow/output/force_coefficients.hpp"

namespace rotini {

FlowPart::FlowPart(const PartContext& context, const FlowSettings& settings, const Mesh& named)
    : NodalPart(context),
      settings_(&settings),
      conditions_(&context.domain.conditions),
      monitored_(space().comm(), named, settings.monitored_boundaries) {
  context.fields.publish("reported_flow", values_);
  for (const ZoneSettings& zone : settings.zones) {
    if (zone.type == ZoneSettings::Type::rotating) torque_centre_ = zone.rotation.origin;
  }
  if (monitored_.empty()) return;
  if (settings.reference && !space().is_axisymmetric()) torque_centre_ = settings.reference->about;
  if (settings.torque_about) torque_centre_ = settings.torque_about;
}

PartInfo FlowPart::info() const {
  return {"", width(), space().global_nodes() * space().rows_a_node() * width()};
}

void FlowPart::set_initial(const InitialData& data, std::span<double> state,
                           std::span<double> rate) {
  const auto take = [&](const char* name, const auto& formula, const FieldTarget& target) {
    if (copy_vertex_field(space(), data.given, name, target)) return true;
    if (formula) evaluate_at_rows(space(), at_time(*formula, 0), space().owned_rows(), target);
    return formula.has_value();
  };
  const int d = width() - 1;
  set_at_rest(state);
  data.time.velocity_is_given =
      take("velocity", settings_->initial.velocity, {state, width(), 0, d});
  pressure_is_given_ = data.time.pressure_is_given =
      take("pressure", settings_->initial.pressure, {state, width(), d});
  if (pressure_is_given_) datum().subtract_from(state, width());
  copy_vertex_field(space(), data.given, "acceleration", {rate, width(), 0, d});
  adjust_initial(data, state);
  for (const std::span<double> table : {state, rate}) {
    space().update_ghosts(table, width() * space().rows_a_node(), Quantity::vector);
    system().to_coefficients(table);
  }
  system().constrain(settings_->time.start, state);
  values_.assign(state.begin(), state.end());
  system().to_values(values_);
  wall_shear_.reset();
  integrals().begin(settings_->time.start, values_, pressure_is_given_);
}

std::vector<double> FlowPart::pressure_of(std::span<const double> values) {
  std::vector<double> pressure(space().rows());
  const int columns = width();
  for (LocalIndex row = 0; row < count(pressure); ++row)
    pressure[row] = values[flat(row, columns, columns - 1)];
  return pressure;
}

void FlowPart::record_stage(double time, std::span<const double> state, Moment moment) {
  if (moment != Moment::restart) pressures_.record(time, pressure_of(system().values_of(state)));
  NodalPart::record_stage(time, state, moment);
}

void FlowPart::accept(const PartState& now, Moment moment) {
  if (moment == Moment::unchanged) return;
  const Marcher& marcher = *now.marcher;
  wall_shear_.reset();
  if (moment == Moment::start) {  // whose results are the user's initial fields
    integrals().accept(marcher.time(), system().values_of(now.state()), marcher.time());
    if (!pressure_is_given_) report_pressure(marcher.stage_time());
    return;
  }
  if (moment == Moment::step) {
    integrals().accept(marcher.stage_time(), system().values_of(now.stage_state()), marcher.time());
  } else {
    integrals().resume(marcher.time());
  }
  std::ranges::copy(now.state(), values_.begin());
  system().to_values(values_);
  report_pressure(now.load_time);
}

void FlowPart::report_pressure(double time) {
  const std::vector<double> pressure = pressures_.at(time);
  double mean = 0;
  if (settings_->zero_mean_pressure && pressures_.has_begun()) {
    mean =
        space().comm().sum(std::reduce(pressure.begin(), pressure.begin() + space().owned_rows())) /
        static_cast<double>(space().global_nodes() * space().rows_a_node());
  }
  for (LocalIndex row = 0; row < count(pressure); ++row)
    values_[flat(row, width(), width() - 1)] = pressure[row] - mean;
}

void FlowPart::add_state(State& state) {
  NodalPart::add_state(state);
  pressures_.add_state(state, "stage_pressure", 1);
  datum().add_state(state);
  integrals().add_state(state);
}

bool FlowPart::take_restored() {
  const bool has_new_datum = datum().resume();
  return NodalPart::take_restored() && !has_new_datum;
}

FieldView FlowPart::pressure() const {
  const FieldView relative{values_, width(), width() - 1, 1};
  if (datum().value() == 0) return relative;
  absolute_pressure_.resize(space().rows());
  for (LocalIndex row = 0; row < space().rows(); ++row)
    absolute_pressure_[row] = relative.row(row)[0] + datum().value();
  return {absolute_pressure_};
}

FieldView FlowPart::wall_shear() {
  if (!wall_shear_) wall_shear_ = find_wall_shear();
  return {*wall_shear_, width() - 1, 0, width() - 1};
}

void FlowPart::add_fields(const PartState& now, WantedFields& fields) {
  fields.solution.insert(fields.solution.end(),
                         {{"velocity", velocity()}, {"pressure", pressure()}});
  if (fields.has("vorticity") || fields.has("q_criterion")) vortices_ = find_vortex_fields();
  fields.offer("vorticity", {vortices_, vortex_width, 0, 3});
  fields.offer("q_criterion", {vortices_, vortex_width, 3, 1});
  if (fields.has("acceleration") || fields.has("rates")) {
    acceleration_.assign(now.rate().begin(), now.rate().end());
    system().to_values(acceleration_);
    fields.derived.push_back({"acceleration", {acceleration_, width(), 0, width() - 1}});
  }
  add_other_fields(now, fields);
  if (settings_->wall_shear && fields.has("wall_shear_stress"))
    fields.offer("wall_shear_stress", wall_shear());
}

void FlowPart::add_boundary_columns(const PartState& now, Columns& columns) {
  if (integrals().has_outlets()) integrals().set_pressures(now.marcher->time(), values_);
  std::vector<FlowSums> sums = loads(now.load_time, torque_centre_);
  const FieldView absolute = pressure();
  const FieldView shear = settings_->wall_shear ? wall_shear() : FieldView{};
  for (const auto& [row, patch, area, normal] : face_integrals()) {
    const BoundaryCondition& condition = (*conditions_)[patch];
    if (condition.is_on_solid) continue;
    FlowSums& own = sums[patch];
    own.add(area, normal, velocity()[row], absolute.row(row)[0]);
    if (settings_->wall_shear) own.shear += area * norm(shear[row]);
    if (!settings_->reference || !condition.bounds_fluid()) continue;
    own.pressure_force += absolute.row(row)[0] * normal;
    own.vector_area += normal;
    own.area_moment += cross(space().row_position(row), normal);
  }
  monitored_.add_flow_columns(sums, columns.boundaries);
  if (settings_->torque_about) monitored_.add_torques(sums, columns.others);
  if (settings_->wall_shear) monitored_.add_mean_shear(sums, columns.others);
  const PatchLoads all{sums, torque_centre_.value_or(Vec3{})};
  if (settings_->reference)
    add_force_coefficients(monitored_, all, *settings_->reference, settings_->fluid.density,
                           columns.engineering);
  add_rotor_columns(space().comm(), settings_->zones, *conditions_, all, columns.engineering);
}

void FlowPart::add_columns(const PartState& now, Columns& columns) {
  add_energy(now, columns);
  if (needs_loads()) add_boundary_columns(now, columns);
  if (settings_->fluid.bulk_velocity)
    columns.others.push_back({"bulk_force", integrals().accepted_force()});
}

void FlowPart::add_errors(const PartState& now, std::vector<NamedValue>& errors) const {
  if (const auto& exact = settings_->exact.velocity) {
    errors.push_back(
        {"velocity", relative_error(space(), velocity(), at_time(*exact, now.marcher->time()),
                                    Mean::keep, true)});
  }
  if (const auto& exact = settings_->exact.pressure) {
    errors.push_back(
        {"pressure", relative_error(space(), pressure(), at_time(*exact, now.load_time),
                                    is_enclosed() ? Mean::remove : Mean::keep, true)});
  }
}

}  // namespace rotini
