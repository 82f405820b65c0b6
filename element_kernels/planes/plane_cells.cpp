#include "element_kernels/planes/plane_cells.hpp"

#include "element_kernels/planes/plane_field.hpp"

namespace rotini {
namespace kernel {
namespace {

class GridPlaneCells final : public PlaneCells {
  using Real = simd::Full<double>;
  static constexpr int lanes = simd::lanes<Real>;

  /// How the terms at a point follow each part of each column of the field.
  template <std::size_t Width>
  using Jacobian =
      std::array<std::array<PlaneTerms<Real, Width>, Width>, PlanePoint<Real, Width>::inertia>;

 public:
  explicit GridPlaneCells(const HighOrderBlock& block)
      : grid_(block.shape, block.points_a_line()),
        map_(grid_, block),
        derivatives_(grid_),
        basis_(GridBasis<double>::of_nodes(grid_, *block.element)),
        flow_(grid_, block.nshl, map_, derivatives_, basis_),
        scalar_(grid_, block.nshl, map_, derivatives_, basis_),
        sites_(grid_.size()),
        weights_(grid_.size()),
        velocity_(grid_.size()),
        rows_{block.shape, 0, block.nshl,
              std::vector<LocalIndex>(flat(block.nshl, ElementBlock::padding))} {}

  void add_terms(const PlaneBlock& block, const PlaneFlow& equation, const SampledTables& tables,
                 double* source, double* flux) override {
    add_all_samples(block, equation, tables, source, flux);
  }
  void add_terms(const PlaneBlock& block, const PlaneScalar& equation, const SampledTables& tables,
                 double* source, double* flux) override {
    add_all_samples(block, equation, tables, source, flux);
  }
  void add_tangent(const PlaneBlock& block, const PlaneFlow& equation, const SampledTables& tables,
                   double shift, const PolynomialTarget& target) override {
    add_polynomial(block, equation, tables, shift, target);
  }
  void add_tangent(const PlaneBlock& block, const PlaneScalar& equation,
                   const SampledTables& tables, double shift,
                   const PolynomialTarget& target) override {
    add_polynomial(block, equation, tables, shift, target);
  }

  double measure(const PlaneBlock& where, const SampledTables& tables,
                 std::span<double> squares) override {
    double fastest = 0;
    for (int first = 0; first < where.block->npro; first += lanes) {
      set_batch(where, first, tables);
      for (int s = 0; s < count(tables.samples); ++s) {
        load_velocity(tables.values + flat(s, 4));
        Real square{};
        for (int q = 0; q < grid_.size(); ++q) {
          const Vector<Real, 3> u = head<3>(velocity_[q]);
          square += weights_[q] * dot(u, u);
          const Real rate = squared_length(u, site(q, s, tables.samples[s]).metric);
          fastest = std::max(fastest, simd::largest(rate));
        }
        squares[s] += simd::sum(square, std::min(lanes, where.block->npro - first));
      }
    }
    return fastest;
  }

 private:
  PlaneField<4>& field_of(const PlaneFlow& /*equation*/) { return flow_; }
  PlaneField<1>& field_of(const PlaneScalar& /*equation*/) { return scalar_; }

  void set_batch(const PlaneBlock& where, int first, const SampledTables& tables) {
    const HighOrderBlock& block = *where.block;
    rows_.npro = std::min(lanes, block.npro - first);
    for (int a = 0; a < block.nshl; ++a) {
      for (int lane = 0; lane < lanes; ++lane)
        rows_.connectivity[flat(a, rows_.stride(), lane)] =
            block.ien(first + lane, a) * count(tables.samples);
    }
    map_.set(block, first, derivatives_);
    for (int q = 0; q < grid_.size(); ++q) {
      const PointPlace place{block.stride(), first, q};
      const Real radius = place.of<Real>({where.radii, 1});
      const Tensor<Real, 2> metric = map_.metric(q);
      sites_[q] = {PlaneFrame<Real>::at(radius, where.radii != nullptr),
                   tensor_of<3>([&](int i, int j) {
                     return i < 2 && j < 2 ? metric[i % 2][j % 2] : Real{};
                   }),
                   place, Real{}};
      weights_[q] = radius * map_[q].weight;
    }
  }

