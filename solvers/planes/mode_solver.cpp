#include "solvers/planes/mode_solver.hpp"

namespace rotini {
namespace {

/// c = a b, by columns.
void multiply(const ComplexValue* a, const ComplexValue* b, int size, ComplexValue* c) {
  std::array<ComplexValue, 16> product{};
  for (int k = 0; k < size * size; ++k) {
    for (int n = 0; n < size; ++n)
      product[k] += a[flat(n, size, k % size)] * b[flat(k / size, size, n)];
  }
  std::copy_n(product.begin(), size * size, c);
}

/// For a table of so many parts a node. What the transform has leaked from the first would grow in
/// GMRES's differences, and take a flow that does not change with z off its planes.
void drop_round_off(std::span<double> parts, int size) {
  for (std::size_t first = 0; first < parts.size(); first += size) {
    for (double& part : parts.subspan(first + 1, size - 1))
      part = std::abs(part) < 1e-14 * std::abs(parts[first]) ? 0 : part;
  }
}

}  // namespace

ModeSolver::ModeSolver(const ModeMatrices& matrices, ModeBasis basis, int first_column)
    : matrices_(&matrices), basis_(std::move(basis)), first_column_(first_column) {
  for (const PlaneMap& functions : basis_.columns) to_planes_.push_back(functions.transposed());
  const Communicator& comm = matrices.space().comm();
  for (int mode = comm.rank(); mode < count(basis_.wavenumbers); mode += comm.size()) {
    if (pattern_ == nullptr) pattern_ = std::make_unique<BlockPattern>(matrices.graph(), width());
    modes_.push_back({basis_.wavenumbers[mode], ComplexFactors(*pattern_), {}});
  }
}

ModeSolver::Block ModeSolver::projector(const ModeNode& node, double wavenumber) const {
  const int size = width();
  Block result{};
  for (int k = 0; k < size * size; ++k) {
    const int i = first_column_ + (k % size);
    const int j = first_column_ + (k / size);
    const double identity = i == j ? 1 : 0;
    result[k] = static_cast<MatrixValue>(i < 3 && j < 3 ? node.projector[i][j] : identity);
  }
  if (!node.is_on_axis) return result;

  // Scalars have only mode 0 on the axis. Of v ± i w, the sum has no mode there, and the difference
  // has mode 1.
  Block regular{};
  const auto harmonic = std::lround(wavenumber);
  if (harmonic == 0) regular[0] = regular[(size * size) - 1] = 1;
  if (harmonic == 1 && size == 4) {
    regular[flat(1, size, 1)] = regular[flat(2, size, 2)] = 0.5;
    regular[flat(1, size, 2)] = {0, 0.5};
    regular[flat(2, size, 1)] = {0, -0.5};
  }
  multiply(regular.data(), result.data(), size, result.data());
  return result;
}

std::vector<ComplexValue> ModeSolver::values_of(double wavenumber) const {
  const int size = width();
  const auto k = static_cast<MatrixValue>(wavenumber);
  std::vector<ComplexValue> values;
  values.reserve(pattern_->rows.size());
  for (LocalIndex edge = 0; edge < count(matrices_->graph().targets); ++edge) {
    for (int j = first_column_; j < first_column_ + size; ++j) {
      for (int i = first_column_; i < first_column_ + size; ++i) {
        const auto term = [&](int power) {
          return matrices_->whole_block(edge, power)[flat(j, matrices_->width(), i)];
        };
        values.emplace_back(term(0) - (k * k * term(2)), k * (term(1) - (k * k * term(3))));
      }
    }
  }
  return values;
}

void ModeSolver::constrain(const std::vector<ModeNode>& nodes, double wavenumber,
                           std::span<ComplexValue> values) const {
  const Graph& graph = matrices_->graph();
  const int size = width();
  const auto block = [&](LocalIndex row, LocalIndex column) {
    return &values[flat(graph.edge(row, column), size * size)];
  };
  std::vector<MatrixValue> diagonals;
  for (LocalIndex node = 0; node < graph.rows(); ++node) {
    ComplexValue* const own = block(node, node);
    for (int c = 0; c < size; ++c) {
      ComplexValue& diagonal = own[flat(c, size, c)];
      const double drift = first_column_ + c < 3 ? nodes[node].drift * wavenumber : 0;
      diagonal += (singular_shift * std::abs(diagonal)) +
                  static_cast<MatrixValue>(nodes[node].added[first_column_ + c] + drift);
    }
    diagonals.push_back(std::abs(own[0]));
    diagonals.push_back(std::abs(own[(size * size) - 1]));
  }
  for (LocalIndex node = 0; node < graph.rows(); ++node) {
    if (!nodes[node].is_on_axis && nodes[node].projector == Mat3::identity()) continue;
    const Block free = projector(nodes[node], wavenumber);
    for (const LocalIndex other : graph[node]) {
      multiply(free.data(), block(node, other), size, block(node, other));
      multiply(block(other, node), free.data(), size, block(other, node));
    }
    // The directions that this empties get a diagonal: the velocity's, or the pressure's.
    for (int k = 0; k < size * size; ++k) {
      const MatrixValue identity = k % size == k / size ? 1 : 0;
      block(node, node)[k] +=
          diagonals[flat(node, 2, k % size == 3 ? 1 : 0)] * (identity - free[k]);
    }
  }
}

void ModeSolver::scale(std::span<ComplexValue> values, Mode& mode) const {
  const Graph& graph = matrices_->graph();
  const int size = width();
  mode.scales.clear();
  for (LocalIndex node = 0; node < graph.rows(); ++node) {
    const ComplexValue* const own = &values[flat(graph.edge(node, node), size * size)];
    for (int c = 0; c < size; ++c)
      mode.scales.push_back(1 / std::sqrt(std::abs(own[flat(c, size, c)]) + 1e-35F));
  }
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] *= mode.scales[pattern_->rows[k] - 1] * mode.scales[pattern_->columns[k] - 1];
}

