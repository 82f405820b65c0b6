#include "solvers/flow/terms/bubble_assembler.hpp"

#include <algorithm>

#include "element_kernels/high_order/flow_sides.hpp"
#include "phasta_core/space/derived_fields.hpp"

namespace rotini {

BubbleAssembler::BubbleAssembler(FlowDomain& domain, const HighOrderSpace& cells,
                                 const FlowSettings& settings)
    : FlowTerms(domain, settings),
      cells_(&cells),
      kernels_(&bubble_kernels(domain.dimension(), domain.lattice.order())),
      inertia_(domain.space.zeros(domain.dimension())),
      pressure_gradients_(
          domain.space.zeros(domain.has_cell_pressures() ? domain.dimension() : 0)) {
  sample_force(SampledCoefficient::Place::rows);
  const bool may_bend =
      domain.space.comm().any(!domain.lattice.mesh().curves.empty()) || domain.has_bent_slip_wall();
  needs_nodal_pressure_ =
      domain.has_cell_pressures() &&
      std::ranges::any_of(domain.conditions, [&](const BoundaryCondition& each) {
        return each.is<Frame>() || (each.is<Slip>() && may_bend);
      });
}

BubbleInput BubbleAssembler::input_for(std::span<const double> state,
                                       const Linearization& linearization) const {
  return {domain().space.coordinates().data(),
          state.data(),
          inertia_.data(),
          domain().mesh_velocity,
          coefficients(),
          linearization};
}

std::span<const double> BubbleAssembler::assemble_residual(const Stage& stage,
                                                           std::span<double> residual) {
  const int dimension = domain().dimension();
  set_time_of_loads(stage.time);
  set_time_of_force(stage.time);
  const std::span<const double> force = force_of();
  for (LocalIndex node = 0; node < domain().space.nodes(); ++node) {
    for (int i = 0; i < dimension; ++i) {
      const std::size_t k = flat(node, dimension, i);
      inertia_[k] = (settings().fluid.density * stage.rate[flat(node, dimension + 1, i)]) -
                    (force.empty() ? 0 : force[k]);
    }
  }
  state_ = stage.state;
  std::ranges::fill(residual, 0);
  pressure_gradients_.assign(domain().has_cell_pressures() ? inertia_.size() : 0, 0);
  const BubbleInput input = input_for(state_, {stage.shift});
  for (const HighOrderBlock& block : cells_->blocks())
    kernels_->residual(block, input, residual.data(), pressure_gradients_.data());
  if (needs_nodal_pressure_) {
    with_nodal_pressure_.assign(state_.begin(), state_.end());
    for (LocalIndex node = 0; const double pressure : nodal_pressure(state_))
      with_nodal_pressure_[domain().pressure_of(node++)] = pressure;
  }
  for (int patch = 0; patch < count(domain().conditions); ++patch) {
    if (!domain().conditions[patch].holds_velocity()) face_terms(patch, {}, state_, residual);
  }
  finish_assembly(state_, residual, nullptr);
  return state_;
}

std::vector<double> BubbleAssembler::assemble_tangent(const Linearization& linearization,
                                                      BlockMatrix& tangent,
                                                      std::vector<BubbleFactors>& factors) {
  std::vector<double> stiffness = domain().space.zeros(1);
  tangent.set_zero();
  factors.resize(cells_->blocks().size());
  const BubbleInput input = input_for(state_, linearization);
  for (int b = 0; b < count(factors); ++b)
    kernels_->tangent(cells_->blocks()[b], input, tangent.block_target(b), factors[b],
                      stiffness.data());
  std::vector<double> unused = domain().space.zeros(domain().width());
  for (int b = 0; b < count(cells_->face_blocks()); ++b) {
    if (domain().conditions[cells_->face_blocks()[b].patch].holds_velocity()) continue;
    add_face_block(b, {}, {{.state = state_.data()}, input.fluid, linearization}, unused,
                   tangent.face_target(b));
  }
  finish_assembly(state_, unused, &tangent);
  return stiffness;
}

Vec3 BubbleAssembler::add_face_block(int b, const std::optional<FaceTerms>& terms, FlowInput input,
                                     std::span<double> sums, const MatrixTarget& matrix) const {
  const HighOrderFaces& faces = cells_->face_blocks()[b];
  FaceTerms own = terms.value_or(domain().natural_terms(faces.patch, domain().loads.vectors(b)));
  own.normal_velocity = 0;  // continuity is not integrated by parts
  if (own.traction == Traction::pressure && domain().has_cell_pressures()) {
    // No matrix has this term, which reaches the cells round each node and is small.
    if (!needs_nodal_pressure_ || matrix.values != nullptr) return {};
    input.fields.state = with_nodal_pressure_.data();
  }
  return flow_sides(domain().dimension()).face_terms(faces, input, own, sums.data(), matrix);
}

Vec3 BubbleAssembler::face_terms(int patch, const std::optional<FaceTerms>& terms,
                                 std::span<const double> values, std::span<double> sums) const {
  Vec3 force;
  for (int b = 0; b < count(cells_->face_blocks()); ++b) {
    if (cells_->face_blocks()[b].patch != patch || domain().conditions[patch].is<Axis>()) continue;
    force += add_face_block(b, terms, {{.state = values.data()}, coefficients()}, sums, {});
  }
  return force;
}

FlowMeasures BubbleAssembler::measure(std::span<const double> state) const {
  FlowMeasures measures;
  for (const HighOrderBlock& block : cells_->blocks())
    kernels_->measure(block, input_for(state, {}), measures);
  return over_all_ranks(measures);
}

std::vector<double> BubbleAssembler::nodal_pressure(std::span<const double> values) const {
  const Space& space = domain().space;
  const int dimension = space.dimension();
  const auto own = [&](LocalIndex node) { return values[domain().pressure_of(node)]; };
  std::vector<double> pressure = space.zeros(1);
  std::vector<double> terms = pressure;
  const auto add = [&](LocalIndex node, double value) {
    pressure[node] += value;
    ++terms[node];
  };
  for (const HighOrderBlock& block : cells_->blocks()) {
    for (int k = 0; k < block.npro * block.nshl; ++k) {
      const LocalIndex node = block.ien(k / block.nshl, k % block.nshl);
      const LocalIndex centre = block.ien(k / block.nshl, block.nshl - 1);
      if (domain().has_cell_pressures()) {
        add(node, own(centre) + dot(load_vector(pressure_gradients_, centre, dimension, dimension),
                                    space.position(node) - space.position(centre)));
      } else if (node != centre) {
        for (const LocalIndex each : {node, centre}) add(each, own(node));
      }
    }
  }
  take_means(space, pressure, 1, Quantity::scalar, std::move(terms));
  return pressure;
}

std::vector<double> BubbleAssembler::uniform_load(const Vec3& inertia) const {
  const Space& space = domain().space;
  const int dimension = space.dimension();
  std::vector<double> table = space.zeros(dimension);
  for (LocalIndex node = 0; node < space.nodes(); ++node)
    store_vector(inertia, table, node, dimension, dimension);
  const std::vector<double> rest = space.zeros(domain().width());
  std::vector<double> residual = rest;
  BubbleInput input = input_for(rest, {});
  input.inertia = table.data();
  for (const HighOrderBlock& block : cells_->blocks())
    kernels_->residual(block, input, residual.data(), nullptr);
  space.sum_to_owners(residual, domain().width(), Quantity::vector);
  for (LocalIndex node = 0; node < space.nodes(); ++node)
    store_vector(load_vector(residual, node, domain().width(), dimension), table, node, dimension,
                 dimension);
  return table;
}

void BubbleAssembler::add_state(State& state) {
  if (!domain().has_cell_pressures()) return;
  State own;
  own.add_table("pressure_gradient", pressure_gradients_, domain().dimension());
  state.add_optional(std::move(own));
}

}  // namespace rotini
