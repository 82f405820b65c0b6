#include "solvers/flow/conditions/pressure_level.hpp"

#include <algorithm>

#include "phasta_core/support/fast_sum.hpp"

namespace rotini {

void spread_net_flow(const Communicator& comm, std::span<const double> volumes, double whole,
                     std::span<double> residual, int width) {
  const double sum = fast_sum(
      count(volumes), [&](LocalIndex row) { return residual[flat(row, width, width - 1)]; });
  const double source = comm.sum(sum) / whole;
  for (LocalIndex row = 0; row < count(volumes); ++row)
    residual[flat(row, width, width - 1)] -= source * volumes[row];
}

void remove_mean_pressure(const Communicator& comm, std::span<const double> volumes, double whole,
                          std::span<double> state, int width) {
  const double integral = fast_sum(count(volumes), [&](LocalIndex row) {
    return volumes[row] * state[flat(row, width, width - 1)];
  });
  const double mean = comm.sum(integral) / whole;
  for (LocalIndex row = 0; row < count(volumes); ++row) state[flat(row, width, width - 1)] -= mean;
}

PressureLevel::PressureLevel(const FlowDomain& domain) : domain_(&domain) {
  const Space& space = domain.space;
  const int width = domain.width();
  std::vector<double> sums = space.zeros(width);  // ∫ N n dΓ, then ∫ N dΓ
  for (const FaceShare& share : domain.shares) {
    if (!domain.conditions[share.patch].bounds_fluid()) continue;
    // Where the cell's own pressure pushes back, a constant has no effect.
    const auto* fluxes = domain.conditions[share.patch].as<GivenFluxes>();
    if (fluxes != nullptr && !fluxes->pressure) continue;
    add_vector(share.normal, sums, share.node, width, domain.dimension());
    if (!domain.conditions[share.patch].is<Periodic>()) {
      sums[domain.pressure_of(share.node)] += share.area;
    }
  }
  space.sum_to_owners(sums, width, Quantity::vector);
  domain.constraints.project(sums, width);

  // A frame along a formula's normal leaves a trace of the facets' normal free. That is no opening.
  const ConnectedParts& parts = domain.parts;
  std::vector<double> openings(parts.size());
  for (const Constraints::Pin& pin : domain.constraints.pins()) ++openings[parts.of(pin.node)];
  open_areas_.resize(space.owned_nodes());
  for (LocalIndex node = 0; node < space.owned_nodes(); ++node) {
    const double area = sums[domain.pressure_of(node)];
    const double open_area = norm(load_vector(sums, node, width, domain.dimension()));
    if (area > 0 && open_area > facet_sine * area) {
      open_areas_[node] = open_area;
      ++openings[parts.of(node)];
    }
  }
  is_open_ = parts.marked_anywhere(std::move(openings));
  closed_parts_ = static_cast<int>(std::ranges::count(is_open_, false));
  for (LocalIndex vertex = 0; vertex < space.nodes(); ++vertex) {
    const LocalIndex node = space.node_of_vertex(vertex);
    if (node < space.owned_nodes() && is_closed(parts.of(node)) &&
        space.mesh().vertex_ids[vertex] == parts.first_vertex(parts.of(node)))
      anchors_.push_back(node);
  }
  std::ranges::sort(anchors_);
}

std::vector<double> PressureLevel::per_volume(const std::function<double(LocalIndex)>& term) const {
  const ConnectedParts& parts = domain_->parts;
  std::vector<double> sums(flat(parts.size(), 2));
  for (LocalIndex node = 0; node < domain_->space.owned_nodes(); ++node) {
    sums[parts.of(node)] += term(node);
    sums[parts.size() + parts.of(node)] += domain_->pressure_integrals()[node];
  }
  domain_->space.comm().sum_in_place(sums);
  for (int part = 0; part < parts.size(); ++part)
    sums[part] = is_closed(part) ? sums[part] / sums[parts.size() + part] : 0;
  sums.resize(parts.size());
  return sums;
}

void PressureLevel::balance(std::span<double> residual, int width) const {
  if (closed_parts_ == 0) return;
  const auto volumes = domain_->pressure_integrals().first(domain_->space.owned_nodes());
  if (domain_->parts.size() == 1)
    return spread_net_flow(domain_->space.comm(), volumes, domain_->volume, residual, width);
  const std::vector<double> sources =
      per_volume([&](LocalIndex node) { return residual[flat(node, width, width - 1)]; });
  for (LocalIndex node = 0; node < count(volumes); ++node)
    residual[flat(node, width, width - 1)] -= sources[domain_->parts.of(node)] * volumes[node];
}

void PressureLevel::remove_mean(std::span<double> state) const {
  if (closed_parts_ == 0) return;
  const auto volumes = domain_->pressure_integrals().first(domain_->space.owned_nodes());
  if (domain_->parts.size() == 1) {
    remove_mean_pressure(domain_->space.comm(), volumes, domain_->volume, state, domain_->width());
  } else {
    const std::vector<double> means = per_volume(
        [&](LocalIndex node) { return volumes[node] * state[domain_->pressure_of(node)]; });
    for (LocalIndex node = 0; node < count(volumes); ++node)
      state[domain_->pressure_of(node)] -= means[domain_->parts.of(node)];
  }
  for (const LocalIndex node : domain_->space.owned_solid_nodes())
    state[domain_->pressure_of(node)] = 0;
}

}  // namespace rotini
