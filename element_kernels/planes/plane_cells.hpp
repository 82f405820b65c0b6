#pragma once

#include <functional>
#include <memory>

#include "element_kernels/planes/plane_physics.hpp"
#include "element_kernels/planes/plane_transform.hpp"
#include "phasta_core/space/high_order_block.hpp"

/// The element loops of a 2D mesh times planes, at any order.
namespace rotini {

/// The nodal tables that the loops read, each as [node][sample][column].
struct SampledTables {
  std::span<const Sample> samples;
  const double* values = nullptr;
  const double* by_z = nullptr;  ///< null for zero, as for the next two
  const double* by_z_twice = nullptr;
  const double* inertia = nullptr;
  const double* laplacian = nullptr;  ///< within the plane; if null, each cell has its own
  /// In four columns: what carries a scalar, or for a flow's tangent the root mean square of what
  /// its mean leaves out.
  const double* velocity = nullptr;
};

/// A block, and where it lies.
struct PlaneBlock {
  const HighOrderBlock* block = nullptr;
  const double* radii = nullptr;  ///< [point][element]; null in Cartesian coordinates
};

/// ∂/∂z acts on a mode as a factor s, and the mode's matrix is a polynomial in s of this many
/// terms.
inline constexpr int mode_powers = 4;

/// Where the polynomial of one block is added.
struct PolynomialTarget {
  MatrixValue* values = nullptr;        ///< [entry][power][column][row]
  const LocalIndex* entries = nullptr;  ///< [trial function][test function][element]
};

/// For blocks that are alike. The data of an equation are given as [sample][point][element].
class PlaneCells {
 public:
  PlaneCells() = default;
  PlaneCells(const PlaneCells&) = delete;
  PlaneCells& operator=(const PlaneCells&) = delete;
  virtual ~PlaneCells() = default;

  /// Adds what multiplies the test functions, and their derivatives by z, to two more such tables.
  virtual void add_terms(const PlaneBlock& block, const kernel::PlaneFlow& equation,
                         const SampledTables& tables, double* source, double* flux) = 0;
  virtual void add_terms(const PlaneBlock& block, const kernel::PlaneScalar& equation,
                         const SampledTables& tables, double* source, double* flux) = 0;

  /// The exact tangent about a state that does not change with z, which is the tables' one sample.
  virtual void add_tangent(const PlaneBlock& block, const kernel::PlaneFlow& equation,
                           const SampledTables& tables, double shift,
                           const PolynomialTarget& target) = 0;
  virtual void add_tangent(const PlaneBlock& block, const kernel::PlaneScalar& equation,
                           const SampledTables& tables, double shift,
                           const PolynomialTarget& target) = 0;

  /// Of the vector that begins `values`, in four columns: adds ∫ |u|² over the plane for each
  /// sample, and returns the largest u·G u.
  virtual double measure(const PlaneBlock& block, const SampledTables& tables,
                         std::span<double> squares) = 0;
};

std::unique_ptr<PlaneCells> make_plane_cells(const HighOrderBlock& block);

}  // namespace rotini
