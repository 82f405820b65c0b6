#include "solvers/flow/terms/flow_assembler.hpp"

#include <algorithm>

#include "element_kernels/viscosity.hpp"
#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {

FlowAssembler::FlowAssembler(FlowDomain& domain, const FlowSettings& settings)
    : FlowTerms(domain, settings) {
  if (settings.discretization.viscous_correction && !domain.high_order)
    stress_ = domain.space.zeros(symmetric_size(domain.dimension()));
  if (domain.true_cells() != nullptr) return;
  sample_force(SampledCoefficient::Place::rows);
  subscales().allocate(settings, domain.space);
}

FlowInput FlowAssembler::input_for(std::span<const double> values, const Stage& stage) const {
  return {{domain().space.coordinates().data(), values.data(), &rows_, domain().mesh_velocity,
           domain().added_viscosity_or_null()},
          coefficients(stage)};
}

void FlowAssembler::project(std::span<double> moments, int width, Quantity quantity,
                            double scale) const {
  const Space& space = domain().space;
  space.sum_everywhere(moments, width, quantity);
  const std::span<const double> volumes = domain().fluid_volumes();
  for (LocalIndex node = 0; node < space.nodes(); ++node) {
    const double factor = volumes[node] > 0 ? scale / volumes[node] : 0;
    for (int c = 0; c < width; ++c) moments[flat(node, width, c)] *= factor;
  }
}

std::vector<double> FlowAssembler::vortex_fields(std::span<const double> values) const {
  std::vector<double> fields = domain().space.zeros(vortex_width);
  for (const ElementBlock& block : domain().space.fluid_blocks()) {
    flow_kernels(block.shape).vortex_moments(block, input_for(values), fields.data());
  }
  project(fields, vortex_width, Quantity::vector, 1);
  return fields;
}

void FlowAssembler::reconstruct_stress(std::span<const double> values,
                                       std::span<double> stress) const {
  if (stress.empty()) return;
  if (const NodalGradient* const gradient = domain().fluid_gradient()) {
    gradient->symmetric_moments(values, stress);
  } else {
    std::ranges::fill(stress, 0);
    for (const ElementBlock& block : domain().space.fluid_blocks())
      flow_kernels(block.shape).strain_moments(block, input_for(values), stress.data());
  }
  project(stress, symmetric_size(domain().dimension()), Quantity::symmetric_tensor,
          settings().fluid.viscosity);
}

template <typename Real>
Real FlowAssembler::viscosity_ratio(LocalIndex node, std::span<const Real> stress) const {
  const FluidSettings& fluid = settings().fluid;
  const std::vector<double>& added = domain().added_viscosity;
  const double of_others = added.empty() ? 0 : added[node] / fluid.viscosity;
  if (!fluid.model.has_law()) return (1 + of_others) + Real{};
  Real square{};
  Real trace{};
  for (int c = 0; c < count(stress); ++c) {
    const bool is_diagonal = symmetric_row(c) == symmetric_column(c);
    square += (is_diagonal ? 0.5 : 1) * stress[c] * stress[c];
    if (is_diagonal && domain().space.is_axisymmetric()) trace += stress[c];
  }
  return of_others +
         kernel::viscosity_ratio(
             (square + (0.5 * trace * trace)) / (fluid.viscosity * fluid.viscosity), fluid.model);
}

void FlowAssembler::fill_rows(const Stage& stage, double scale, std::span<const double> force,
                              const auto& set_stress, NodeRows& rows) const {
  const Space& space = domain().space;
  block::with_size(domain().width(), [&](auto width) {
    constexpr int dimension = width - 1;
    constexpr FlowRow parts(dimension);
    const auto row_of = [=, values = stage.state.data(), rate = stage.rate.data(),
                         positions = space.coordinates().data(),
                         density = settings().fluid.density * scale](LocalIndex node) {
      std::array<double, parts.width> row;  // NOLINT(cppcoreguidelines-pro-type-member-init)
      for (int c = 0; c < width; ++c) row[c] = values[flat(node, width, c)];
      set_stress(node, std::span(row).template subspan<parts.stress, symmetric_size(dimension)>());
      for (int i = 0; i < dimension; ++i) {
        row[parts.inertia + i] = (density * rate[flat(node, width, i)]) -
                                 (force.empty() ? 0 : force[flat(node, dimension, i)]);
        row[parts.position + i] = positions[flat(node, dimension, i)];
      }
      return row;
    };
    rows.fill<dimension>(space.nodes(), stage.precision, row_of);
  });
}

void FlowAssembler::set_rows(const Stage& stage) {
  const Space& space = domain().space;
  set_time_of_force(stage.time);
  const NodalGradient* const gradient = stress_.empty() ? nullptr : domain().fluid_gradient();
  if (stage.precision == Precision::single && gradient != nullptr && !viscosity_varies()) {
    constexpr int width = NodalGradient::single_width;
    stress_moments_.resize(flat(space.nodes(), width));
    const std::span<float> moments(stress_moments_);
    gradient->symmetric_moments(stage.state, moments);
    space.sum_to_owners(moments, width, Quantity::symmetric_tensor);
    space.update_ghosts(moments, width, Quantity::symmetric_tensor);
    const auto set_stress = [moments, volumes = domain().fluid_volumes(),
                             viscosity = settings().fluid.viscosity](LocalIndex node, auto stress) {
      const double factor = viscosity / (volumes[node] + 1e-200);
      for (int c = 0; c < count(stress); ++c) stress[c] = factor * moments[flat(node, width, c)];
    };
    return fill_rows(stage, 1, force_of(), set_stress, rows_);
  }
  reconstruct_stress(stage.state, stress_);
  const auto set_stress = [this, at_rest = std::span(stress_), varies = viscosity_varies()](
                              LocalIndex node, auto stress) {
    if (at_rest.empty()) return static_cast<void>(std::ranges::fill(stress, 0));
    const auto own = at_rest.subspan(node * stress.size(), stress.size());
    const double ratio = varies ? viscosity_ratio<double>(node, own) : 1;
    for (int c = 0; c < count(stress); ++c) stress[c] = ratio * own[c];
  };
  fill_rows(stage, 1, force_of(), set_stress, rows_);
}

