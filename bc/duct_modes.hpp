#pragma once

#include "phasta_core/algebra/sparse_factors.hpp"

namespace rotini {

/// The nodes of a duct's section that no wall holds.
struct Section {
  SparseRows laplacian;        ///< K
  SparseRows mass;             ///< M
  std::vector<double> fluxes;  ///< m: the flow of each basis function
};

/// Fully developed flow through a section of any shape: M u̇ + ν K u = G m, with mᵀu = Q(t). It is
///
///     u = Q φ + Σ b_j χ_j,    db_j/dt + ν μ_j b_j = −dQ/dt
///
/// where φ is the steady profile of unit flow, and the χ carry no flow. In a circle that is
/// Womersley's solution.
struct DuctModes {
  std::vector<std::vector<double>> shapes;  ///< φ, and then the χ
  std::vector<double> eigenvalues;          ///< μ, rising
};

/// With at most so many χ. They are Ritz vectors, of which twenty serve to a Womersley number
/// of 50.
DuctModes duct_modes(const Section& section, int most);

/// The same velocity at every node, with unit flow.
DuctModes plug_mode(const Section& section);

}  // namespace rotini
