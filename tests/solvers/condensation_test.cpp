// The elements with bubbles against a plain solver that condenses nothing. It has its own basis,
// all unknowns in one dense matrix, and Picard's iteration. Only the quadrature rule is shared.

#include <bit>
#include <map>

#include "phasta_core/algebra/dense.hpp"
#include "phasta_core/basis/cell_map.hpp"
#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

constexpr double viscosity = 0.3;
constexpr double step = 0.5;

Vec3 force_at(const Vec3& x) { return {4 * x[1], x[0] - 1, 0}; }

/// One backward Euler step from rest, with walls all round but for a free side at x = 1. Each
/// function is the product of the barycentric coordinates of some vertices.
class Uncondensed {
 public:
  Uncondensed(const Mesh& mesh, bool is_quadratic)
      : mesh_(&mesh), d_(mesh.dimension), is_quadratic_(is_quadratic) {
    for (unsigned set = 1; set < 1U << (d_ + 1); ++set) {
      if (is_quadratic || std::has_single_bit(set) || std::popcount(set) == d_ + 1)
        sets_.push_back(set);
    }
    for (const Cell& cell : mesh.cells) {
      for (const unsigned set : sets_)
        functions_.try_emplace(vertices_of(cell, set), count(functions_));
    }
    pressures_ = count(functions_) * d_;
    solution_.resize(pressures_ +
                     (is_quadratic ? count(mesh.cells) * (d_ + 1) : count(mesh.points)));
    for (int iteration = 0; iteration < 14; ++iteration) iterate();
  }

  [[nodiscard]] Vec3 velocity(LocalIndex cell, const Vec3& point) const {
    Vec3 sum;
    for (const Function& each : functions_at(cell, point))
      sum += each.value * load_vector(solution_, each.index, d_, d_);
    return sum;
  }

  [[nodiscard]] double pressure(LocalIndex cell, const Vec3& point) const {
    double sum = 0;
    for (int m = 0; m <= d_; ++m)
      sum += vertex_modes(mesh_->cells[cell].shape, point).value[m] *
             solution_[pressure_index(cell, m)];
    return sum;
  }

 private:
  struct Function {
    int index = 0;
    double value = 1;
    Vec3 gradient;
  };

  [[nodiscard]] std::vector<LocalIndex> vertices_of(const Cell& cell, unsigned set) const {
    std::vector<LocalIndex> vertices;
    for (int a = 0; a <= d_; ++a) {
      if ((set >> a & 1U) != 0) vertices.push_back(cell.vertices[a]);
    }
    std::ranges::sort(vertices);
    return vertices;
  }

  [[nodiscard]] int pressure_index(LocalIndex cell, int m) const {
    return pressures_ + (is_quadratic_ ? (cell * (d_ + 1)) + m : mesh_->cells[cell].vertices[m]);
  }

  /// The cell's bubble is the last.
  [[nodiscard]] std::vector<Function> functions_at(LocalIndex index, const Vec3& point) const {
    const Cell& cell = mesh_->cells[index];
    const VertexModes modes = vertex_modes(cell.shape, point);
    const Mat3 to_space = transposed(inverse(CellMap(*mesh_, index)(point).jacobian));
    std::vector<Function> all;
    for (const unsigned set : sets_) {
      Function& product = all.emplace_back(Function{functions_.at(vertices_of(cell, set))});
      for (int a = 0; a <= d_; ++a) {
        if ((set >> a & 1U) == 0) continue;
        product.gradient =
            modes.value[a] * product.gradient + product.value * (to_space * modes.gradient[a]);
        product.value *= modes.value[a];
      }
    }
    return all;
  }

  void add_point(LocalIndex cell, const QuadraturePoint& at, const Submatrix& matrix,
                 std::vector<double>& load) const {
    const auto [position, jacobian] = CellMap(*mesh_, cell)(at.point);
    const double weight = at.weight * determinant(jacobian);
    const std::vector<Function> all = functions_at(cell, at.point);
    const Vec3 carrier = velocity(cell, at.point) -
                         all.back().value * load_vector(solution_, all.back().index, d_, d_);
    for (int k = 0; k < count(all) * d_; ++k) {
      const Function& w = all[k / d_];
      const int i = k % d_;
      const int row = (w.index * d_) + i;
      load[row] += weight * w.value * force_at(position)[i];
      for (const Function& u : all) {
        matrix(row, (u.index * d_) + i) +=
            weight * (w.value * (u.value / step + dot(carrier, u.gradient)) +
                      viscosity * dot(w.gradient, u.gradient));
        for (int j = 0; j < d_; ++j)
          matrix(row, (u.index * d_) + j) += weight * viscosity * w.gradient[j] * u.gradient[i];
      }
      for (int m = 0; m <= d_; ++m) {
        const double moment =
            weight * vertex_modes(mesh_->cells[cell].shape, at.point).value[m] * w.gradient[i];
        matrix(row, pressure_index(cell, m)) -= moment;
        matrix(pressure_index(cell, m), row) += moment;
      }
    }
  }

