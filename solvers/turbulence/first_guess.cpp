#include "solvers/turbulence/first_guess.hpp"

#include "element_kernels/turbulence/k_omega_sst.hpp"
#include "element_kernels/turbulence/spalart_allmaras.hpp"

namespace rotini {

void guess_turbulence(const TurbulenceDomain& domain, const TimeSettings& time,
                      std::span<double> state) {
  namespace sst = kernel::k_omega_sst;
  const Space& space = domain.space();
  const double nu = domain.viscosity();
  const bool is_steady = time.scheme == Scheme::steady;
  const double friction = is_steady ? typical_friction * domain.speed() : 0;
  const double thickness = domain.layer_thickness();
  const double ambient = friction * thickness;
  const double k = friction * friction / std::sqrt(sst::beta_star);
  space.comm().agree([&] {
    for (LocalIndex node = 0; node < space.owned_nodes(); ++node) {
      const auto [value, omega] = domain.free_stream(space.position(node), time.start);
      const double distance =
          std::clamp(domain.distances()[node], 1e-9 * thickness, 1e9 * thickness);
      const double in_layer = std::exp(-kernel::square(distance / thickness));
      if (!domain.settings().has_omega()) {
        state[node] =
            value +
            std::lerp(ambient, kernel::spalart_allmaras::kappa * friction * distance, in_layer);
        continue;
      }
      const double outer =
          is_steady ? (1 - in_layer) * std::min(omega, 10 * friction / thickness) : omega;
      const double damping = 1 - std::exp(-friction * distance / (10 * nu));
      state[flat(node, 2)] =
          (((value / omega) + ambient) * outer) + (k * in_layer * kernel::square(damping));
      state[flat(node, 2, 1)] = std::log(std::hypot(
          outer, sst::viscous_omega(nu, distance),
          sst::logarithmic_omega(k, distance) * std::min(1.0, 2 * thickness / distance)));
    }
  });
}

}  // namespace rotini
