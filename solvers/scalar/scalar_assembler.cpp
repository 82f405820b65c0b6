#include "solvers/scalar/scalar_assembler.hpp"

#include <algorithm>

#include "element_kernels/high_order/tau_scale.hpp"

namespace rotini {
namespace {

/// For each element, zero if it has a marked node and otherwise one.
template <typename Block>
std::vector<std::vector<double>> shares_off(std::span<const Block> blocks,
                                            std::span<const double> marks) {
  std::vector<std::vector<double>> shares;
  for (const Block& block : blocks) {
    std::vector<double>& own = shares.emplace_back(block.stride(), 1);
    for (int k = 0; k < count(block.connectivity); ++k) {
      if (marks[block.connectivity[k]] > 0) own[k % block.stride()] = 0;
    }
  }
  return shares;
}

std::vector<SampledCoefficient> sampled_data(const Domain& domain, const ScalarSettings& settings,
                                             SampledCoefficient::Place place, FieldStore& fields) {
  std::vector<SampledCoefficient> data;
  for (auto [name, datum] :
       {std::pair(".diffusivity", checked_diffusivity(settings, domain.dimension())),
        std::pair(".reaction", Coefficient(settings.reaction)),
        std::pair(".source", Coefficient(settings.source))}) {
    datum.added = &fields.read(settings.name + name);
    data.emplace_back(domain, std::move(datum), place);
  }
  return data;
}

}  // namespace

ScalarAssembler::ScalarAssembler(const Domain& domain, const Discretization& method,
                                 const ScalarSettings& settings,
                                 const std::vector<ScalarCondition>& conditions,
                                 const Carrier& carrier, FieldStore& fields)
    : domain_(&domain),
      method_(&method),
      settings_(&settings),
      carrier_(&carrier),
      order_one_{sampled_data(domain, settings, SampledCoefficient::Place::lattice_points, fields),
                 {domain.space, nullptr, conditions, settings.diffusivity}},
      known_rate_(domain.space.zeros(1)) {
  if (const HighOrderSpace* const space = domain.high_order_or_null()) {
    high_order_.emplace(
        Level{sampled_data(domain, settings, SampledCoefficient::Place::cell_points, fields),
              {domain.space, space, conditions, settings.diffusivity}});
    kernels_ = kernels_for(space->blocks(), make_scalar_cells);
    frozen_.resize(kernels_.size());
  }
  if (settings.conserved) carrier.needs_drift = true;
  own_level().set_time(0, {});
}

void ScalarAssembler::spare_cells_at(std::span<const double> is_spared) {
  order_one_.capturing_shares = shares_off(domain_->space.blocks(), is_spared);
  if (high_order_)
    high_order_->capturing_shares = shares_off(domain_->high_order_or_null()->blocks(), is_spared);
}

void ScalarAssembler::set_known(std::span<const double> values, std::span<const double> rate) {
  std::ranges::copy(rate, known_rate_.begin());

  own_level().fluxes.set_entering(values);
}

ScalarData ScalarAssembler::data_for(const Stage& stage) const {
  constexpr double least_jump = 1e-3;
  return {.coefficients = {.tau_rate = method_->tau_rate(stage.step),
                           .capturing = settings_->capturing,
                           .least_jump = least_jump * range_,
                           .wale = carrier_->wale,
                           .turbulent_prandtl = settings_->turbulent_prandtl,
                           .first_vertex_prism_metric = method_->first_vertex_prism_metric},
          .shift = stage.shift};
}

const double* ScalarAssembler::drift_of(int block) const {
  return settings_->conserved && block < count(carrier_->drift) ? carrier_->drift[block].data()
                                                                : nullptr;
}

void ScalarAssembler::fill_rows(const Stage& stage, ScalarInput& input) {
  const Space& space = domain_->space;
  const int dimension = space.dimension();
  const ScalarRow parts(dimension);
  rows_.resize(flat(space.nodes(), parts.width));
  input.rows = rows_.data();
  for (LocalIndex node = 0; node < space.nodes(); ++node) {
    double* const row = &rows_[flat(node, parts.width)];
    row[0] = stage.state[node];
    row[1] = stage.rate[node];
    row[2] = known_rate_[node];
    for (int i = 0; i < dimension; ++i) {
      row[parts.velocity + i] = carrier_->velocity[flat(node, dimension, i)];
      row[parts.position + i] = space.coordinates()[flat(node, dimension, i)];
    }
  }
  if (high_order_ || !method_->viscous_correction) return;
  std::vector<double> moments = space.zeros(dimension);
  for (int b = 0; b < count(space.blocks()); ++b) {
    order_one_.fill(b, input);
    scalar_kernels(space.blocks()[b].shape).flux_moments(space.blocks()[b], input, moments.data());
  }
  space.sum_everywhere(moments, dimension, Quantity::vector);
  for (LocalIndex node = 0; node < space.nodes(); ++node) {
    for (int i = 0; i < dimension; ++i)
      rows_[flat(node, parts.width, ScalarRow::flux + i)] =
          moments[flat(node, dimension, i)] / domain_->node_volumes[node];
  }
}

double ScalarAssembler::add_order_one(const Stage& stage, std::span<double> residual,
                                      BlockMatrix* tangent) {
  const Space& space = domain_->space;
  order_one_.set_time(stage.time, carrier_->velocity);
  ScalarInput input{data_for(stage), nullptr, high_order_.has_value()};
  fill_rows(stage, input);
  if (tangent != nullptr) tangent->set_zero();
  double fastest = 0;
  for (int b = 0; b < count(space.blocks()); ++b) {
    order_one_.fill(b, input);
    input.drift = high_order_ ? nullptr : drift_of(b);
    const ElementBlock& block = space.blocks()[b];
    fastest = std::max(
        fastest, scalar_kernels(block.shape)
                     .volume_terms(block, input, residual.data(),
                                   tangent != nullptr ? tangent->block_target(b) : MatrixTarget{}));
  }
  order_one_.fluxes.add_terms(stage.state, residual);
  if (tangent != nullptr) {
    order_one_.fluxes.add_tangent(*tangent);
    tangent->finish_assembly();
  }
  return fastest;
}

double ScalarAssembler::add_high_order(const Stage& stage, std::span<double> residual,
                                       bool freezes) {
  Level& level = own_level();
  level.set_time(stage.time, carrier_->velocity);
  HighOrderScalarInput input{data_for(stage),           stage.state.data(),
                             stage.rate.data(),         known_rate_.data(),
                             carrier_->velocity.data(), method_->viscous_correction};
  input.coefficients.tau_diffusive *= tau_diffusion_scale(method_->order);
  if (freezes) frozen_shift_ = stage.shift;
  double fastest = 0;
  for (int b = 0; b < count(kernels_); ++b) {
    level.fill(b, input);
    input.drift = drift_of(b);
    fastest = std::max(fastest,
                       kernels_[b]->add_residual(domain_->high_order_or_null()->blocks()[b], input,
                                                 residual.data(), freezes ? &frozen_[b] : nullptr));
  }
  level.fluxes.add_terms(stage.state, residual);
  return fastest;
}

void ScalarAssembler::assemble(const Stage& stage, std::span<double> residual,
                               BlockMatrix* tangent) {
  if (high_order_ && tangent != nullptr)
    add_order_one(stage, residual, tangent);  // for its matrices alone
  std::ranges::fill(residual, 0);
  fastest_ = high_order_ ? add_high_order(stage, residual, tangent != nullptr)
                         : add_order_one(stage, residual, tangent);
  domain_->space.sum_to_owners(residual, 1, Quantity::scalar);
}

void ScalarAssembler::multiply(std::span<const double> in, std::span<double> out) {
  low_in_.assign(in.begin(), in.end());
  low_out_.assign(in.size(), 0);
  for (int b = 0; b < count(kernels_); ++b) {
    kernels_[b]->add_product(domain_->high_order_or_null()->blocks()[b],
                             {&frozen_[b], frozen_shift_, method_->viscous_correction},
                             low_in_.data(), low_out_.data());
  }
  std::ranges::copy(low_out_, out.begin());
  if (high_order_) high_order_->fluxes.add_product(in, out);
  domain_->space.sum_to_owners(out, 1, Quantity::scalar);
}

std::vector<double> ScalarAssembler::natural_fluxes(double time, std::span<const double> values) {
  ScalarFluxes& fluxes = own_level().fluxes;
  fluxes.set_time(time);
  return fluxes.add_terms(values, {});
}

}  // namespace rotini
