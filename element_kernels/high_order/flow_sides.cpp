#include "element_kernels/high_order/flow_sides.hpp"

#include <numeric>

#include "element_kernels/flow_physics.hpp"
#include "phasta_core/space/gather_scatter.hpp"

namespace rotini {
namespace kernel {
namespace {

/// An outflow's term has derivatives along the face only. The cell's own stress needs all, and so
/// does a viscosity that follows the strain.
std::vector<int> nodes_to_gather(const HighOrderFaces& faces, const FaceTerms& terms,
                                 const FlowCoefficients& fluid) {
  if (!terms.normal_stress && !terms.shear_stress && !fluid.model.has_law())
    return faces.table->nodes;
  std::vector<int> nodes(faces.nshl);
  std::iota(nodes.begin(), nodes.end(), 0);
  return nodes;
}

/// The faces of a block from `first` onwards, one in each lane.
template <std::size_t D>
class SideBatch {
 public:
  using Real = simd::Full<double>;
  using Row = Vector<Real, D + 1>;

  struct Point {
    Tensor<Real, D> inverse;  ///< row k is ∇ξ_k
    Vector<Real, D> n;
    Real weight;
    Real hoop;  ///< as for `traction`
  };

  SideBatch(const HighOrderFaces& faces, int first) : faces_(&faces), first_(first) {}

  [[nodiscard]] int active() const { return std::min(simd::lanes<Real>, faces_->npro - first_); }

  [[nodiscard]] Point point(int q) const {
    const auto row = [&](int k) {
      return vector_of<D>([&](int i) {
        return simd::load<Real>(
            &faces_->geometry[flat((((q * (D + 1)) + k) * D) + i, faces_->stride(), first_)]);
      });
    };
    const Real area = simd::sqrt(dot(row(D), row(D)));
    Point at{vector_of<D>(row), (1.0 / area) * row(D), area, Real{}};
    if (faces_->radii.empty()) return at;
    const Real radius = simd::load<Real>(&faces_->radii[flat(q, faces_->stride(), first_)]);
    at.weight *= ring_length(radius);
    at.hoop = radius > 0 ? 1.0 / radius : Real{};
    return at;
  }

  template <typename T>
  [[nodiscard]] std::vector<Row> gather(const T* table, const std::vector<int>& nodes) const {
    std::vector<Row> rows(faces_->nshl);
    for (const int a : nodes) {
      decltype(rounded<T>(Row{})) row{};
      rotini::gather(table, &faces_->ien(first_, a), row);
      rows[a] = rounded<double>(row);
    }
    return rows;
  }

  [[nodiscard]] Row value(const std::vector<Row>& rows, int q) const {
    Row sum{};
    for (const int a : faces_->table->nodes) sum = sum + modes(q).values[a] * rows[a];
    return sum;
  }

  /// From the face's own nodes alone, only its derivatives along the face are right.
  [[nodiscard]] Tensor<Real, D> velocity_gradient(const std::vector<Row>& rows,
                                                  const std::vector<int>& nodes, int q,
                                                  const Point& at) const {
    Tensor<Real, D> slopes{};
    for (const int a : nodes) {
      slopes = vector_of<D>(
          [&](int k) { return slopes[k] + modes(q).gradients[a][k] * head<D>(rows[a]); });
    }
    return vector_of<D>(
        [&](int i) { return sum_of<D>([&](int k) { return slopes[k][i] * at.inverse[k]; }); });
  }

  /// Adds Σ N_a `integrands` over the points to a table.
  template <typename T>
  void integrate(const std::vector<Row>& integrands, T* table) const {
    for (const int a : faces_->table->nodes) {
      Row sum{};
      for (int q = 0; q < count(integrands); ++q) sum = sum + modes(q).values[a] * integrands[q];
      scatter_add(rounded<T>(sum), table, &faces_->ien(first_, a), active());
    }
  }

  /// `nodes` are those of `nodes_to_gather`.
  [[nodiscard]] Real viscosity(const std::vector<Row>& state, const std::vector<int>& nodes, int q,
                               const FlowInput& input) const {
    const FlowCoefficients& fluid = input.coefficients;
    return added_viscosity(input, q) +
           molecular_viscosity(fluid.model.has_law() ? velocity_gradient(state, nodes, q, point(q))
                                                     : Tensor<Real, D>{},
                               fluid);
  }

  [[nodiscard]] Real added_viscosity(const FlowInput& input, int q) const {
    Real sum{};
    if (input.fields.added_viscosity == nullptr) return sum;
    for (const int a : faces_->table->nodes) {
      Vector<Real, 1> own{};
      rotini::gather(input.fields.added_viscosity, &faces_->ien(first_, a), own);
      sum += modes(q).values[a] * own[0];
    }
    return simd::max(sum, Real{});
  }

