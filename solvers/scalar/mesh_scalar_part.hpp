#pragma once

#include "solvers/scalar/scalar_part.hpp"
#include "solvers/scalar/scalar_walls.hpp"

namespace rotini {

/// A scalar on the cells of a mesh. A new kind of scalar derives from this.
class MeshScalarPart : public ScalarPart {
 public:
  /// The settings must outlive this.
  MeshScalarPart(const PartContext& context, const ScalarSettings& scalar);

  [[nodiscard]] NodalSystem& system() final { return system_; }
  [[nodiscard]] double memory_estimate() const override;
  void set_initial(const InitialData& data, std::span<double> state,
                   std::span<double> rate) override;
  void accept(const PartState& now, Moment moment) override;
  [[nodiscard]] std::span<const double> weights_of_mean() const override {
    return domain_->node_integrals();
  }
  void add_state(State& state) override;
  void add_fields(const PartState& now, WantedFields& fields) override;
  /// Adds the mean and the maximum in each zone.
  void add_columns(const PartState& now, Columns& columns) override;
  [[nodiscard]] std::vector<std::string> notices() const override;
  /// Warns of values beyond their bounds, and of unresolved layers on walls.
  [[nodiscard]] std::vector<Warning> warnings(const PartState& now, bool is_solved) override;

 private:
  /// The value that has lain farthest beyond the bounds, in a transient at any step.
  struct Excess {
    double share = 0;  ///< of the range
    double value = 0;
    double bound = 0;
  };

  [[nodiscard]] double mean_of(std::span<const double> values) const final;
  [[nodiscard]] std::vector<double> fluxes(double time, std::span<const double> values) final {
    return system_.patch_fluxes(time, values, reactions_at(time));
  }
  [[nodiscard]] std::vector<double> find_reactions(double /*time*/,
                                                   std::span<const double> /*state*/) final {
    return system_.reactions();
  }
  [[nodiscard]] bool is_open(int patch) const final { return !system_.is_wall(patch); }
  [[nodiscard]] std::vector<BulkSums> bulk_sums(std::span<const double> values) final;
  void note_excess(std::span<const double> values);

  const Domain* domain_;
  std::span<const ZoneSettings> zones_;

  bool has_wall_flux_;
  ScalarSystem system_;
  Excess excess_;
  std::optional<ScalarWalls> walls_;  ///< for the mesh as it lies now
  std::optional<std::vector<FaceQuadrature>>
      open_faces_;  ///< those that are monitored, as they lie now
  std::vector<double> wall_flux_;
};

}  // namespace rotini
