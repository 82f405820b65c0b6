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
  return {{domain().space.coordinates().data(), values.data(), rows_.data(), domain().mesh_velocity,
           domain().added_viscosity_or_null()},
          coefficients(stage)};
}

const Sparsity& FlowAssembler::sparsity() {
  const Space& space = domain().space;
  const Sparsity& sparsity = domain().fluid_sparsity();
  if (!gradient_ && settings().discretization.viscous_correction && !domain().high_order &&
      !space.is_axisymmetric() && settings().mesh_mover() == nullptr) {
    std::vector<double> weights(
        flat(sparsity.entries() + count(sparsity.outbox()), space.dimension()));
    for (int b = 0; b < count(space.fluid_blocks()); ++b) {
      const ElementBlock& block = space.fluid_blocks()[b];
      flow_kernels(block.shape)
          .gradient_weights(block, space.coordinates().data(),
                            {weights.data(), sparsity.block_entries(b)});
    }
    gradient_.emplace(sparsity, weights);
  }
  return sparsity;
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
  if (gradient_) {
    gradient_->symmetric_moments(values, stress);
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

void FlowAssembler::fill_rows(std::span<const double> values, std::span<const double> rate,
                              double scale, std::span<const double> force, const auto& stress_of,
                              Rows& rows) const {
  const Space& space = domain().space;
  const double density = settings().fluid.density * scale;
  block::with_size(domain().width(), [&](auto width) {
    constexpr int dimension = width - 1;
    constexpr int stress_width = symmetric_size(dimension);
    constexpr FlowRow parts(dimension);
    rows.resize(flat(space.nodes(), parts.width));
    for (LocalIndex node = 0; node < space.nodes(); ++node) {
      std::array<double, parts.width> row;  // NOLINT(cppcoreguidelines-pro-type-member-init)
      for (int c = 0; c < width; ++c) row[c] = values[flat(node, width, c)];
      for (int c = 0; c < stress_width; ++c) row[parts.stress + c] = stress_of(node, c);
      for (int i = 0; i < dimension; ++i) {
        row[parts.inertia + i] = (density * rate[flat(node, width, i)]) -
                                 (force.empty() ? 0 : force[flat(node, dimension, i)]);
        row[parts.position + i] = space.coordinates()[flat(node, dimension, i)];
      }
      std::ranges::copy(row, &rows[flat(node, parts.width)]);
    }
  });
}

void FlowAssembler::set_rows(const Stage& stage) {
  const Space& space = domain().space;
  const int size = symmetric_size(space.dimension());
  set_time_of_force(stage.time);
  if (stage.precision == Precision::single && gradient_) {
    constexpr int width = NodalGradient::single_width;
    stress_moments_.resize(flat(space.nodes(), width));
    const std::span<float> moments(stress_moments_);
    gradient_->symmetric_moments(stage.state, moments);
    space.sum_to_owners(moments, width, Quantity::symmetric_tensor);
    space.update_ghosts(moments, width, Quantity::symmetric_tensor);
    fill_rows(
        stage.state, stage.rate, 1, force_of(),
        [moments, volumes = domain().fluid_volumes(), viscosity = settings().fluid.viscosity](
            LocalIndex node, int c) {
          return moments[flat(node, width, c)] * (viscosity / (volumes[node] + 1e-200));
        },
        rows_);
  } else {
    reconstruct_stress(stage.state, stress_);
    fill_rows(
        stage.state, stage.rate, 1, force_of(),
        [&](LocalIndex node, int c) { return stress_.empty() ? 0 : stress_[flat(node, size, c)]; },
        rows_);
  }
  const FlowRow parts(space.dimension());
  for (LocalIndex node = 0; viscosity_varies() && node < space.nodes(); ++node) {
    const std::span<double> stress =
        std::span(rows_).subspan(flat(node, parts.width, parts.stress), size);
    const auto ratio = viscosity_ratio<double>(node, stress);
    for (double& component : stress) component *= ratio;
  }
}

void FlowAssembler::differentiate(std::span<const double> change, std::span<double> derivative) {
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
  fill_rows(
      change, change, stage_.shift, {},
      [&](LocalIndex node, int c) {
        return stress_.empty() ? 0 : stress_change_[flat(node, width, c)];
      },
      row_changes_);

  FlowInput input = input_for(stage_.state, stage_);
  std::ranges::fill(derivative, 0);
  for (int b = 0; const ElementBlock& block : space.fluid_blocks()) {
    input.subscales = subscales().of(b++, stage_);
    input.coefficients = domain().in_zone_of(block, input.coefficients);
    flow_kernels(block.shape)
        .volume_derivative(block, input, row_changes_.data(), derivative.data());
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
  const Space& space = domain().high_order ? domain().space : sparsity().space();
  stage_ = stage;
  set_time_of_loads(stage.time);
  set_rows(stage);
  FlowInput input = input_for(stage.state, stage);
  input.linearization = linearization;
  input.lumped = domain().high_order.has_value();
  input.precision = stage.precision;

  std::ranges::fill(residual, 0);
  if (tangent != nullptr) tangent->begin_clearing();
  for (int b = 0; b < count(space.fluid_blocks()); ++b) {
    const ElementBlock& block = space.fluid_blocks()[b];
    input.drift = drift_of(b, block, symmetric_rule_size(block.shape));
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
  if (domain().high_order) Rows().swap(rows_);  // a preconditioner is renewed only now and then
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
  for (const ElementBlock& block : space.fluid_blocks()) {
    input.coefficients = domain().in_zone_of(block, input.coefficients);
    flow_kernels(block.shape).measure(block, input, measures);
  }
  return over_all_ranks(measures);
}

}  // namespace rotini
