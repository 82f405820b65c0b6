#include "solvers/himod/reduced_scalar.hpp"

#include <algorithm>

#include "element_kernels/scalar_kernels.hpp"
#include "solvers/himod/wall_lifting.hpp"

namespace rotini {
namespace {

/// Beyond this, the residual goes through the grid, which takes a few times as long.
constexpr std::size_t most_matrix_bytes = 60'000'000;

std::ranges::minmax_result<double> range_of(const Sampled& samples) {
  return samples.values.empty() ? std::ranges::minmax_result<double>{}
                                : std::ranges::minmax(samples.values);
}

double largest_of(const Sampled& samples) {
  const auto [least, most] = range_of(samples);
  return std::max(-least, most);
}

}  // namespace

ReducedScalar::ReducedScalar(const ChannelProblem& problem, int modes)
    : problem_(&problem),
      space_(problem.space(modes)),
      grid_(SectionGrid::for_integrals(space_)),
      samples_(problem, grid_),
      is_uniform_(!problem.operator_depends_on(0)),
      changes_with_time_(problem.operator_depends_on(3)) {}

void ReducedScalar::fit(SmallMatrix table, std::span<double> row) const {
  std::ranges::fill(row.first(space_.modes()), 0);
  if (space_.lifts) table.add(-1, grid_.values(row, Across::value));
  const SmallMatrix amplitudes = grid_.amplitudes_of(std::move(table));
  std::ranges::copy(amplitudes.values(), row.begin());
}

void ReducedScalar::constrain(double time, std::span<double> state) {
  const double when = problem_->data_depend_on_time() ? time : 0;
  if (given_time_ != when) {
    given_.assign(size(), 0);
    for (int node = 0; space_.lifts && node < axis().nodes(); ++node)
      lift_wall_data(*problem_, space_, axis().section(node), time, row(std::span(given_), node));
    for (int end = 0; end < 2; ++end) {
      const std::optional<Formula>& value = problem_->condition(first_end + end).value;
      if (!value) continue;
      const int node = axis().end_node(end);
      fit(table_of(grid_, axis().section(node), [&](const Vec3& x) { return (*value)(x, time); }),
          row(std::span(given_), node));
    }
    given_time_ = when;
  }
  project(state);
  for (std::size_t i = 0; i < state.size(); ++i) state[i] += given_[i];
}

void ReducedScalar::project(std::span<double> table) const {
  for (int node = 0; node < axis().nodes(); ++node)
    std::ranges::fill(row(table, node).subspan(space_.modes()), 0);
  for (int end = 0; end < 2; ++end) {
    if (problem_->holds_end(end)) std::ranges::fill(row(table, axis().end_node(end)), 0);
  }
}

const SectionMatrices* ReducedScalar::kept_matrices(int site, double time) {
  if (changes_with_time_ && !is_uniform_) return nullptr;
  if (changes_with_time_ && std::exchange(matrices_time_, time) != time) matrices_.clear();
  const int place = is_uniform_ ? 0 : site;
  if (place == count(matrices_) && (place == 0 || matrix_bytes_ < most_matrix_bytes))
    matrix_bytes_ += matrices_.emplace_back(form(site, time).matrices()).bytes();
  return place < count(matrices_) ? &matrices_[place] : nullptr;
}

SmallMatrix ReducedScalar::upwinding(int site, const Stage& stage) {
  const SectionData data = samples_.at_site(site, stage.time);
  const auto [least, most] = range_of(data.velocity[0]);
  const double speed = std::max(-least, most);
  if (speed == 0) return {};
  const double diffusivity = largest_of(data.diffusivity);
  const double reaction = largest_of(data.reaction);
  const double metric = std::pow(2 * axis().order() / axis().cell_length(), 2);
  const double squared_rate =
      std::pow(problem_->settings().discretization.tau_rate(stage.step), 2) +
      (speed * speed * metric) +
      (ScalarCoefficients().tau_diffusive * std::pow(diffusivity * metric, 2));
  // To a mode, diffusion across is a reaction.
  std::vector<double> taus = space_.basis.eigenvalues;
  for (double& tau : taus)
    tau = 1 / std::sqrt(squared_rate + std::pow(reaction + (diffusivity * tau), 2));
  SmallMatrix lengths;
  if (std::min(-least, most) <= 1e-6 * speed) {
    lengths.add(most > -least ? speed : -speed, SmallMatrix::diagonal(taus));
    return lengths;
  }
  // Where the flow goes both ways, each part of the section has its own upstream.
  SmallMatrix table = grid_.weights();
  for (int k = 0; double& value : table.values()) value *= data.velocity[0][k++];
  return SmallMatrix::diagonal(taus) * grid_.matrix(std::move(table), Across::value, Across::value);
}

std::array<SmallMatrix, 3> ReducedScalar::cell_upwinding(int cell, const Stage& stage) {
  std::array<SmallMatrix, 3> lengths;
  const int points = count(axis().rule());
  for (int g = 0; g < points; ++g) lengths[g] = upwinding((cell * points) + g, stage);
  return lengths;
}

std::array<SmallMatrix, 3> ReducedScalar::integrate(
    const CellTerms& terms, const std::array<SmallMatrix, 3>& upwinding) const {
  const std::span<const ChannelAxis::Point> rule = axis().rule();
  std::array<SmallMatrix, 3> sums;
  for (int g = 0; g < count(rule); ++g) {
    SmallMatrix flux = terms[g].flux;
    if (!upwinding[g].is_zero()) {
      // The residual of the 1D equations is source − flux′.
      SmallMatrix strong = terms[g].source;
      for (int h = 0; h < count(rule); ++h) strong.add(-axis().slope_between(g, h), terms[h].flux);
      flux.add_product(1, upwinding[g], strong);
    }
    for (int a = 0; a <= axis().order(); ++a) {
      sums[a].add(rule[g].weight * rule[g].values[a], terms[g].source);
      sums[a].add(rule[g].weight * rule[g].slopes[a], flux);
    }
  }
  return sums;
}

void ReducedScalar::check_fixed_terms(const Stage& stage) {
  std::vector<double> key{problem_->data_depend_on_time() ? stage.time : 0};
  for (int node = 0; space_.lifts && node < axis().nodes(); ++node) {
    for (const std::span<const double> table : {stage.state, stage.rate}) {
      const std::span<const double> walls = row(table, node).subspan(space_.modes());
      key.insert(key.end(), walls.begin(), walls.end());
    }
  }
  if (key == fixed_key_) return;
  fixed_key_ = std::move(key);
  fixed_terms_.assign(axis().sites(), std::nullopt);
}

SectionTerms ReducedScalar::terms_at(int site, const Stage& stage) {
  const int cell = site / count(axis().rule());
  const ChannelAxis::Point& point = axis().rule()[site % count(axis().rule())];
  std::array rows{axis().combine(stage.state, cell, point.values),
                  axis().combine(stage.state, cell, point.slopes),
                  axis().combine(stage.rate, cell, point.values)};
  const SectionField field{rows[0], rows[1], rows[2]};
  const SectionMatrices* const matrices = kept_matrices(site, stage.time);
  if (matrices == nullptr) return form(site, stage.time).terms(field);

  SectionTerms terms = (*matrices)(field, space_.modes());
  std::optional<SectionTerms>& fixed = fixed_terms_[site];
  if (!fixed && space_.lifts) {
    for (std::vector<double>& each : rows) std::fill_n(each.begin(), space_.modes(), 0);
    fixed = form(site, stage.time).terms(field);
  } else if (!fixed) {
    fixed.emplace().source.add(
        -1, grid_.project(loads_of(grid_, samples_.at_site(site, stage.time)), Across::value));
  }
  terms.source.add(1, fixed->source);
  terms.flux.add(1, fixed->flux);
  return terms;
}

std::vector<SmallMatrix> ReducedScalar::residual(const Stage& stage) {
  check_fixed_terms(stage);
  std::vector<SmallMatrix> columns(axis().nodes(), SmallMatrix(space_.modes(), 1));
  const int points = count(axis().rule());
  std::array<SmallMatrix, 3> lengths;
  for (int cell = 0; cell < axis().cells(); ++cell) {
    if (cell == 0 || !is_uniform_) lengths = cell_upwinding(cell, stage);
    CellTerms terms;
    for (int g = 0; g < points; ++g) terms[g] = terms_at((cell * points) + g, stage);
    const std::array<SmallMatrix, 3> sums = integrate(terms, lengths);
    for (int a = 0; a <= axis().order(); ++a)
      columns[flat(cell, axis().order(), a)].add(1, sums[a]);
  }
  for (int end = 0; end < 2; ++end) {
    if (problem_->holds_end(end)) continue;
    const std::span<const double> values = row(stage.state, axis().end_node(end));
    columns[axis().end_node(end)].add(
        1, SectionForm(grid_, samples_.at_end(end, stage.time)).terms({values, values}).source);
  }
  return columns;
}

BlockChain::Cell ReducedScalar::cell_matrix(int cell, const Stage& stage) {
  const std::span<const ChannelAxis::Point> rule = axis().rule();
  std::array<CellTerms, 3> of_nodes;
  for (int g = 0; g < count(rule); ++g) {
    const int site = (cell * count(rule)) + g;
    const SectionMatrices* const kept = kept_matrices(site, stage.time);
    const SectionMatrices own =
        kept == nullptr ? form(site, stage.time).matrices() : SectionMatrices();
    const SectionMatrices& matrices = kept == nullptr ? own : *kept;
    for (int b = 0; b <= axis().order(); ++b) {
      for (const auto part : {&SectionTerms::source, &SectionTerms::flux}) {
        (of_nodes[b][g].*part).add(rule[g].values[b], matrices.of_value.*part);
        (of_nodes[b][g].*part).add(rule[g].slopes[b], matrices.of_slope.*part);
      }
      of_nodes[b][g].source.add(stage.shift * rule[g].values[b], matrices.mass);
    }
  }
  const std::array<SmallMatrix, 3> lengths = cell_upwinding(cell, stage);
  BlockChain::Cell blocks;
  for (int b = 0; b <= axis().order(); ++b) {
    for (int a = 0; SmallMatrix & sum : integrate(of_nodes[b], lengths))
      blocks[a++][b] = std::move(sum);
  }
  return blocks;
}

void ReducedScalar::factor(const Stage& stage) {
  const auto is_same = [](double a, double b) { return std::abs(a - b) <= 1e-10 * std::abs(a); };
  if (factors_ && is_same(stage.shift, factored_.shift) && is_same(stage.step, factored_.step) &&
      (!changes_with_time_ || stage.time == factored_.time))
    return;
  factors_.reset();
  diagonal_.assign(size(), 0);
  BlockChain::Description matrix{axis().cells(), axis().order(), is_uniform_};
  matrix.cell = [&](int cell) {
    BlockChain::Cell blocks = cell_matrix(cell, stage);
    for (int each = cell; each < (is_uniform_ ? axis().cells() : cell + 1); ++each) {
      for (int a = 0; a <= axis().order(); ++a) {
        const std::span<double> sizes = row(std::span(diagonal_), (each * axis().order()) + a);
        for (int k = 0; k < count(sizes); ++k)
          sizes[k] += std::abs(blocks[a][a].on_diagonal(std::min(k, space_.modes() - 1)));
      }
    }
    return blocks;
  };
  for (int end = 0; end < 2; ++end) {
    matrix.is_held[end] = problem_->holds_end(end);
    if (matrix.is_held[end]) continue;
    matrix.at_ends[end] =
        SectionForm(grid_, samples_.at_end(end, stage.time)).matrices().of_value.source;
  }
  factors_.emplace(matrix);
  factored_ = {stage.time, stage.step, stage.shift};
}

void ReducedScalar::solve(std::vector<SmallMatrix>& loads) const {
  if (factors_) factors_->solve(loads);
}

double ReducedScalar::crossing_rate(double time) {
  double speed = 0;
  for (int site = 0; site < (is_uniform_ ? 1 : axis().sites()); ++site)
    speed = std::max(speed, largest_of(samples_.at_site(site, time).velocity[0]));
  return speed * axis().order() / axis().cell_length();
}

double ReducedScalar::memory_estimate() {
  constexpr int vectors = 40;
  constexpr int blocks_in_work = 30;
  const double modes = space_.modes();
  double block = modes;
  double samples = 0;
  // A few sections show whether the modes mix. They do wherever a wall slopes.
  for (const int site : {0, axis().sites() / 2}) {
    const SectionData data = samples_.at_site(site, 0);
    const bool mixes =
        !axis().is_straight() ||
        static_cast<double>(SectionForm(grid_, data).matrices().bytes()) > (8 * modes * modes);
    if (mixes) block = modes * modes;
    samples = 0;
    for (const Sampled& each : {data.diffusivity, data.reaction, data.source, data.velocity[0],
                                data.velocity[1], data.velocity[2]})
      samples += count(each.values);
  }
  const int blocks_a_cell = is_uniform_ ? 1 : axis().order() == 1 ? 3 : 8;
  const double kept =
      is_uniform_ ? 0 : std::min<double>(most_matrix_bytes, 40 * block * axis().sites());
  return kept + (8 * ((block * blocks_a_cell * axis().cells()) + (blocks_in_work * modes * modes) +
                      (samples * axis().sites()) + (vectors * static_cast<double>(size()))));
}

}  // namespace rotini
