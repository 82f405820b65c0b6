#include "solvers/turbulence/model_fields.hpp"

#include "element_kernels/turbulence/k_omega_sst.hpp"
#include "element_kernels/turbulence/spalart_allmaras.hpp"

namespace rotini {
namespace {

/// Fills the rows of a table of plain numbers that belong to other ranks' columns. Collective.
template <typename Row>
void fetch_rows(const Sparsity& sparsity, std::vector<Row>& table) {
  constexpr int width = sizeof(Row) / sizeof(double);  // NOLINT(bugprone-sizeof-expression)
  sparsity.fetch_columns(std::span(reinterpret_cast<double*>(table.data()), table.size() * width),
                         width);
}

}  // namespace

void ModelFields::set_velocity(const FieldView& velocity) {
  const EdgeStencil& stencil = domain_->stencil();
  const Sparsity& sparsity = stencil.sparsity();
  bool is_new = velocities_.empty();
  velocities_.resize(sparsity.columns());
  for (LocalIndex node = 0; node < sparsity.rows(); ++node)
    is_new |= std::exchange(velocities_[node], velocity[node]) != velocity[node];
  if (!sparsity.comm().any(is_new)) return;
  fetch_rows(sparsity, velocities_);
  shears_.resize(sparsity.rows());
  // This keeps both rates smooth in a uniform stream, and is far too small to produce anything.
  const double floor = kernel::square(1e-5 * domain_->speed() / domain_->length());
  for (LocalIndex node = 0; node < sparsity.rows(); ++node) {
    if (domain_->distances()[node] == 0) continue;
    const Mat3 gradient = stencil.gradient(node, velocities_);
    const double turn = norm(gradient - transposed(gradient));
    const double stretch = norm(gradient + transposed(gradient));
    const double hoop = domain_->space().is_axisymmetric() ? gradient[0][0] + gradient[1][1] : 0;
    shears_[node] = {std::sqrt((turn * turn / 2) + floor),
                     std::sqrt((stretch * stretch / 2) + (2 * hoop * hoop) + floor)};
  }
}

std::pair<Vec3, Vec3> ModelFields::slopes(LocalIndex owned) const {
  const EdgeStencil& stencil = domain_->stencil();
  Vec3 of_k;
  Vec3 of_logarithm;
  for (const EdgeStencil::Edge& edge : stencil.edges(owned)) {
    of_k += (shared_[edge.column].values[0] - shared_[owned].values[0]) * edge.area;
    of_logarithm += (logarithms_[edge.column] - logarithms_[owned]) * edge.area;
  }
  return {of_k / stencil.volume(owned), of_logarithm / stencil.volume(owned)};
}

kernel::ModelPoint ModelFields::point(LocalIndex owned, bool with_damping) const {
  namespace sa = kernel::spalart_allmaras;
  const RansSettings& settings = domain_->settings();
  const double nu = domain_->viscosity();
  const kernel::ModelValues& values = shared_[owned].values;
  if (domain_->distances()[owned] == 0)
    return {.diffusivity = {settings.has_omega() ? nu : nu / sa::sigma, nu}};
  double share = 1;
  if (domain_->node(owned).is_above_law) {
    // A difference across the first two cells overstates the slope of a logarithmic profile.
    constexpr double overstatement = 0.26;
    const double eddies = settings.has_omega() ? std::max(values[0], 0.0) / values[1]
                                               : values[0] * sa::f_v1(values[0] / nu);
    share -= overstatement * eddies / (nu + eddies);
  }
  const kernel::ModelInput input{values,
                                 nu,
                                 share * shears_[owned].vorticity,
                                 share * shears_[owned].strain,
                                 domain_->distances()[owned],
                                 domain_->stencil().spacing(owned),
                                 settings.has_omega() ? cross_slopes_[owned] : 0};
  using enum RansSettings::Model;
  if (settings.has_omega()) return kernel::k_omega_sst::point(input);
  return sa::point(input,
                   settings.model == ddes    ? sa::Length::ddes
                   : settings.model == des97 ? sa::Length::des97
                                             : sa::Length::wall_distance,
                   with_damping);
}

double ModelFields::log_omega(LocalIndex owned, std::span<const double> state) const {
  const int width = domain_->equations();
  if (domain_->node(owned).place != TurbulenceDomain::Place::law_wall)
    return state[flat(owned, width, 1)];
  return std::log(kernel::k_omega_sst::wall_omega(domain_->viscosity(), state[flat(owned, width)],
                                                  domain_->layers().height(owned)));
}

void ModelFields::set_state(std::span<const double> state) {
  const Sparsity& sparsity = domain_->stencil().sparsity();
  const int width = domain_->equations();
  shared_.resize(sparsity.columns());
  for (LocalIndex node = 0; node < sparsity.rows(); ++node)
    shared_[node].values[0] = state[flat(node, width)];
  if (domain_->settings().has_omega()) {
    logarithms_.resize(sparsity.columns());
    for (LocalIndex node = 0; node < sparsity.rows(); ++node) {
      logarithms_[node] = log_omega(node, state);
      shared_[node].values[1] = std::exp(logarithms_[node]);
    }
    fetch_rows(sparsity, logarithms_);
    fetch_rows(sparsity, shared_);
    cross_slopes_.resize(sparsity.rows());
    drifts_.resize(sparsity.rows());
    for (LocalIndex node = 0; node < sparsity.rows(); ++node) {
      if (domain_->distances()[node] == 0) continue;
      const auto [of_k, of_logarithm] = slopes(node);
      cross_slopes_[node] = dot(of_k, of_logarithm);
      drifts_[node] = of_k;
    }
  }
  sources_.resize(sparsity.rows());
  eddy_viscosity_.resize(domain_->space().nodes());
  for (LocalIndex node = 0; node < sparsity.rows(); ++node) {
    const kernel::ModelPoint at = point(node, false);
    shared_[node].diffusivity = at.diffusivity;
    sources_[node] = at.source;
    if (!drifts_.empty()) drifts_[node] = at.drift * drifts_[node];
    eddy_viscosity_[node] = at.eddy_viscosity;
  }
  fetch_rows(sparsity, shared_);
  domain_->space().update_ghosts(eddy_viscosity_, 1, Quantity::scalar);
}

}  // namespace rotini