void FlowAssembler::differentiate(std::span<const double> change, std::span<double> derivative) {
  if (std::exchange(stage_.precision, Precision::full) == Precision::single) set_rows(stage_);
  const Space& space = domain().space;
  const int width = symmetric_size(space.dimension());
  stress_change_.resize(stress_.size());
  reconstruct_stress(change, stress_change_);
  for (LocalIndex node = 0; viscosity_varies() && !stress_.empty() && node < space.nodes();
       ++node) {
    std::array<Dual<double>, symmetric_size(3)> stress{};
    for (int c = 0; c < width; ++c)
      stress[c] = {stress_[flat(node, width, c)], stress_change_[flat(node, width, c)]};
    const auto ratio = viscosity_ratio<Dual<double>>(node, std::span(stress).first(width));
    for (int c = 0; c < width; ++c)
      stress_change_[flat(node, width, c)] = (ratio * stress[c]).slope;
  }
  const auto set_stress = [&](LocalIndex node, auto stress) {
    for (int c = 0; c < count(stress); ++c)
      stress[c] = stress_.empty() ? 0 : stress_change_[flat(node, width, c)];
  };
  fill_rows({.state = change, .rate = change}, stage_.shift, {}, set_stress, row_changes_);

  FlowInput input = input_for(stage_.state, stage_);
  std::ranges::fill(derivative, 0);
  for (int b = 0; const ElementBlock& block : space.fluid_blocks()) {
    input.subscales = subscales().of(b++, stage_);
    input.coefficients = domain().in_zone_of(block, input.coefficients);
    flow_kernels(block.shape).volume_derivative(block, input, &row_changes_, derivative.data());
  }
  for (int b = 0; b < count(space.fluid_face_blocks()); ++b) {
    const FaceBlock& block = space.fluid_face_blocks()[b];
    if (!domain().conditions[block.patch].has_face_terms()) continue;
    flow_kernels(block.shape)
        .face_derivative(block, input,
                         domain().natural_terms(block.patch, domain().loads.vectors(b)),
                         change.data(), derivative.data());
  }
  if (domain().surface_loads != nullptr) domain().surface_loads->add_derivative(change, derivative);
  space.sum_to_owners(derivative, domain().width(), Quantity::vector);
}

void FlowAssembler::assemble(const Stage& stage, const Linearization& linearization,
                             std::span<double> residual, BlockMatrix* tangent) {
  const Space& space = domain().space;
  stage_ = stage;
  set_time_of_loads(stage.time);
  set_rows(stage);
  FlowInput input = input_for(stage.state, stage);
  input.linearization = linearization;
  input.lumped = domain().high_order.has_value();

  std::ranges::fill(residual, 0);
  if (tangent != nullptr) tangent->begin_clearing();
  for (int b = 0; b < count(space.fluid_blocks()); ++b) {
    const ElementBlock& block = in_turn(space.fluid_blocks(), b);
    input.drift =
        drift_of(b, block, is_simplex(block.shape) ? 1 : symmetric_rule_size(block.shape));
    input.subscales = subscales().of(b, stage);
    input.coefficients = domain().in_zone_of(block, input.coefficients);
    flow_kernels(block.shape)
        .volume_terms(block, input, residual.data(),
                      tangent != nullptr ? tangent->block_target(b) : MatrixTarget{});
  }
  write_drift_once(nullptr);
  if (tangent != nullptr) tangent->finish_clearing();
  for (int b = 0; b < count(space.fluid_face_blocks()); ++b) {
    const FaceBlock& block = space.fluid_face_blocks()[b];
    if (!domain().conditions[block.patch].has_face_terms()) continue;
    flow_kernels(block.shape)
        .face_terms(block, input, domain().natural_terms(block.patch, domain().loads.vectors(b)),
                    residual.data(), tangent != nullptr ? tangent->face_target(b) : MatrixTarget{});
  }
  finish_assembly(stage.state, residual, tangent);
  if (domain().high_order) rows_ = {};  // a preconditioner is renewed only now and then
}

Vec3 FlowAssembler::face_terms(int patch, const std::optional<FaceTerms>& terms,
                               std::span<const double> values, std::span<double> sums) const {
  Vec3 force;
  for (int b = 0; b < count(domain().space.fluid_face_blocks()); ++b) {
    const FaceBlock& block = domain().space.fluid_face_blocks()[b];
    if (block.patch != patch) continue;
    force +=
        flow_kernels(block.shape)
            .face_terms(block, input_for(values),
                        terms.value_or(domain().natural_terms(patch, domain().loads.vectors(b))),
                        sums.data(), {});
  }
  return force;
}

FlowMeasures FlowAssembler::measure(std::span<const double> state) const {
  const Space& space = domain().space;
  FlowInput input = input_for(state);
  FlowMeasures measures;
  for (int b = 0; b < count(space.fluid_blocks()); ++b) {
    const ElementBlock& block = in_turn(space.fluid_blocks(), b);
    input.coefficients = domain().in_zone_of(block, input.coefficients);
    flow_kernels(block.shape).measure(block, input, measures);
  }
  return over_all_ranks(measures);
}

}  // namespace rotini
