#pragma once

#include <functional>

#include "solvers/planes/mode_matrices.hpp"
#include "solvers/planes/plane_domain.hpp"

namespace rotini {

/// A quadrature point of the boundary, on a side or on an end.
struct FaceSite {
  int patch = 0;
  std::size_t index = 0;  ///< among this rank's
  Vec3 position;
  Vec3 normal;
  double area = 0;
};

/// Up to four columns there, of which a scalar is the first.
struct FaceField {
  kernel::Vector<double, 4> values{};
  kernel::Vector<kernel::Vector<double, 3>, 4> gradient{};
};

/// The faces of a 2D domain along z, and its two ends if it has any. The axis has no area, and is
/// not among them.
class PlaneBoundary {
 public:
  using Patches = std::function<bool(int patch)>;
  /// A traction, or κ ∂s/∂n as the first component.
  using Load = std::function<Vec3(const FaceSite&, const FaceField&)>;

  /// The domain must outlive this.
  explicit PlaneBoundary(const PlaneDomain& domain);

  [[nodiscard]] std::size_t sites() const { return sites_; }
  /// The integrals of each row's function over each face. A share's `node` is that row.
  [[nodiscard]] std::span<const FaceShare> integrals() const { return integrals_; }
  /// For each of them, a measure like its area that is positive.
  [[nodiscard]] std::span<const double> sizes() const { return sizes_; }
  /// The faces of a patch that is an end.
  [[nodiscard]] std::vector<FaceQuadrature> rules_of_end(int patch) const;
  /// The faces that each node of one plane touches, for its essential conditions.
  [[nodiscard]] std::vector<FaceShare> shares_of(int plane) const;

  void for_each_site(const Patches& is_wanted,
                     const std::function<void(const FaceSite&)>& visit) const;

  /// Adds −∫ N load dΓ to a table at the samples, unless that is null.
  void add_loads(const Patches& is_wanted, const SampledTables& tables, int width, const Load& load,
                 double* source) const;

  /// Adds the tangent on the sides, for each mode, of a load that is linear in the field.
  void add_tangent(const Patches& is_wanted, const Load& load, ModeMatrices& matrices) const;

 private:
  struct Faces {
    FaceQuadrature rule;
    int patch = 0;
    int end = 0;  ///< as for a sample
    std::size_t first_site = 0;
  };

  void add_end(int end);
  /// Calls `visit(faces, point, sample, site)`.
  template <typename Visit>
  void for_each(const Patches& is_wanted, const Visit& visit) const;
  [[nodiscard]] FaceField field_of(const kernel::PlanePoint<double, 4>& at,
                                   const FaceSite& site) const;

  const PlaneDomain* domain_;
  std::vector<Faces> faces_;
  std::size_t sites_ = 0;
  std::vector<FaceShare> integrals_;
  std::vector<double> sizes_;
};

}  // namespace rotini
