#pragma once

#include "solvers/himod/block_chain.hpp"
#include "solvers/himod/section_samples.hpp"
#include "time_integration/implicit_system.hpp"

namespace rotini {

/// The equations of one scalar with some number of modes. A state has a row of its `SectionSpace`
/// for each node of the axis. No call communicates.
class ReducedScalar {
 public:
  /// The problem must outlive this.
  ReducedScalar(const ChannelProblem& problem, int modes);
  ReducedScalar(const ReducedScalar&) = delete;
  ReducedScalar& operator=(const ReducedScalar&) = delete;

  [[nodiscard]] const ChannelProblem& problem() const { return *problem_; }
  [[nodiscard]] const ChannelAxis& axis() const { return problem_->axis(); }
  [[nodiscard]] const SectionSpace& space() const { return space_; }
  [[nodiscard]] const SectionGrid& grid() const { return grid_; }
  [[nodiscard]] SectionSamples& samples() { return samples_; }
  [[nodiscard]] std::size_t size() const { return flat(axis().nodes(), space_.width()); }
  template <typename T>
  [[nodiscard]] std::span<T> row(std::span<T> state, int node) const {
    return state.subspan(flat(node, space_.width()), space_.width());
  }

  /// Sets the amplitudes of a row, so that with its walls' part it is the projection of a table.
  void fit(SmallMatrix table, std::span<double> row) const;
  /// Sets the walls' parts, and the rows of the held ends.
  void constrain(double time, std::span<double> state);
  /// Empties those.
  void project(std::span<double> table) const;

  /// A column for each node. Those of held ends are reactions.
  [[nodiscard]] std::vector<SmallMatrix> residual(const Stage& stage);
  /// Does nothing if the factors are still those of this stage.
  void factor(const Stage& stage);
  void drop_factors() { factors_.reset(); }
  [[nodiscard]] bool has_factors() const { return factors_.has_value(); }
  void solve(std::vector<SmallMatrix>& loads) const;
  /// The diagonal of the last matrix, with a positive stand-in for the walls' part, in the layout
  /// of a state.
  [[nodiscard]] std::span<const double> diagonal() const { return diagonal_; }

  /// The largest axial speed, over the spacing of the nodes.
  [[nodiscard]] double crossing_rate(double time);
  [[nodiscard]] double memory_estimate();

 private:
  using CellTerms = std::array<SectionTerms, 3>;  ///< at its sites

  [[nodiscard]] SectionForm form(int site, double time) {
    return {grid_, samples_.at_site(site, time)};
  }
  /// Null if they are not worth their memory.
  const SectionMatrices* kept_matrices(int site, double time);
  /// The length δ of the test functions N + δ N′.
  [[nodiscard]] SmallMatrix upwinding(int site, const Stage& stage);
  [[nodiscard]] std::array<SmallMatrix, 3> cell_upwinding(int cell, const Stage& stage);
  [[nodiscard]] std::array<SmallMatrix, 3> integrate(
      const CellTerms& terms, const std::array<SmallMatrix, 3>& upwinding) const;
  [[nodiscard]] SectionTerms terms_at(int site, const Stage& stage);
  void check_fixed_terms(const Stage& stage);
  [[nodiscard]] BlockChain::Cell cell_matrix(int cell, const Stage& stage);

  const ChannelProblem* problem_;
  SectionSpace space_;
  SectionGrid grid_;
  SectionSamples samples_;
  bool is_uniform_;  ///< along the axis
  bool changes_with_time_;

  std::vector<double> given_;  ///< what `constrain` sets
  double given_time_ = NAN;
  std::vector<SectionMatrices> matrices_;  ///< of the first sites
  double matrices_time_ = NAN;
  std::size_t matrix_bytes_ = 0;
  /// At each site, those of the loads and the lifting; and all that they depend on.
  std::vector<std::optional<SectionTerms>> fixed_terms_;
  std::vector<double> fixed_key_;

  std::optional<BlockChain> factors_;
  Stage factored_;  ///< without its state
  std::vector<double> diagonal_;
};

}  // namespace rotini
