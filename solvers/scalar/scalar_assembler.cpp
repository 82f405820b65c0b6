#include "solvers/scalar/scalar_assembler.hpp"

#include <algorithm>

#include "element_kernels/high_order/tau_scale.hpp"
#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {
namespace {

/// Whether a block needs another velocity or flux than the one before it. No solid needs either.
template <typename Block>
bool begins_region(std::span<const Block> blocks, int b) {
  return b == 0 || (blocks[b].region != blocks[b - 1].region && !blocks[b - 1].region.is_solid);
}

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

}  // namespace

ScalarAssembler::Level ScalarAssembler::make_level(const HighOrderSpace* cells,
                                                   const std::vector<ScalarCondition>& conditions,
                                                   FieldStore& fields) const {
  using enum SampledCoefficient::Place;
  Level level{{},
              {domain_->space, cells, conditions, materials_.of_patches(domain_->space.mesh())}};
  for (const ScalarMaterial* material : materials_.all()) {
    const int index = count(level.data);
    std::vector<SampledCoefficient>& data = level.data.emplace_back();
    for (auto [name, datum] : {std::pair(".diffusivity", checked_diffusivity(*settings_, *material,
                                                                             domain_->dimension())),
                               std::pair(".reaction", Coefficient(material->reaction)),
                               std::pair(".source", Coefficient(material->source))}) {
      datum.added = &fields.read(settings_->name + name);
      datum.covers = [this, index](const Region& region) {
        return materials_.index_of(region) == index;
      };
      data.emplace_back(*domain_, std::move(datum),
                        cells != nullptr ? cell_points : lattice_points);
    }
  }
  return level;
}

