#include "solvers/flow/flow_assembler.hpp"

#include <algorithm>

#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {

FlowAssembler::FlowAssembler(FlowDomain& domain, const FlowSettings& settings)
    : domain_(&domain),
      settings_(&settings),
      stress_(domain.space.zeros(symmetric_size(domain.dimension()))) {
  set_time(0);
}

FlowInput FlowAssembler::input_for(std::span<const double> state) const {
  return {.fields = {domain_->space.coordinates().data(), state.data(), rows_.data()},
          .coefficients = {settings_->fluid.density, settings_->fluid.viscosity}};
}

void FlowAssembler::set_time(double time) {
  const FluidSettings& fluid = settings_->fluid;
  const bool varies = fluid.body_force.depends_on_time() || fluid.gravity.depends_on_time();
  const bool has_force = !fluid.body_force.components.empty() || !fluid.gravity.components.empty();
  if (has_force && (!time_ || (varies && time != *time_))) {
    const Space& space = domain_->space;
    force_.resize(flat(space.nodes(), space.dimension()));
    space.comm().agree([&] {
      for (LocalIndex node = 0; node < space.nodes(); ++node) {
        const Vec3 position = space.position(node);
        store_vector(
            fluid.body_force(position, time) + fluid.density * fluid.gravity(position, time),
            force_, node, space.dimension(), space.dimension());
      }
    });
  }
  time_ = time;
  domain_->loads.set_time(time);
}

const Sparsity& FlowAssembler::sparsity() {
  if (sparsity_) return *sparsity_;
  const Space& space = domain_->space;
  const Sparsity& sparsity = sparsity_.emplace(space);
  if (settings_->discretization.viscous_correction) {
    std::vector<double> weights(
        flat(sparsity.entries() + count(sparsity.outbox()), space.dimension()));
    for (int b = 0; b < count(space.blocks()); ++b) {
      const ElementBlock& block = space.blocks()[b];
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
  const Space& space = domain_->space;
  space.sum_everywhere(moments, width, quantity);
  for (LocalIndex node = 0; node < space.nodes(); ++node) {
    const double factor = scale / domain_->node_volumes[node];
    for (int c = 0; c < width; ++c) moments[flat(node, width, c)] *= factor;
  }
}

std::vector<double> FlowAssembler::vortex_fields(std::span<const double> state) const {
  std::vector<double> values = domain_->space.zeros(vortex_width);
  for (const ElementBlock& block : domain_->space.blocks()) {
    flow_kernels(block.shape).vortex_moments(block, input_for(state), values.data());
  }
  project(values, vortex_width, Quantity::vector, 1);
  return values;
}

void FlowAssembler::fill_rows(const Stage& stage) {
  const Space& space = sparsity().space();
  if (gradient_) {
    gradient_->symmetric_moments(stage.state, stress_);
    project(stress_, symmetric_size(space.dimension()), Quantity::symmetric_tensor,
            settings_->fluid.viscosity);
  }
  const double density = settings_->fluid.density;
  block::with_size(domain_->width(), [&](auto width) {
    constexpr int dimension = width - 1;
    constexpr int stress_width = symmetric_size(dimension);
    constexpr FlowRow parts(dimension);
    rows_.resize(flat(space.nodes(), parts.width));
    for (LocalIndex node = 0; node < space.nodes(); ++node) {
      double* const row = &rows_[flat(node, parts.width)];
      for (int c = 0; c < width; ++c) row[c] = stage.state[flat(node, width, c)];
      for (int c = 0; c < stress_width; ++c)
        row[parts.stress + c] = stress_[flat(node, stress_width, c)];
      for (int i = 0; i < dimension; ++i) {
        row[parts.inertia + i] = (density * stage.rate[flat(node, width, i)]) -
                                 (force_.empty() ? 0 : force_[flat(node, dimension, i)]);
        row[parts.position + i] = space.coordinates()[flat(node, dimension, i)];
      }
    }
  });
}

void FlowAssembler::assemble(const Stage& stage, const Linearization& linearization,
                             std::span<double> residual, BlockMatrix* tangent) {
  const Space& space = domain_->space;
  set_time(stage.time);
  fill_rows(stage);
  FlowInput input = input_for(stage.state);
  input.linearization = linearization;
  const Discretization& method = settings_->discretization;
  input.coefficients.tau_rate = tau_rate(stage.step);
  input.coefficients.tau_c_scale = method.tau_c_scale;
  input.coefficients.conservative = method.conservative;
  input.coefficients.first_vertex_prism_metric = method.first_vertex_prism_metric;

  std::ranges::fill(residual, 0);
  if (tangent != nullptr) tangent->set_zero();
  for (int b = 0; b < count(space.blocks()); ++b) {
    const ElementBlock& block = space.blocks()[b];
    flow_kernels(block.shape)
        .volume_terms(block, input, residual.data(),
                      tangent != nullptr ? tangent->block_target(b) : MatrixTarget{});
  }
  for (int b = 0; b < count(space.face_blocks()); ++b) {
    const FaceBlock& block = space.face_blocks()[b];
    if (domain_->conditions[block.patch].is_at_rest()) continue;  // u·n = 0, and nothing else acts
    flow_kernels(block.shape)
        .face_terms(block, input, domain_->natural_terms(b), residual.data(),
                    tangent != nullptr ? tangent->face_target(b) : MatrixTarget{});
  }
  space.sum_to_owners(residual, domain_->width(), Quantity::vector);
  if (tangent != nullptr) tangent->finish_assembly();
}

void FlowAssembler::assemble_pressure_laplacian(const Stage& stage,
                                                const Linearization& linearization,
                                                BlockMatrix& matrix,
                                                std::span<double> moments) const {
  const Space& space = domain_->space;
  FlowInput input = input_for(stage.state);
  input.coefficients.tau_rate = tau_rate(stage.step);
  input.linearization = linearization;
  for (int b = 0; b < count(space.blocks()); ++b) {
    const ElementBlock& block = space.blocks()[b];
    flow_kernels(block.shape)
        .pressure_laplacian(block, input, matrix.block_target(b), moments.data());
  }
  matrix.finish_assembly();
  space.sum_to_owners(moments, 1, Quantity::scalar);
}

FlowMeasures FlowAssembler::measure(std::span<const double> state) const {
  const Space& space = domain_->space;
  const FlowInput input = input_for(state);
  FlowMeasures measures;
  for (const ElementBlock& block : space.blocks()) {
    flow_kernels(block.shape).measure(block, input, measures);
  }
  return {space.comm().sum(measures.kinetic_energy), space.comm().max(measures.crossing_rate)};
}

}  // namespace rotini
