#include "solvers/flow/terms/high_order_assembler.hpp"

#include <algorithm>

#include "element_kernels/high_order/flow_sides.hpp"
#include "element_kernels/high_order/tau_scale.hpp"

namespace rotini {

HighOrderAssembler::HighOrderAssembler(FlowDomain& domain, const HighOrderSpace& space,
                                       const FlowSettings& settings)
    : FlowTerms(domain, settings),
      space_(&space),
      loads_(space, domain.conditions),
      order_one_(domain, settings) {
  kernels_ = kernels_for(space.fluid_blocks(), [&](const HighOrderBlock& block) {
    return make_flow_cells(block, space.basis());
  });
  subscales().allocate(settings, space.fluid_blocks(), domain.dimension());
  loads_.set_time(0);
  sample_force(SampledCoefficient::Place::cell_points);
}

FaceTerms HighOrderAssembler::natural_terms(int face_block) const {
  return domain().natural_terms(space_->face_blocks()[face_block].patch,
                                loads_.vectors(face_block));
}

std::span<const double> HighOrderAssembler::assemble(const Stage& stage, std::span<double> residual,
                                                     bool freezes) {
  loads_.set_time(stage.time);
  set_time_of_force(stage.time);
  HighOrderInput input{.state = stage.state.data(),
                       .rate = stage.rate.data(),
                       .coefficients = coefficients(stage),
                       .viscous_residual = settings().discretization.viscous_correction,
                       .coordinates = domain().space.coordinates().data(),
                       .added_viscosity = domain().added_viscosity_or_null(),
                       .precision = stage.precision};
  input.coefficients.tau_viscous *= tau_diffusion_scale(domain().lattice.order());

  std::ranges::fill(residual, 0);
  for (int b = 0; b < count(kernels_); ++b) {
    input.force = force_of(b).data();
    const HighOrderBlock& block = space_->blocks()[b];
    input.drift = drift_of(b, block, block.points_a_cell());
    input.subscales = subscales().of(b, stage);
    input.coefficients = domain().in_zone_of(block, input.coefficients);
    kernels_[b]->add_residual(block, input, residual.data(), freezes ? &frozen_[b] : nullptr);
  }
  write_drift_once(nullptr);

  const std::span<const double> values = domain().values_of(stage.state, values_);
  for (int patch = 0; patch < count(domain().conditions); ++patch) {
    if (domain().conditions[patch].has_face_terms()) face_terms(patch, {}, values, residual);
  }
  domain().space.sum_to_owners(residual, domain().width(), Quantity::vector);
  return values;
}

std::span<const double> HighOrderAssembler::linearize(const Stage& stage,
                                                      const Linearization& linearization,
                                                      std::span<double> residual) {
  frozen_.resize(kernels_.size());
  const std::span<const double> values = assemble(stage, residual, true);
  frozen_values_.assign(values.begin(), values.end());
  frozen_input_ = {
      {.state = frozen_values_.data(), .added_viscosity = domain().added_viscosity_or_null()},
      coefficients(),
      linearization};
  return frozen_values_;
}

void HighOrderAssembler::multiply(std::span<const MatrixValue> in, std::span<MatrixValue> out) {
  std::ranges::fill(out, 0);
  for (int b = 0; b < count(kernels_); ++b)
    kernels_[b]->add_product(space_->blocks()[b], frozen_tangent(b), in.data(), out.data());
  for (int b = 0; b < count(space_->fluid_face_blocks()); ++b) {
    if (const FaceTerms terms = natural_terms(b); terms.depends_on_state()) {
      flow_sides(domain().dimension())
          .add_product(space_->face_blocks()[b], frozen_input_, terms, in.data(), out.data());
    }
  }
  domain().space.sum_to_owners(out, domain().width(), Quantity::vector);
}

void HighOrderAssembler::assemble_tangent(Condensation& condensation, BlockMatrix& tangent) {
  tangent.set_zero();
  for (int b = 0; b < count(kernels_); ++b) {
    const HighOrderBlock& block = space_->blocks()[b];
    for (int first = 0; first < block.npro; first += simd::lanes<simd::Full<MatrixValue>>) {
      condensation.add(b, first, kernels_[b]->matrices(block, frozen_tangent(b), first),
                       frozen_input_.linearization.damping, tangent);
    }
  }
  std::vector<double> unused = domain().space.zeros(domain().width());
  for (int b = 0; b < count(space_->fluid_face_blocks()); ++b) {
    if (const FaceTerms terms = natural_terms(b); terms.depends_on_state()) {
      flow_sides(domain().dimension())
          .face_terms(space_->face_blocks()[b], frozen_input_, terms, unused.data(),
                      tangent.face_target(b));
    }
  }
  tangent.finish_assembly();
}

void HighOrderAssembler::drop_tangent() { frozen_.clear(); }

Vec3 HighOrderAssembler::face_terms(int patch, const std::optional<FaceTerms>& terms,
                                    std::span<const double> values, std::span<double> sums) const {
  Vec3 force;
  for (int b = 0; b < count(space_->fluid_face_blocks()); ++b) {
    const HighOrderFaces& faces = space_->face_blocks()[b];
    if (faces.patch != patch) continue;
    force +=
        flow_sides(domain().dimension())
            .face_terms(
                faces,
                {{.state = values.data(), .added_viscosity = domain().added_viscosity_or_null()},
                 coefficients()},
                terms.value_or(natural_terms(b)), sums.data(), {});
  }
  return force;
}

FlowMeasures HighOrderAssembler::measure(std::span<const double> state) const {
  FlowMeasures measures;
  for (int b = 0; b < count(kernels_); ++b) {
    const HighOrderBlock& block = space_->blocks()[b];
    kernels_[b]->measure(block,
                         {.state = state.data(),
                          .coefficients = domain().in_zone_of(block, coefficients()),
                          .coordinates = domain().space.coordinates().data()},
                         measures);
  }
  return over_all_ranks(measures);
}

}  // namespace rotini