ScalarAssembler::ScalarAssembler(const Domain& domain, const ProblemSettings& problem,
                                 const ScalarSettings& settings,
                                 const std::vector<ScalarCondition>& conditions,
                                 const Carrier& carrier, FieldStore& fields)
    : domain_(&domain),
      problem_(&problem),
      method_(&problem.discretization),
      settings_(&settings),
      carrier_(&carrier),
      materials_(problem, settings),
      order_one_(make_level(nullptr, conditions, fields)),
      known_rate_(domain.space.zeros(1)),
      wall_layers_(&fields.read<WallLayers>("wall_layers")) {
  for (int index = 0;
       !problem.zones.empty() && !domain.high_order && index < count(materials_.all()); ++index) {
    material_volumes_.push_back(lumped_volumes(domain.space, [&](const Region& region) {
      return is_fluid(region) && materials_.index_of(region) == index;
    }));
  }
  if (const HighOrderSpace* const space = domain.high_order_or_null()) {
    high_order_.emplace(make_level(space, conditions, fields));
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
                           .capturing = captures_ ? settings_->capturing : 0,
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

double* ScalarAssembler::prepare_block(const Level& level, int b, const Region& region,
                                       ScalarData& input, std::span<double> residual) {
  level.fill(b, materials_.index_of(region), input);
  input.capacity = materials_.relative_capacity(region);
  return region.is_solid ? solid_residual_.data() : residual.data();
}

void ScalarAssembler::link_capturing(int b, std::size_t points, ScalarData& input) {
  if (!frozen_capturing_) return;
  if (b < count(*frozen_capturing_)) {
    input.given_capturing = (*frozen_capturing_)[b].data();
  } else {
    input.found_capturing = frozen_capturing_->emplace_back(points).data();
  }
}

std::span<const double> ScalarAssembler::velocity_in(const Region& region) {
  const ZoneSettings* const zone = problem_->zone_of(region);
  if (!region.is_solid && (zone == nullptr || zone->rotation.speed == 0)) return carrier_->velocity;
  const Space& space = domain_->space;
  zone_velocity_ = region.is_solid ? space.zeros(space.dimension()) : carrier_->velocity;
  for (LocalIndex node = 0; !region.is_solid && node < space.nodes(); ++node)
    add_vector(-1 * zone->rotation.velocity_at(space.position(node)), zone_velocity_, node,
               space.dimension(), space.dimension());
  return zone_velocity_;
}

void ScalarAssembler::fill_rows(const Stage& stage, std::span<const double> velocity,
                                std::span<const double> flux) {
  const Space& space = domain_->space;
  block::with_size(space.dimension() + 1, [&](auto size) {
    constexpr int dimension = size - 1;
    constexpr ScalarRow parts(dimension);
    const auto row_of = [=, values = stage.state, rate = stage.rate, known = known_rate_.data(),
                         positions = space.coordinates().data()](LocalIndex node) {
      std::array<double, parts.width> row{values[node], rate[node], known[node]};
      for (int i = 0; i < dimension; ++i) {
        row[ScalarRow::flux + i] = flux.empty() ? 0 : flux[flat(node, dimension, i)];
        row[parts.velocity + i] = velocity[flat(node, dimension, i)];
        row[parts.position + i] = positions[flat(node, dimension, i)];
      }
      return row;
    };
    rows_.fill<dimension>(space.nodes(), stage.precision, row_of);
  });
}

double ScalarAssembler::wall_diffusivity(LocalIndex node, const Region& region, double time) const {
  const ScalarMaterial& material = *materials_.all()[materials_.index_of(region)];
  return wall_layers_->front()->diffusivity(
      node, material.diffusivity(domain_->space.position(node), time));
}

void ScalarAssembler::follow_wall_laws(const ElementBlock& block, ScalarInput& input) const {
  if (wall_layers_->empty() || block.region.is_solid) return;
  const WallLayers& layers = *wall_layers_->front();
  const int points = symmetric_rule_size(block.shape);
  diffusivities_.assign(input.diffusivity.values,
                        input.diffusivity.values + flat(points, block.stride()));
  input.diffusivity.values = diffusivities_.data();
  for (int element = 0; element < block.npro; ++element) {
    double sum = 0;
    int on_wall = 0;
    for (int a = 0; a < block.nshl; ++a) {
      if (!layers.has(block.ien(element, a))) continue;
      sum += wall_diffusivity(block.ien(element, a), block.region, time_);
      ++on_wall;
    }
    for (int q = 0; on_wall > 0 && q < points; ++q)
      diffusivities_[flat(q, block.stride(), element)] = sum / on_wall;
  }
}

std::optional<double> ScalarAssembler::uniform_diffusivity() const {
  if (order_one_.data.size() > 1 || !wall_layers_->empty()) return std::nullopt;
  return order_one_.data[0][0].uniform_value();
}

std::vector<std::vector<double>> ScalarAssembler::nodal_fluxes(const Stage& stage,
                                                               ScalarInput input) {
  if (high_order_ || !method_->viscous_correction) return {};
  const Space& space = domain_->space;
  const int dimension = space.dimension();
  std::vector<std::vector<double>> fluxes(materials_.all().size(), space.zeros(dimension));
  const std::optional<double> uniform = uniform_diffusivity();
  const NodalGradient* const gradient = uniform ? domain_->fluid_gradient() : nullptr;
  const double scale = gradient != nullptr ? uniform.value_or(1) : 1;
  if (gradient != nullptr) {
    gradient->scalar_moments(stage.state, fluxes[0]);
  } else {
    fill_rows(stage, carrier_->velocity, {});
    for (int b = 0; b < count(space.fluid_blocks()); ++b) {
      const ElementBlock& block = in_turn(space.fluid_blocks(), b);
      const int material = materials_.index_of(block.region);
      order_one_.fill(b, material, input);
      follow_wall_laws(block, input);
      scalar_kernels(block.shape, stage.precision)
          .flux_moments(block, input, fluxes[material].data());
    }
  }
  for (int material = 0; material < count(fluxes); ++material) {
    space.sum_everywhere(fluxes[material], dimension, Quantity::vector);
    const std::vector<double>& volumes =
        material_volumes_.empty() ? domain_->node_volumes : material_volumes_[material];
    for (LocalIndex node = 0; node < space.nodes(); ++node) {
      const double factor = volumes[node] > 0 ? scale / volumes[node] : 0;
      for (int i = 0; i < dimension; ++i) fluxes[material][flat(node, dimension, i)] *= factor;
    }
  }
  return fluxes;
}

double ScalarAssembler::add_order_one(const Stage& stage, std::span<double> residual,
                                      BlockMatrix* tangent) {
  const Space& space = domain_->space;
  time_ = stage.time;
  order_one_.set_time(stage.time, carrier_->velocity);
  ScalarInput input{data_for(stage), &rows_, high_order_.has_value(), space.is_axisymmetric()};
  std::optional<FlushToZero> flushes;
  if (stage.precision == Precision::single) flushes.emplace();
  const std::vector<std::vector<double>> fluxes = nodal_fluxes(stage, input);
  if (tangent != nullptr) tangent->set_zero();
  double fastest = 0;
  for (int b = 0; b < count(space.blocks()); ++b) {
    const ElementBlock& block = in_turn(space.blocks(), b);
    if (begins_region(space.blocks(), b)) {
      fill_rows(
          stage, velocity_in(block.region),
          fluxes.empty() ? std::span<const double>() : fluxes[materials_.index_of(block.region)]);
    }
    double* const sums = prepare_block(order_one_, b, block.region, input, residual);
    input.drift = high_order_ ? nullptr : drift_of(b);
    if (!high_order_)
      link_capturing(b, flat(symmetric_rule_size(block.shape), block.stride()), input);
    follow_wall_laws(block, input);
    fastest = std::max(
        fastest, scalar_kernels(block.shape, stage.precision)
                     .volume_terms(block, input, sums,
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
  const std::span<const HighOrderBlock> blocks = domain_->high_order_or_null()->blocks();
  for (int b = 0; b < count(blocks); ++b) {
    if (begins_region(blocks, b)) input.velocity = velocity_in(blocks[b].region).data();
    double* const sums = prepare_block(level, b, blocks[b].region, input, residual);
    input.drift = drift_of(b);
    link_capturing(b, flat(blocks[b].points_a_cell(), blocks[b].stride()), input);
    fastest = std::max(fastest, kernels_[b]->add_residual(blocks[b], input, sums,
                                                          freezes ? &frozen_[b] : nullptr));
  }
  level.fluxes.add_terms(stage.state, residual);
  return fastest;
}

void ScalarAssembler::assemble(const Stage& stage, std::span<double> residual,
                               BlockMatrix* tangent) {
  solid_residual_.resize(domain_->has_solids ? residual.size() : 0);
  if (high_order_ && tangent != nullptr)
    add_order_one(stage, residual, tangent);  // for its matrices alone
  std::ranges::fill(residual, 0);
  std::ranges::fill(solid_residual_, 0);
  fastest_ = high_order_ ? add_high_order(stage, residual, tangent != nullptr)
                         : add_order_one(stage, residual, tangent);
  if (domain_->has_solids) {
    std::ranges::transform(residual, solid_residual_, residual.begin(), std::plus());
    own_level().fluxes.add_solid_terms(stage.state, solid_residual_);
    domain_->space.sum_to_owners(solid_residual_, 1, Quantity::scalar);
  }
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