  [[nodiscard]] PlaneSite<Real> site(int q, int s, const Sample& sample) const {
    PlaneSite<Real> site = sites_[q];
    site.metric[2][2] = sample.metric * site.frame.scale * site.frame.scale;
    site.place.q += s * grid_.size();
    return site;
  }

  void load_velocity(const double* table) {
    gather_rows(rows_, 0, table, 4, flow_.local()[0].data());
    basis_.interpolate(flow_.local()[0].data(), velocity_[0].data(), 4);
  }

  template <typename Equation>
  void load(const Equation& equation, const SampledTables& tables, int s) {
    if (tables.velocity != nullptr) load_velocity(tables.velocity + flat(s, 4));
    field_of(equation).load(rows_, tables, s);
  }

  [[nodiscard]] static PlaneTerms<Real, 4> terms(const PlaneFlow& equation,
                                                 const PlanePoint<Real, 4>& at,
                                                 const PlaneSite<Real>& site, int /*q*/) {
    return equation(at, site);
  }
  [[nodiscard]] PlaneTerms<Real, 1> terms(const PlaneScalar& equation,
                                          const PlanePoint<Real, 1>& at,
                                          const PlaneSite<Real>& site, int q) const {
    return equation(at, site, head<3>(velocity_[q]));
  }

  [[gnu::flatten, nodiscard]] PlaneTerms<Real, 4> change_of_terms(const PlaneFlow& equation,
                                                                  const PlanePoint<Real, 4>& at,
                                                                  const PlanePoint<Real, 4>& change,
                                                                  PlaneSite<Real> site,
                                                                  int q) const {
    site.stirring =
        sum_of<3>([&](int i) { return velocity_[q][i] * velocity_[q][i] * site.metric[i][i]; });
    return slope_of(equation(PlanePoint<Dual<Real>, 4>{with_slope(at.rows, change.rows)}, site));
  }
  [[nodiscard]] PlaneTerms<Real, 1> change_of_terms(PlaneScalar equation,
                                                    const PlanePoint<Real, 1>& /*at*/,
                                                    const PlanePoint<Real, 1>& change,
                                                    const PlaneSite<Real>& site, int q) const {
    equation.data.source = {};
    return terms(equation, change, site, q);
  }

  template <typename Equation>
  [[gnu::flatten]] void set_terms(const Equation equation, int s, const Sample& sample) {
    auto& field = field_of(equation);
    for (int q = 0; q < grid_.size(); ++q)
      field.set_terms(q, terms(equation, field[q], site(q, s, sample), q),
                      sample.weight * weights_[q]);
  }

  template <typename Equation>
  void add_all_samples(const PlaneBlock& where, const Equation& equation,
                       const SampledTables& tables, double* source, double* flux) {
    const HighOrderBlock& block = *where.block;
    auto& field = field_of(equation);
    for (int first = 0; first < block.npro; first += lanes) {
      set_batch(where, first, tables);
      for (int s = 0; s < count(tables.samples); ++s) {
        if (tables.samples[s].end != 0) continue;
        load(equation, tables, s);
        set_terms(equation, s, tables.samples[s]);
        const std::size_t offset = flat(s, Equation::width);
        add_rows(rows_, 0, field.integrate_source(), Equation::width, source + offset);
        add_rows(rows_, 0, field.integrate_flux(), Equation::width, flux + offset);
      }
    }
  }

  template <typename Equation>
  Jacobian<Equation::width> jacobian(const Equation& equation, const Sample& sample, double shift,
                                     int q) {
    using Point = PlanePoint<Real, Equation::width>;
    const Point at = field_of(equation)[q];
    Jacobian<Equation::width> result{};
    for (int part = 0; part < count(result); ++part) {
      for (int c = 0; c < int{Equation::width}; ++c) {
        Point change{};
        change[part][c] += 1;
        if (part == Point::value) change[Point::inertia][c] += shift * equation.mass(c);
        result[part][c] = change_of_terms(equation, at, change, site(q, 0, sample), q);
      }
    }
    return result;
  }

