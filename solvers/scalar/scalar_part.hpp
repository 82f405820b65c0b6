#pragma once

#include "solvers/discretization/coefficient.hpp"
#include "solvers/framework/nodal_part.hpp"
#include "solvers/monitors/monitored_boundaries.hpp"

namespace rotini {

/// What a scalar s reports, whether on a mesh or on planes. With a buoyancy b, it publishes
/// Boussinesq's "body_acceleration" b (s − reference).
class ScalarPart : public NodalPart {
 public:
  [[nodiscard]] PartInfo info() const final {
    return {scalar_->name, 1, space().global_nodes() * space().rows_a_node()};
  }
  void set_initial(const InitialData& data, std::span<double> state,
                   std::span<double> rate) override;
  void publish(const Stage& stage) override;
  void add_fields(const PartState& now, WantedFields& fields) override;
  void add_columns(const PartState& now, Columns& columns) override;
  void add_errors(const PartState& now, std::vector<NamedValue>& errors) const final;

 protected:
  /// `named` is the mesh in which the boundaries have their names. The arguments must outlive this.
  ScalarPart(const PartContext& context, const ScalarSettings& scalar, const Mesh& named);

  [[nodiscard]] const ScalarSettings& scalar() const { return *scalar_; }
  /// The mean over the volume.
  [[nodiscard]] virtual double mean_of(std::span<const double> values) const = 0;
  /// ∫ κ ∂s/∂n dΓ on this rank's faces of each patch.
  [[nodiscard]] virtual std::vector<double> fluxes(double time, std::span<const double> values) = 0;

  /// Whether fluid may cross a patch.
  [[nodiscard]] virtual bool is_open(int patch) const = 0;
  /// On this rank's faces of each patch, or at least of the open ones that are monitored.
  [[nodiscard]] virtual std::vector<BulkSums> bulk_sums(std::span<const double> values) = 0;
  /// At the end of the last step, if there is a flow.
  [[nodiscard]] std::optional<FieldView> flow_velocity() const;
  [[nodiscard]] const MonitoredBoundaries& monitored() const { return monitored_; }

 private:
  const ScalarSettings* scalar_;
  MonitoredBoundaries monitored_;
  const Published<>* flow_;
  std::optional<SampledCoefficient> buoyancy_;
  std::vector<double> acceleration_;  ///< [row][3]
};

}  // namespace rotini
