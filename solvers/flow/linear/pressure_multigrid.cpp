#include "solvers/flow/linear/pressure_multigrid.hpp"

#include <algorithm>

namespace rotini {

PressureMultigrid::Coarse::Coarse(const FlowDomain& domain)
    : level(domain.space, domain.periodicity.copies),
      sparsity(level.space(), level.space().fluid_blocks(), level.space().fluid_face_blocks()),
      volumes(lumped_volumes(level.space(), is_fluid)),
      residual(level.space().nodes()),
      pressure(residual.size()) {}

PressureMultigrid::PressureMultigrid(const FlowDomain& domain, const PressureLevel& level,
                                     const Sparsity* sparsity, bool is_condensed)
    : domain_(&domain),
      level_(&level),
      is_condensed_(is_condensed),
      coarse_(sparsity == nullptr ? std::make_unique<Coarse>(domain) : nullptr),
      sparsity_(coarse_ ? &coarse_->sparsity : sparsity) {
  std::ranges::copy(domain.space.owned_solid_nodes(), std::back_inserter(condensed_nodes_));
  for (LocalIndex node = 0; domain.bubbles && node < domain.space.owned_nodes(); ++node) {
    if (domain.pressure_integrals()[node] == 0) condensed_nodes_.push_back(node);
  }
  for (LocalIndex cell = 0;
       is_condensed && !domain.bubbles && cell < count(domain.lattice.mesh().cells); ++cell) {
    const std::vector<LocalIndex> nodes = domain.space.nodes_of(cell);
    condensed_nodes_.insert(condensed_nodes_.end(),
                            nodes.begin() + domain.lattice.element(cell).boundary_size(),
                            nodes.end());
  }
}

void PressureMultigrid::build(FlowInput input, std::span<const double> stiffness) {
  multigrid_.reset();
  const Space& space = sparsity_->space();
  std::span<const double> volumes = domain_->fluid_volumes();
  std::span<const double> open_areas = level_->open_areas();
  std::vector<double> state;
  if (coarse_) {
    state = coarse_->level.rows_of(
        {input.fields.state, flat(domain_->space.nodes(), domain_->width())}, domain_->width());
    // The factors see the rates of cells that are finer by the order.
    const double order = domain_->lattice.order();
    for (double& each : state) each *= order;
    input.coefficients.viscosity *= order;
    input.coefficients.model.time /= order;
    input.coefficients.model.wale /= order;
    input.fields.state = state.data();
    coarse_->level.collect(open_areas, coarse_->residual);
    open_areas = coarse_->residual;
    volumes = coarse_->volumes;
  }
  input.fields.coordinates = space.coordinates().data();

  BlockMatrix laplacian(*sparsity_, 1, Quantity::scalar);
  std::vector<double> mobility = space.zeros(1);
  for (int b = 0; b < count(space.fluid_blocks()); ++b) {
    const ElementBlock& block = space.blocks()[b];
    input.coefficients = domain_->in_zone_of(block, input.coefficients);
    flow_kernels(block.shape)
        .pressure_laplacian(block, input, laplacian.block_target(b), mobility.data());
  }
  laplacian.finish_assembly();
  space.sum_to_owners(mobility, 1, Quantity::scalar);

  std::vector<double> row_sums(space.owned_nodes());
  for (LocalIndex node = 0; node < space.owned_nodes(); ++node) {
    if (volumes[node] == 0) {  // within a solid
      row_sums[node] = 1;
      continue;
    }
    mobility[node] /= volumes[node];
    // D K⁻¹ G has this term where a constant pressure moves the fluid: it holds the pressure there.
    row_sums[node] = mobility[node] / volumes[node] * std::pow(open_areas[node], 2);
  }
  for (const Constraints::Pin& pin : domain_->constraints.pins()) {
    row_sums[pin.node] += 100 * *laplacian.block(sparsity_->diagonal(pin.node));
  }
  multigrid_ = std::make_unique<Multigrid>(laplacian, row_sums);

  compliance_.resize(domain_->space.owned_nodes());
  if (coarse_) {
    std::vector<double> at_nodes(compliance_.size());
    coarse_->level.interpolate(mobility, at_nodes);
    mobility = std::move(at_nodes);
  }
  for (LocalIndex node = 0; node < count(compliance_); ++node) {
    // A condensed node bears the loads of its cells' interiors too, and is stiffer for it.
    const double most = is_condensed_ ? 1 / stiffness[node] : HUGE_VAL;
    compliance_[node] =
        static_cast<MatrixValue>(std::min(most, mobility[node] / domain_->node_volumes[node]));
  }
}

void PressureMultigrid::cycle(std::span<double> residual, std::span<double> pressure) {
  for (const LocalIndex node : condensed_nodes_) residual[node] = 0;
  // With all its equations, one closed part has no net flow but for rounding.
  if (!multigrid_->bears_net_load() || domain_->parts.size() > 1 || is_condensed_ ||
      domain_->bubbles)
    level_->balance(residual, 1);
  if (coarse_) {
    const LocalIndex rows = sparsity_->rows();
    coarse_->level.collect(residual, coarse_->residual);
    multigrid_->cycle(std::span(coarse_->residual).first(rows),
                      std::span(coarse_->pressure).first(rows));
    coarse_->level.interpolate(coarse_->pressure, pressure);
  } else {
    multigrid_->cycle(residual, pressure);
  }
  for (const LocalIndex node : condensed_nodes_) pressure[node] = 0;
}

}  // namespace rotini