  /// The terms that have this power of s, for column c of a function that is `trial` at the points.
  /// A test function's derivative by z brings −s.
  template <std::size_t Width>
  [[gnu::flatten]] void set_power(PlaneField<Width>& field,
                                  const std::vector<Jacobian<Width>>& jacobians,
                                  const std::vector<PlanePoint<Real, 1>>& trial, int c, int power) {
    using Point = PlanePoint<Real, Width>;
    for (int q = 0; q < grid_.size(); ++q) {
      const auto through = [&](int part, int of_trial) {
        return trial[q][of_trial][0] * jacobians[q][part][c];
      };
      const auto of_trial_power = [&](int m) {
        if (m == 1 || m == 2) return through(Point::by_z + m - 1, Point::value);
        if (m != 0) return PlaneTerms<Real, Width>{};
        return through(Point::value, Point::value) + through(Point::by_x, Point::by_x) +
               through(Point::by_y, Point::by_y) + through(Point::laplacian, Point::laplacian);
      };
      PlaneTerms<Real, Width> sum = of_trial_power(power);
      sum[0] = sum[0] - of_trial_power(power - 1)[3];
      field.set_terms(q, sum, weights_[q]);
    }
  }

  /// Basis function b at the points. A Laplacian that comes from the nodes is left out.
  std::vector<PlanePoint<Real, 1>> trial_function(int b, bool has_own_laplacian) {
    std::ranges::fill(scalar_.local(), Vector<Real, 1>{});
    scalar_.local()[b][0] += 1;
    scalar_.set_values();
    if (has_own_laplacian) scalar_.set_own_laplacian();
    std::vector<PlanePoint<Real, 1>> points;
    for (int q = 0; q < grid_.size(); ++q) {
      PlanePoint<Real, 1>& point = points.emplace_back(scalar_[q]);
      if (!has_own_laplacian) point[point.laplacian] = {};
    }
    return points;
  }

  template <typename Equation>
  void add_polynomial(const PlaneBlock& where, const Equation& equation,
                      const SampledTables& tables, double shift, const PolynomialTarget& target) {
    constexpr int width = Equation::width;
    const HighOrderBlock& block = *where.block;
    auto& field = field_of(equation);
    std::vector<Jacobian<width>> jacobians(grid_.size());
    for (int first = 0; first < block.npro; first += lanes) {
      set_batch(where, first, tables);
      load(equation, tables, 0);
      for (int q = 0; q < grid_.size(); ++q)
        jacobians[q] = jacobian(equation, tables.samples[0], shift, q);
      for (int b = 0; b < block.nshl; ++b) {
        const auto trial = trial_function(b, tables.laplacian == nullptr);
        for (int column = 0; column < mode_powers * width; ++column) {
          set_power(field, jacobians, trial, column % width, column / width);
          scatter<width>(field.integrate_source(), block, first, b, column, target);
        }
      }
    }
  }

  template <int Width>
  static void scatter(const Real* sums, const ElementBlock& block, int first, int b, int column,
                      const PolynomialTarget& target) {
    for (int a = 0; a < block.nshl; ++a) {
      const LocalIndex* entries =
          &target.entries[flat((b * block.nshl) + a, block.stride(), first)];
      for (int lane = 0; lane < std::min(lanes, block.npro - first); ++lane) {
        MatrixValue* const values =
            target.values + flat(entries[lane], mode_powers * Width * Width, column * Width);
        for (int i = 0; i < Width; ++i)
          values[i] += static_cast<MatrixValue>(sums[flat(a, Width, i)][lane]);
      }
    }
  }

  GaussGrid grid_;
  GridMap<2> map_;
  GridDerivatives<double> derivatives_;
  GridBasis<double> basis_;
  PlaneField<4> flow_;
  PlaneField<1> scalar_;
  std::vector<PlaneSite<Real>> sites_;
  std::vector<Real> weights_;  ///< with the radius, and without dz
  std::vector<Vector<Real, 4>> velocity_;
  ElementBlock rows_;  ///< the batch, with the row of each node's first sample
};

}  // namespace
}  // namespace kernel

std::unique_ptr<PlaneCells> make_plane_cells(const HighOrderBlock& block) {
  return std::make_unique<kernel::GridPlaneCells>(block);
}

}  // namespace rotini
