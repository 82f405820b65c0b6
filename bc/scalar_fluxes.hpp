#pragma once

#include "bc/scalar_conditions.hpp"
#include "phasta_core/algebra/block_matrix.hpp"
#include "phasta_core/expression/evaluation_time.hpp"
#include "phasta_core/space/face_quadrature.hpp"

namespace rotini {

/// The cells behind a patch, relative to the capacity by which the scalar's equation is divided.
struct PatchMaterial {
  Formula conductivity;
  double capacity = 1;
};

/// The natural conditions of one scalar: −∫ N κ ∂s/∂n dΓ on this rank's faces.
class ScalarFluxes {
 public:
  /// On the faces of `high_order`, or if that is null on those of the space. The spaces and the
  /// conditions must outlive this.
  ScalarFluxes(const Space& space, const HighOrderSpace* high_order,
               const std::vector<ScalarCondition>& conditions,
               std::vector<PatchMaterial> materials);

  /// Evaluates the data, on the mesh as it lies now. Collective.
  void set_time(double time);
  /// A condition that `needs_mean` takes the velocity, as a table [node][d], and the values whose
  /// means enter. The second is collective.
  void set_velocity(std::span<const double> velocity);
  void set_entering(std::span<const double> values);

  /// Returns ∫ κ ∂s/∂n dΓ by patch. An empty `residual` is left alone.
  std::vector<double> add_terms(std::span<const double> values, std::span<double> residual) const;
  /// Adds only the terms on the faces of solids.
  void add_solid_terms(std::span<const double> values, std::span<double> residual) const;
  /// Adds the terms' derivative, times a change.
  void add_product(std::span<const double> change, std::span<double> product) const;
  /// Adds that derivative as a matrix, at order 1.
  void add_tangent(BlockMatrix& matrix) const;

 private:
  /// κ ∂s/∂n = flux − robin s + own ∂s/∂n + inflow (s̄ − s)
  struct Point {
    double flux = 0;
    double robin = 0;
    double own = 0;
    double inflow = 0;
    std::optional<double> entering;  ///< in place of s̄
  };
  struct Faces {
    FaceQuadrature rule;
    std::vector<Point> data;
  };

  void find_faces();
  /// The derivative of that flux with respect to node b, times the point's area.
  static double slope(const Faces& faces, int point, int b);
  std::vector<double> add(std::span<const Faces> blocks, std::span<const double> values,
                          double data_share, std::span<double> sums) const;

  const Space* space_;
  const HighOrderSpace* high_order_;
  long moves_ = 0;  ///< of the space, when the faces were found
  const std::vector<ScalarCondition>* conditions_;
  std::vector<PatchMaterial> materials_;
  std::vector<Faces> faces_;
  std::vector<double> entering_;  ///< s̄ by patch
  EvaluationTime time_;
};

}  // namespace rotini