  void add_tangent(const std::vector<Row>& state, const FlowInput& input, const FaceTerms& terms,
                   const MatrixTarget& matrix) const {
    const FlowCoefficients& fluid = input.coefficients;
    const double newton = input.linearization.is_exact ? 1 : 0;
    const int nshl = faces_->table->boundary_size;
    const std::vector<int>& nodes = faces_->table->nodes;
    const std::vector<int> gathered = nodes_to_gather(*faces_, terms, fluid);
    for (int q = 0; q < count(faces_->table->points); ++q) {
      const Point at = point(q);
      const Vector<Real, D> u = head<D>(value(state, q));
      const Real mu = viscosity(state, gathered, q, input);
      // The derivative of the backflow's term with respect to its u·n.
      const auto backflow =
          (dot(u, at.n) < 0 ? (newton * terms.backflow * fluid.density) - Real{} : Real{}) *
          (u - free_stream<Real, D>(terms, *faces_, first_, q));
      for (const int b : nodes) {
        const auto gradient =
            sum_of<D>([&](int k) { return modes(q).gradients[b][k] * at.inverse[k]; });
        auto derivative =
            traction_derivative(terms, given_vector<Real, D>(terms, *faces_, first_, q), u, at.n,
                                modes(q).values[b], gradient, mu, at.hoop, fluid);
        for (std::size_t j = 0; j < D; ++j)
          derivative[j] = derivative[j] + (modes(q).values[b] * at.n[j]) * backflow;
        for (const int a : nodes) {
          scatter_add(momentum_block((-modes(q).values[a] * at.weight) * derivative), matrix.values,
                      matrix.entries + flat((a * nshl) + b, faces_->stride(), first_), active());
        }
      }
    }
  }

 private:
  [[nodiscard]] const Expansion::Samples& modes(int q) const { return faces_->table->points[q]; }

  const HighOrderFaces* faces_;
  int first_;
};

template <std::size_t D>
Vec3 face_terms(const HighOrderFaces& faces, const FlowInput& input, const FaceTerms& terms,
                double* residual, const MatrixTarget& matrix) {
  using Real = simd::Full<double>;
  const std::vector<int> nodes = nodes_to_gather(faces, terms, input.coefficients);
  Vec3 total;
  std::vector<Vector<Real, D + 1>> integrands(faces.table->points.size());
  for (int first = 0; first < faces.npro; first += simd::lanes<Real>) {
    const SideBatch<D> batch(faces, first);
    const auto state = batch.gather(input.fields.state, nodes);
    Vector<Real, D> force{};
    for (int q = 0; q < count(integrands); ++q) {
      const auto at = batch.point(q);
      const auto value = batch.value(state, q);
      const auto grad_u =
          terms.needs_gradient() ? batch.velocity_gradient(state, nodes, q, at) : Tensor<Real, D>{};
      const auto t = traction(
          terms, given_vector<Real, D>(terms, faces, first, q), value, grad_u, at.n,
          molecular_viscosity(grad_u, input.coefficients) + batch.added_viscosity(input, q),
          at.hoop, input.coefficients, free_stream<Real, D>(terms, faces, first, q));
      integrands[q] = at.weight * face_source(terms, head<D>(value), t, at.n, input.coefficients);
      force = force + at.weight * t;
    }
    batch.integrate(integrands, residual);
    for (std::size_t i = 0; i < D; ++i) total[i] += simd::sum(force[i], batch.active());
    if (matrix.values != nullptr && terms.depends_on_state()) {
      batch.add_tangent(state, input, terms, matrix);
    }
  }
  return total;
}

template <std::size_t D>
void add_product(const HighOrderFaces& faces, const FlowInput& input, const FaceTerms& terms,
                 const MatrixValue* in, MatrixValue* out) {
  using Real = simd::Full<double>;
  const FlowCoefficients& fluid = input.coefficients;
  // The traction is linear but for a given one, and for the backflow, whose u·n is held.
  const FaceTerms linear{terms.traction,
                         terms.traction == Traction::pressure ? terms.given : nullptr};
  const std::vector<int>& nodes = faces.table->nodes;
  const std::vector<int> gathered = nodes_to_gather(faces, linear, fluid);
  std::vector<Vector<Real, D + 1>> integrands(faces.table->points.size());
  for (int first = 0; first < faces.npro; first += simd::lanes<Real>) {
    const SideBatch<D> batch(faces, first);
    const auto state = batch.gather(input.fields.state, gathered);
    const auto change = batch.gather(in, nodes);
    for (int q = 0; q < count(integrands); ++q) {
      const auto at = batch.point(q);
      const auto value = batch.value(change, q);
      const auto grad_du = linear.needs_gradient() ? batch.velocity_gradient(change, nodes, q, at)
                                                   : Tensor<Real, D>{};
      const Real inflow = terms.backflow * fluid.density *
                          simd::min(dot(head<D>(batch.value(state, q)), at.n), Real{});
      const auto t =
          traction(linear, given_vector<Real, D>(linear, faces, first, q), value, grad_du, at.n,
                   batch.viscosity(state, gathered, q, input), at.hoop, fluid);
      integrands[q] = extended(-at.weight * (t + inflow * head<D>(value)), Real{});
    }
    batch.integrate(integrands, out);
  }
}

}  // namespace
}  // namespace kernel

const FlowSides& flow_sides(int dimension) {
  static constexpr std::array<FlowSides, 2> sides{
      {{kernel::face_terms<2>, kernel::add_product<2>},
       {kernel::face_terms<3>, kernel::add_product<3>}}};
  return sides.at(dimension - 2);
}

}  // namespace rotini
