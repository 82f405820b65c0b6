#pragma once

#include <functional>
#include "phasta_core/support/state.hpp"
#include "solvers/discretization/coefficient.hpp"
#include "solvers/flow/conditions/flow_domain.hpp"
#include "solvers/flow/terms/flow_subscales.hpp"
#include "time_integration/implicit_system.hpp"

namespace rotini {

/// The element loops of one order, over all blocks and ranks. They know nothing of the essential
/// conditions. A state is given by its coefficients unless it is called `values`, and a residual
/// has the Lagrange functions of the nodes as its test functions. Calls are collective, but for
/// `face_terms`.
class FlowTerms {
 public:
  /// The domain and the settings must outlive this.
  FlowTerms(FlowDomain& domain, const FlowSettings& settings)
      : domain_(&domain), settings_(&settings) {}
  FlowTerms(const FlowTerms&) = delete;
  FlowTerms& operator=(const FlowTerms&) = delete;
  virtual ~FlowTerms() = default;

  /// Fills the owned rows. Returns the values of the stage's state, which stay valid until the next
  /// call.
  virtual std::span<const double> assemble_residual(const Stage& stage,
                                                    std::span<double> residual) = 0;

  /// For `face_terms`.
  virtual void set_time_of_loads(double time) = 0;
  /// Adds this rank's terms on one patch to a table: these, or else those of its natural condition.
  /// Returns ∫ t dΓ.
  virtual Vec3 face_terms(int patch, const std::optional<FaceTerms>& terms,
                          std::span<const double> values, std::span<double> sums) const = 0;

  [[nodiscard]] virtual FlowMeasures measure(std::span<const double> state) const = 0;
  /// Vorticity and the Q-criterion as a nodal table of `vortex_width` columns.
  [[nodiscard]] virtual std::vector<double> vortex_fields(std::span<const double> values) const;

  /// The residual of a uniform ρ a − f, as [node][d].
  [[nodiscard]] virtual std::vector<double> uniform_load(const Vec3& inertia) const;
  /// Whether they have `FlowDomain::added_viscosity`.
  [[nodiscard]] virtual bool take_added_viscosity() const { return false; }
  /// Adds any unknowns that the marcher does not hold.
  virtual void add_state(State& /*state*/) {}

  /// The next assembly writes `FlowInput::drift` there, unless it is null.
  void write_drift_once(PointVectors* drift) { drift_ = drift; }

  /// The coefficients of order 1.
  [[nodiscard]] FlowCoefficients coefficients(const Stage& stage = {}) const;
  /// The subscales at the points of these loops' own blocks.
  [[nodiscard]] FlowSubscales& subscales() { return subscales_; }
  [[nodiscard]] FlowDomain& domain() const { return *domain_; }

 protected:
  [[nodiscard]] const FlowSettings& settings() const { return *settings_; }

  /// From now on `force_of` gives the body force and the weight there, per unit volume.
  void sample_force(SampledCoefficient::Place place);
  /// Where an assembly writes the drift of block b, which has so many points a cell. Null for
  /// nowhere.
  [[nodiscard]] double* drift_of(int b, const ElementBlock& block, int points) const;
  /// The force on one block, or at the nodes. Empty if there is none.
  [[nodiscard]] std::span<const double> force_of(int block = 0) const {
    return force_ ? force_->table(block) : std::span<const double>();
  }
  void set_time_of_force(double time) {
    if (force_) force_->set_time(time);
  }
  /// Ends an assembly: adds the domain's surface loads, and sums over the ranks.
  void finish_assembly(std::span<const double> values, std::span<double> residual,
                       BlockMatrix* tangent) const;
  [[nodiscard]] FlowMeasures over_all_ranks(const FlowMeasures& own) const;

 private:
  FlowDomain* domain_;
  const FlowSettings* settings_;
  std::optional<SampledCoefficient> force_;
  PointVectors* drift_ = nullptr;
  FlowSubscales subscales_;
};

/// The terms of the domain's order and elements. Collective.
std::unique_ptr<FlowTerms> make_flow_terms(FlowDomain& domain, const FlowSettings& settings);

}  // namespace rotini