void ModeSolver::factor(std::vector<ModeNode> nodes, bool pressure_floats) {
  nodes = matrices_->collect(std::move(nodes));
  for (Mode& mode : modes_) {
    std::vector<ComplexValue> values = values_of(mode.wavenumber);
    // For a load that is in balance, a spring at one node only picks the level.
    if (pressure_floats && mode.wavenumber == 0) values[(width() * width()) - 1] *= 2;
    constrain(nodes, mode.wavenumber, values);
    scale(values, mode);
    const auto is_finite = [](ComplexValue value) {
      return std::isfinite(value.real() + value.imag());
    };
    mode.is_sound = std::ranges::all_of(values, is_finite) && mode.factors.factor(values);
  }
}

void ModeSolver::solve_own_modes(PerRank<double>& amplitudes) {
  const std::span<const LocalIndex> first_nodes = matrices_->first_nodes();
  std::vector<ComplexValue> vector(modes_.empty() ? 0 : flat(first_nodes.back(), width()));
  for (int m = 0; Mode & mode : modes_) {
    const auto for_each = [&](const auto& visit) {
      for (int rank = 0; rank < count(amplitudes); ++rank) {
        const std::size_t first = flat(first_nodes[rank], width());
        const std::size_t size = flat(first_nodes[rank + 1], width()) - first;
        for (std::size_t i = 0; i < size; ++i)
          visit(&amplitudes[rank][2 * ((m * size) + i)], vector[first + i], mode.scales[first + i]);
      }
    };
    for_each([](const double* parts, ComplexValue& entry, double factor) {
      entry = {static_cast<MatrixValue>(factor * parts[0]),
               static_cast<MatrixValue>(factor * parts[1])};
    });
    // Without factors the diagonal serves, and the step fails or goes on as GMRES fares.
    if (mode.is_sound && std::ranges::count(vector, ComplexValue()) < std::ssize(vector))
      mode.factors.solve(vector);
    for_each([](double* parts, const ComplexValue& entry, double factor) {
      parts[0] = factor * entry.real();
      parts[1] = factor * entry.imag();
    });
    ++m;
  }
}

void ModeSolver::add_solution(std::span<const double> residual, std::span<double> out) {
  const Communicator& comm = matrices_->space().comm();
  const LocalIndex nodes = matrices_->space().owned_nodes();
  const int modes = count(basis_.wavenumbers);
  const int stride = matrices_->width();
  PerRank<double> amplitudes(comm.size());
  for (int mode = 0; mode < modes; ++mode) {
    std::vector<double>& list = amplitudes[mode % comm.size()];
    list.resize(list.size() + flat(nodes, 2 * width()));
  }
  std::vector<double> column(flat(nodes, basis_.columns[0].inputs));
  std::vector<double> parts(flat(nodes, 2 * modes));
  const auto for_each_part = [&](int c, const auto& visit) {
    for (int k = 0; k < 2 * modes; ++k) {
      // NOLINTNEXTLINE(misc-const-correctness): one of the visitors writes through it
      double* const list = amplitudes[k / 2 % comm.size()].data() +
                           (2 * flat(k / 2 / comm.size() * nodes, width(), c)) + (k % 2);
      for (LocalIndex node = 0; node < nodes; ++node)
        visit(parts[flat(node, 2 * modes, k)], list[flat(node, 2 * width())]);
    }
  };

  for (int c = 0; c < width(); ++c) {
    for (LocalIndex row = 0; row < count(column); ++row)
      column[row] = residual[flat(row, stride, first_column_ + c)];
    std::ranges::fill(parts, 0);
    basis_.columns[c].add(column, 1, parts);
    drop_round_off(parts, 2 * modes);
    for_each_part(c, [](double part, double& sent) { sent = part; });
  }
  if (comm.size() > 1) amplitudes = comm.exchange(amplitudes);
  solve_own_modes(amplitudes);
  if (comm.size() > 1) amplitudes = comm.exchange(amplitudes);
  for (int c = 0; c < width(); ++c) {
    for_each_part(c, [](double& part, double received) { part = received; });
    std::ranges::fill(column, 0);
    to_planes_[c].add(parts, 1, column);
    for (LocalIndex row = 0; row < count(column); ++row)
      out[flat(row, stride, first_column_ + c)] += column[row];
  }
}

}  // namespace rotini
