#include "solvers/flow/flow_assembler.hpp"

#include <algorithm>

#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {

FlowAssembler::FlowAssembler(FlowDomain& domain, const FlowSettings& settings)
    : FlowTerms(domain, settings), stress_(domain.space.zeros(symmetric_size(domain.dimension()))) {
  set_time(0);
}

FlowInput FlowAssembler::input_for(std::span<const double> values, double step) const {
  return {{domain().space.coordinates().data(), values.data(), rows_.data()}, coefficients(step)};
}

void FlowAssembler::set_time(double time) {
  set_time_of_loads(time);
  // A preconditioner needs none.
  if (domain().high_order || !force_is_new(time)) return;
  const Space& space = domain().space;
  force_.resize(flat(space.nodes(), space.dimension()));
  space.comm().agree([&] {
    for (LocalIndex node = 0; node < space.nodes(); ++node) {
      store_vector(force_at(space.position(node), time), force_, node, space.dimension(),
                   space.dimension());
    }
  });
}

const Sparsity& FlowAssembler::sparsity() {
  const Space& space = domain().space;
  const Sparsity& sparsity = domain().sparsity();
  if (!gradient_ && settings().discretization.viscous_correction && !domain().high_order) {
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
  const Space& space = domain().space;
  space.sum_everywhere(moments, width, quantity);
  for (LocalIndex node = 0; node < space.nodes(); ++node) {
    const double factor = scale / domain().node_volumes[node];
    for (int c = 0; c < width; ++c) moments[flat(node, width, c)] *= factor;
  }
}

std::vector<double> FlowAssembler::vortex_fields(std::span<const double> values) const {
  std::vector<double> fields = domain().space.zeros(vortex_width);
  for (const ElementBlock& block : domain().space.blocks()) {
    flow_kernels(block.shape).vortex_moments(block, input_for(values), fields.data());
  }
  project(fields, vortex_width, Quantity::vector, 1);
  return fields;
}

void FlowAssembler::apply_viscosity_law() {
  const FluidSettings& fluid = settings().fluid;
  const int width = symmetric_size(domain().dimension());
  for (LocalIndex node = 0; node < domain().space.nodes(); ++node) {
    const std::span<double> stress = std::span(stress_).subspan(flat(node, width), width);
    double squared_rate = 0;
    for (int c = 0; c < width; ++c) {
      squared_rate += (symmetric_row(c) == symmetric_column(c) ? 0.5 : 1) *
                      std::pow(stress[c] / fluid.viscosity, 2);
    }
    const double ratio = fluid.model.ratio_at(squared_rate);
    for (double& component : stress) component *= ratio;
  }
}

void FlowAssembler::fill_rows(const Stage& stage) {
  const Space& space = sparsity().space();
  if (gradient_) {
    gradient_->symmetric_moments(stage.state, stress_);
    project(stress_, symmetric_size(space.dimension()), Quantity::symmetric_tensor,
            settings().fluid.viscosity);
    if (settings().fluid.model.has_law()) apply_viscosity_law();
  }
  const double density = settings().fluid.density;
  block::with_size(domain().width(), [&](auto width) {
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
  const Space& space = domain().space;
  set_time(stage.time);
  fill_rows(stage);
  FlowInput input = input_for(stage.state, stage.step);
  input.linearization = linearization;
  input.lumped = domain().high_order.has_value();

  std::ranges::fill(residual, 0);
  if (tangent != nullptr) tangent->set_zero();
  for (int b = 0; b < count(space.blocks()); ++b) {
    const ElementBlock& block = space.blocks()[b];
    input.drift = drift_of(b, block, symmetric_rule_size(block.shape));
    flow_kernels(block.shape)
        .volume_terms(block, input, residual.data(),
                      tangent != nullptr ? tangent->block_target(b) : MatrixTarget{});
  }
  write_drift_once(nullptr);
  for (int b = 0; b < count(space.face_blocks()); ++b) {
    const FaceBlock& block = space.face_blocks()[b];
    if (domain().conditions[block.patch].is_at_rest()) continue;  // u·n = 0, and nothing else acts
    flow_kernels(block.shape)
        .face_terms(block, input, domain().natural_terms(block.patch, domain().loads.vectors(b)),
                    residual.data(), tangent != nullptr ? tangent->face_target(b) : MatrixTarget{});
  }
  space.sum_to_owners(residual, domain().width(), Quantity::vector);
  if (tangent != nullptr) tangent->finish_assembly();
}

Vec3 FlowAssembler::face_terms(int patch, const std::optional<FaceTerms>& terms,
                               std::span<const double> values, std::span<double> sums) const {
  Vec3 force;
  for (int b = 0; b < count(domain().space.face_blocks()); ++b) {
    const FaceBlock& block = domain().space.face_blocks()[b];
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
  const FlowInput input = input_for(state);
  FlowMeasures measures;
  for (const ElementBlock& block : space.blocks()) {
    flow_kernels(block.shape).measure(block, input, measures);
  }
  return over_all_ranks(measures);
}

}  // namespace rotini
