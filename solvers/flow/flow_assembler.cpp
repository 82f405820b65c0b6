#include "solvers/flow/flow_assembler.hpp"

#include <algorithm>

namespace rotini {

FlowAssembler::FlowAssembler(FlowDomain& domain, const FlowSettings& settings)
    : domain_(&domain),
      settings_(&settings),
      force_(domain.space.zeros(domain.dimension())),
      inertia_(force_),
      stress_(domain.space.zeros(symmetric_size(domain.dimension()))) {
  set_time(0);
}

FlowInput FlowAssembler::input_for(std::span<const double> state) const {
  return {.fields = {domain_->space.coordinates().data(), state.data(), inertia_.data(),
                     stress_.data()},
          .coefficients = {settings_->fluid.density, settings_->fluid.viscosity}};
}

void FlowAssembler::set_time(double time) {
  const FluidSettings& fluid = settings_->fluid;
  const bool varies = fluid.body_force.depends_on_time() || fluid.gravity.depends_on_time();
  if (!time_ || (varies && time != *time_)) {
    const Space& space = domain_->space;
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

void FlowAssembler::project(FlowKernels::Moments FlowKernels::* moments, const FlowInput& input,
                            Quantity quantity, int width, std::span<double> values) const {
  const Space& space = domain_->space;
  std::ranges::fill(values, 0);
  for (const ElementBlock& block : space.blocks()) {
    (flow_kernels(block.shape).*moments)(block, input, values.data());
  }
  space.sum_everywhere(values, width, quantity);
  for (LocalIndex node = 0; node < space.nodes(); ++node) {
    const double scale = 1 / domain_->node_volumes[node];
    for (int c = 0; c < width; ++c) values[flat(node, width, c)] *= scale;
  }
}

std::vector<double> FlowAssembler::vortex_fields(std::span<const double> state) const {
  std::vector<double> values = domain_->space.zeros(vortex_width);
  project(&FlowKernels::vortex_moments, input_for(state), Quantity::vector, vortex_width, values);
  return values;
}

void FlowAssembler::assemble(const Stage& stage, const Linearization& linearization,
                             std::span<double> residual, BlockMatrix* tangent) {
  const Space& space = domain_->space;
  const int dimension = space.dimension();
  set_time(stage.time);
  FlowInput input = input_for(stage.state);
  input.linearization = linearization;
  const Discretization& method = settings_->discretization;
  input.coefficients.tau_rate = tau_rate(stage.step);
  input.coefficients.tau_c_scale = method.tau_c_scale;
  input.coefficients.conservative = method.conservative;
  input.coefficients.first_vertex_prism_metric = method.first_vertex_prism_metric;
  for (LocalIndex node = 0; node < space.nodes(); ++node) {
    for (int i = 0; i < dimension; ++i) {
      inertia_[flat(node, dimension, i)] =
          (settings_->fluid.density * stage.rate[flat(node, dimension + 1, i)]) -
          force_[flat(node, dimension, i)];
    }
  }
  if (method.viscous_correction) {
    project(&FlowKernels::stress_moments, input, Quantity::symmetric_tensor,
            symmetric_size(dimension), stress_);
  }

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
    if (domain_->conditions[block.patch].is<Wall>()) continue;  // u·n = 0, and nothing else acts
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