  [[nodiscard]] bool is_on_wall(const std::vector<LocalIndex>& vertices) const {
    for (int side = 0; side < 2 * d_; ++side) {
      if (side != 1 && std::ranges::all_of(vertices, [&](LocalIndex vertex) {
            return mesh_->points[vertex][side / 2] == side % 2;
          }))
        return true;
    }
    return false;
  }

  void iterate() {
    const int size = count(solution_);
    std::vector<double> entries(flat(size, size));
    const Submatrix matrix{entries.data(), size, size, size};
    std::vector<double> load(size);
    for (LocalIndex cell = 0; cell < count(mesh_->cells); ++cell) {
      for (const QuadraturePoint& point : sextic_rule(mesh_->cells[cell].shape))
        add_point(cell, point, matrix, load);
    }
    for (const auto& [vertices, index] : functions_) {
      for (int row = index * d_; is_on_wall(vertices) && row < (index + 1) * d_; ++row) {
        for (int column = 0; column < size; ++column) matrix(row, column) = row == column ? 1 : 0;
        load[row] = 0;
      }
    }
    ASSERT_TRUE(invert(entries, size));
    add_product(1, matrix, {load.data(), size, 1, size}, 0, {solution_.data(), size, 1, size});
  }

  const Mesh* mesh_;
  int d_;
  bool is_quadratic_;
  std::vector<unsigned> sets_;
  std::map<std::vector<LocalIndex>, int> functions_;
  int pressures_ = 0;
  std::vector<double> solution_;
};

using Condensation = MethodTest;
INSTANTIATE_TEST_SUITE_P(Bubbles, Condensation,
                         testing::Values(MethodOnShape{"mini", Shape::triangle},
                                         MethodOnShape{"mini", Shape::tetrahedron},
                                         MethodOnShape{"crouzeix-raviart", Shape::triangle},
                                         MethodOnShape{"crouzeix-raviart", Shape::tetrahedron}),
                         MethodTest::name_of);

TEST_P(Condensation, GivesTheSolutionOfTheWholeSystem) {
  const Mesh mesh = distorted_box(shape(), dimension() == 2 ? 4 : 2);
  const Uncondensed whole(mesh, is_quadratic());
  Simulation flow(
      mesh, method() + fmt::format(R"(
    time = {{ scheme = "backward-euler", step = {0}, end = {0} }}
    solver = {{ tolerance = 1e-13, max_correctors = 30 }}
    fluid = {{ viscosity = {1}, body_force = {2} }}
    boundary.default.type = "wall"
    boundary.xmax = {{ type = "traction", traction = {3} }})",
                                   step, viscosity, vector("4*y", "x - 1"), vector("0", "0")));
  const std::vector<NamedField> fields = flow.run().solver().fields({});
  const State state = flow.solver().state();
  const auto gradients = std::ranges::find(state.tables, "pressure_gradient", &State::Table::name);
  ASSERT_EQ(gradients != state.tables.end(), is_quadratic());

  const Space& space = flow.solver().space();
  double fastest = 0;
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    const std::vector<LocalIndex> nodes = space.nodes_of(cell);
    for (int a = 0; const Vec3& point : space.lattice().element(cell).nodes()) {
      const LocalIndex node = nodes[a++];
      fastest = std::max(fastest, norm(fields[0].values[node]));
      EXPECT_LT(norm(fields[0].values[node] - whole.velocity(cell, point)), 1e-12);
      const double pressure =
          !is_quadratic()
              ? fields[1].values[node][0]
              : fields[1].values[nodes.back()][0] +
                    dot(load_vector(*gradients->values, nodes.back(), dimension(), dimension()),
                        space.position(node) - space.position(nodes.back()));
      EXPECT_NEAR(pressure, whole.pressure(cell, point), 1e-10);
    }
  }
  EXPECT_GT(fastest, 0.005);
}

}  // namespace
}  // namespace rotini::test
