#pragma once

#include "bc/outlet_circuit.hpp"
#include "phasta_core/algebra/krylov.hpp"
#include "phasta_core/space/boundary_geometry.hpp"

namespace rotini {

/// Conditions on integrals aᵀu of the velocity, each met by a load λ a in the residual.
///
/// At a windkessel a = ∫ N n dΓ, and the pressure is λ = P₀ + R aᵀu. For a bulk velocity a = ∫ N e
/// dΩ, the force is −λ, and R is infinite. The tangent is A + Σ R a aᵀ. The solver sees only A, and
/// Woodbury's formula adds the rest, so no R is too large. All calls that are not plain accessors
/// are collective.
class IntegralConditions {
 public:
  /// The flow that they act on. Its tables have a velocity and a pressure at each row of the space.
  struct Flow {
    const Space* space = nullptr;
    const PatchConditions* conditions = nullptr;
    std::function<void(std::span<double> table)> project;  ///< Sᵀ, on the owned rows
    bool is_steady = false;
    bool constraints_vary = false;  ///< in time
  };

  /// Finds the windkessels, from the integrals of each row's function over this rank's faces.
  /// Throws an input error if no flow can pass through one.
  IntegralConditions(Flow flow, std::span<const FaceShare> faces);

  /// Holds the mean velocity over a volume. `loads` are the residual of a unit force along it, as
  /// [row][direction]. Throws an input error if the domain is not periodic in that direction.
  void hold_bulk_velocity(const Vec3& velocity, const Origin& origin, double volume,
                          std::span<const double> loads);

  /// What a patch's windkessel adds to its given pressure, as `set_pressures` left it.
  [[nodiscard]] const std::vector<double>& outlet_pressures() const { return outlet_pressures_; }
  [[nodiscard]] bool empty() const { return terms_.empty(); }
  [[nodiscard]] bool has_outlets() const { return !terms_.empty() && terms_[0].circuit; }
  /// The bulk force per unit volume, as the residual has it.
  [[nodiscard]] Vec3 bulk_force() const { return -force_load_ * bulk_direction_; }
  /// The size of the bulk force that balances the last accepted step.
  [[nodiscard]] double accepted_force() const { return -accepted_load_; }

  /// Starts the circuits from a state's values. Where `pressure_is_given`, they take it up.
  void begin(double time, std::span<const double> values, bool pressure_is_given);
  /// Moves the circuits to the stage of an accepted step, which has these values.
  void accept(double time, std::span<const double> values, double step_end);
  void add_state(State& all);
  /// After a checkpoint of this time. Drops the A⁻¹ a, which are otherwise the start for the next.
  void resume(double time);

  /// Sets the `outlet_pressures`.
  void set_pressures(double time, std::span<const double> values);
  /// Before an evaluation: takes up the force that the last one lacked, or else goes back to the
  /// accepted one.
  void update_force(bool goes_back);

  void accept_tangent(std::span<const double> weights);
  /// Along each a, a residual is R times the error in aᵀu, and would swamp the rest. This scales
  /// that part to the size that the same error has in any other equation.
  void restate(std::span<double> residual, std::span<const double> values);
  /// Takes those parts out of a vector, and returns them.
  std::vector<double> remove_loads(std::span<double> vector) const;

  /// Sets x = −A⁻¹ load.
  using Solve =
      std::function<LinearOutcome(std::span<double> load, std::span<double> x, const LinearGoal&)>;
  /// Solves with the whole tangent, for a restated residual. `multiply` is A.
  LinearOutcome solve(std::span<double> residual, std::span<double> correction,
                      const LinearGoal& goal, const Solve& solve_plain, const LinearMap& multiply);
  /// The force follows the last of those.
  void keep_last_solve();

 private:
  struct Entry {
    LocalIndex row = 0;
    Vec3 integral;  ///< a
    Vec3 load;      ///< Sᵀ a
  };
  struct Term {
    std::vector<Entry> entries;  ///< on the owned rows
    std::vector<int> patches;
    std::vector<FaceShare> faces;  ///< this rank's
    std::optional<OutletCircuit> circuit;
    double compliance = 0;         ///< 1/R
    std::vector<double> response;  ///< A⁻¹ a
  };

  [[nodiscard]] int width() const { return directions_ + 1; }
  /// From a, as [row][direction].
  Term& add_term(std::span<const double> integrals);
  /// Sets each Sᵀ a.
  void find_loads(Term& term) const;
  [[nodiscard]] std::vector<double> integrals_of(std::span<const double> values) const;
  void add_load(double factor, const Term& term, std::span<double> vector) const;
  /// The weighted product of each load with a vector, on this rank.
  [[nodiscard]] std::vector<double> own_products_with(std::span<const double> vector) const;
  /// Adds each 1/R to the diagonal.
  [[nodiscard]] std::vector<double> plus_compliances(std::vector<double> matrix) const;
  [[nodiscard]] double norm_of(std::span<const double> residual) const;
  /// Returns the iterations.
  int update_responses(const Solve& solve_plain, const LinearMap& multiply);

  Flow flow_;
  const Space* space_;
  int directions_;
  std::vector<double> outlet_pressures_;
  std::vector<Vec3> periodic_normals_;  ///< of this rank's faces
  std::vector<Term> terms_;             ///< the outlets, and then any bulk velocity
  bool outlets_fix_pressure_ = false;   ///< whether they are the only open boundaries
  std::span<const double> weights_;
  bool responses_are_current_ = false;
  std::vector<double> overlaps_;   ///< the loads' weighted products; outlets may share nodes
  std::vector<double> couplings_;  ///< aᵀ A⁻¹ a, by columns
  std::vector<double> rest_;

  Vec3 bulk_direction_;
  double bulk_integral_ = 0;
  double force_load_ = 0;   ///< λ
  double excess_load_ = 0;  ///< by which the last residual had too much
  double solved_load_ = 0;  ///< the change that the last solve found
  double accepted_load_ = 0;
};

}  // namespace rotini
