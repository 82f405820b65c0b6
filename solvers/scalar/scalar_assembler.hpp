#pragma once

#include <ranges>

#include "bc/scalar_fluxes.hpp"

#include "element_kernels/high_order/scalar_cells.hpp"
#include "solvers/discretization/carrier.hpp"
#include "solvers/discretization/wall_layers.hpp"
#include "solvers/scalar/scalar_checks.hpp"
#include "solvers/scalar/scalar_materials.hpp"
#include "time_integration/implicit_system.hpp"

namespace rotini {

/// The element loops of one scalar, over all blocks and ranks. They know nothing of the essential
/// conditions. All tables hold values at the nodes, and calls are collective.
class ScalarAssembler {
 public:
  /// Adds any published NAME.diffusivity, NAME.reaction and NAME.source to those of the settings.
  /// The arguments must outlive this.
  ScalarAssembler(const Domain& domain, const ProblemSettings& problem,
                  const ScalarSettings& settings, const std::vector<ScalarCondition>& conditions,
                  const Carrier& carrier, FieldStore& fields);

  /// Fills the owned rows of `residual`, and unless it is null the tangent of order 1 on the
  /// space's cells.
  void assemble(const Stage& stage, std::span<double> residual, BlockMatrix* tangent);
  /// Above order 1: sets the owned rows of `out` to the last tangent times `in`, whose ghosts are
  /// up to date.
  void multiply(std::span<const double> in, std::span<double> out);

  /// Discontinuity capturing fades out for jumps that are small beside this.
  void set_range(double range) { range_ = range; }
  /// Drops the diffusivity of capturing from all later assemblies.
  void end_capturing() { captures_ = false; }
  /// The diffusivity of capturing that the next assembly finds then serves all later ones, until
  /// `thaw_capturing`.
  void freeze_capturing() {
    if (!frozen_capturing_) frozen_capturing_.emplace();
  }
  void thaw_capturing() { frozen_capturing_.reset(); }
  /// Turns capturing off, and halves SUPG, in the cells that have a marked node. At a wall both
  /// would add to the wall's flux.
  void spare_cells_at(std::span<const double> is_spared);
  /// What the last step tells of the next: the values that may flow back in at an outlet, and the
  /// stage's ∂s/∂t for capturing.
  void set_known(std::span<const double> values, std::span<const double> rate);
  /// The CFL number of a unit step in the last assembly, on this rank.
  [[nodiscard]] double crossing_rate() const { return std::sqrt(fastest_) / 2; }
  [[nodiscard]] const ScalarMaterials& materials() const { return materials_; }
  /// Under a wall function, what the cells at a node of the wall have in place of their own.
  [[nodiscard]] double wall_diffusivity(LocalIndex node, const Region& region, double time) const;
  /// What the solids' cells and faces added to the owned rows of the last residual. Empty without
  /// solids.
  [[nodiscard]] std::span<const double> solid_residual() const { return solid_residual_; }
  /// ∫ κ ∂s/∂n dΓ of the natural conditions, on this rank's faces of each patch.
  [[nodiscard]] std::vector<double> natural_fluxes(double time, std::span<const double> values);

 private:
  /// The data on the cells and the faces of one order.
  struct Level {
    std::vector<std::vector<SampledCoefficient>> data;  ///< κ, σ and f of each material
    ScalarFluxes fluxes;
    std::vector<std::vector<double>> capturing_shares;  ///< by block, or none if all are one

    void fill(int block, int material, ScalarData& input) const {
      input.diffusivity = data[material][0].of(block);
      input.reaction = data[material][1].of(block);
      input.source = data[material][2].of(block);
      if (!capturing_shares.empty()) input.capturing_share = {capturing_shares[block].data()};
    }
    void set_time(double time, std::span<const double> velocity) {
      for (SampledCoefficient& datum : data | std::views::join) datum.set_time(time);
      fluxes.set_time(time);
      if (!velocity.empty()) fluxes.set_velocity(velocity);
    }
  };

  Level& own_level() { return high_order_ ? *high_order_ : order_one_; }
  [[nodiscard]] Level make_level(const HighOrderSpace* cells,
                                 const std::vector<ScalarCondition>& conditions,
                                 FieldStore& fields) const;
  [[nodiscard]] ScalarData data_for(const Stage& stage) const;
  /// Fills in the data of block b of a level, and returns the table that the block adds to.
  double* prepare_block(const Level& level, int b, const Region& region, ScalarData& input,
                        std::span<double> residual);
  [[nodiscard]] const double* drift_of(int block) const;
  /// Has block b, which has so many points with its padding, write or read its frozen capturing.
  void link_capturing(int b, std::size_t points, ScalarData& input);
  /// The velocity that carries the scalar in a region, as [node][d]. Valid until the next call.
  [[nodiscard]] std::span<const double> velocity_in(const Region& region);
  /// For each material, κ∇s rebuilt at the nodes from its fluid cells alone, as [node][d]. Empty if
  /// the strong residual has none.
  [[nodiscard]] std::vector<std::vector<double>> nodal_fluxes(const Stage& stage,
                                                              ScalarInput input);
  /// The diffusivity, if it is the same in all cells.
  [[nodiscard]] std::optional<double> uniform_diffusivity() const;
  /// Gives a block's cells on a wall function their `wall_diffusivity`, until the next call.
  void follow_wall_laws(const ElementBlock& block, ScalarInput& input) const;
  /// With these tables of vectors. An empty flux is zero.
  void fill_rows(const Stage& stage, std::span<const double> velocity,
                 std::span<const double> flux);
  /// Each loop adds this rank's terms, and returns the largest u·G u.
  double add_order_one(const Stage& stage, std::span<double> residual, BlockMatrix* tangent);
  double add_high_order(const Stage& stage, std::span<double> residual, bool freezes);

  const Domain* domain_;
  const ProblemSettings* problem_;
  const Discretization* method_;
  const ScalarSettings* settings_;

  const Carrier* carrier_;
  ScalarMaterials materials_;
  std::vector<std::vector<double>>
      material_volumes_;  ///< of their fluid cells, if the case has zones
  std::vector<double> zone_velocity_;
  std::vector<double> solid_residual_;
  Level order_one_;
  NodeRows rows_;
  bool captures_ = true;
  std::optional<std::vector<std::vector<double>>> frozen_capturing_;  ///< by block of its own level
  double range_ = 0;
  std::vector<double> known_rate_;
  const Published<WallLayers>* wall_layers_;
  mutable std::vector<double> diffusivities_;
  double time_ = 0;

  double fastest_ = 0;

  std::optional<Level> high_order_;
  std::vector<std::shared_ptr<ScalarCells>> kernels_;  ///< of each block
  std::vector<ScalarCells::Frozen> frozen_;
  double frozen_shift_ = 0;
  std::vector<MatrixValue> low_in_;
  std::vector<MatrixValue> low_out_;
};

}  // namespace rotini
