#pragma once

#include "phasta_core/algebra/weighted_krylov.hpp"
#include "solvers/framework/nodal_system.hpp"
#include "solvers/framework/part.hpp"

namespace rotini {

/// The equations of all parts as one system. A state is each part's table in turn.
///
/// A corrector solves one part after another, each with the newest fields of those before it. Where
/// a part also acts on an earlier one and the exact tangent is asked for, GMRES solves all
/// `NodalSystem`s together, with their own solvers as its preconditioner. Each part's residual
/// counts relative to the size of its own unknowns.
class CoupledSystem final : public ImplicitSystem {
 public:
  struct Member {
    Part* part = nullptr;
    PartSystem* system = nullptr;
    std::size_t first = 0;       ///< in a state
    bool reads_earlier = false;  ///< whether it reads a field of a part before it
    bool feeds_later = false;    ///< whether a part after it reads a field of its own
    bool reads_follower =
        false;         ///< whether one of the parts before it that it reads is a follower
    double scale = 0;  ///< the squared size of its unknowns

    template <typename T>
    [[nodiscard]] std::span<T> of(std::span<T> state) const {
      return state.subspan(first, system->size());
    }
    [[nodiscard]] Stage of(const Stage& stage) const { return stage.part(first, system->size()); }
  };

  /// The parts must outlive this.
  CoupledSystem(const Communicator& comm, std::span<const std::unique_ptr<Part>> parts,
                const FieldStore& fields);

  [[nodiscard]] std::span<const Member> members() const { return members_; }
  [[nodiscard]] std::size_t size() const {
    return members_.back().first + members_.back().system->size();
  }
  /// This system, or else that of a single part which needs no coupling.
  [[nodiscard]] ImplicitSystem& equations();
  /// The time that all parts have taken.
  [[nodiscard]] Effort effort() const;

  [[nodiscard]] StateLayout layout() const override;
  void constrain(double time, std::span<double> state) override;
  void make_admissible(std::span<double> correction) const override;
  [[nodiscard]] Approach approach() const override;
  void set_to_rest(std::span<double> state) override;
  [[nodiscard]] Subscales* subscales() override { return members_[0].system->subscales(); }
  int guess_steady_state(std::span<double> state) override;
  [[nodiscard]] bool has_followers() const override;
  void select(Equations equations) override { selection_ = equations; }
  ResidualSize evaluate(const Stage& stage, const Request& request) override;
  LinearOutcome solve(std::span<double> correction, const LinearGoal& goal) override;
  [[nodiscard]] std::vector<double> inner_products(
      std::span<const std::span<const float>> states) const override;
  [[nodiscard]] StepSize step_size() const override;
  double crossing_rate(std::span<const double> state) override;
  [[nodiscard]] std::string worst_place() const override;

 private:
  /// A member in Newton's system of all, whose vectors have the owned rows of each in turn.
  struct Joined {
    const Member* member = nullptr;
    NodalSystem* system = nullptr;
    std::size_t first_row = 0;

    template <typename T>
    [[nodiscard]] std::span<T> rows(std::span<T> all) const {
      return all.subspan(first_row, system->weights().size());
    }
  };

  [[nodiscard]] std::span<const Member> selected() const;
  /// Zeroes a correction for all members that are not selected.
  void clear_others(std::span<double> correction) const;
  void publish(const Stage& stage);
  void derive();
  /// Takes Picard iterations of the first part alone, and returns their linear iterations.
  int settle_first(std::span<double> state);
  /// Publishes the fields of a part with its share of a correction, for those after it.
  void publish_corrected(const Member& member, std::span<const double> correction);
  /// Sets the scales from the parts' last norms, if they may change.
  void update_scales(bool may_change);
  /// The residual of the first part by its own reference, as if it were solved alone, less what
  /// rounding explains. Otherwise a scalar that changes fast would let a flow stop unconverged.
  [[nodiscard]] double residual_of_first(const PartSystem::Norms& total) const;
  /// Whether a steady solve is nearly done, and most of its residual is in the parts after the
  /// joined ones. Each further step of the flow would disturb those again.
  [[nodiscard]] bool only_followers_lag() const;
  LinearOutcome solve_in_turn(std::span<const Member> parts, std::span<double> correction,
                              const LinearGoal& goal);
  LinearOutcome solve_together(std::span<double> correction, const LinearGoal& goal);
  /// The change in the equations of the first so many parts, by a forward difference.
  void differentiate(std::span<const double> direction, int parts, std::span<double> change);
  void precondition(std::span<const double> in, std::span<double> out);

  Communicator comm_;
  std::vector<Member> members_;
  int leaders_ = 0;  ///< the members up to the last that feeds back; the others follow them
  Equations selection_ = Equations::all;
  std::vector<Joined> joined_;  ///< the leading members that are nodal systems
  bool feeds_back_;             ///< whether any part reads a field of its own or of a later one
  Stage stage_;                 ///< of the last residual
  bool drives_first_ = false;   ///< whether a part with a norm of its own acts on the first
  double lead_of_first_ = HUGE_VAL;  ///< the last residual over `residual_of_first`
  bool is_turbulent_ = false;
  std::optional<double> may_round_for_;  ///< as in the last evaluation's `Request`
  bool together_ = false;
  std::vector<double> moved_;
  int most_inner_iterations_ = 0;  ///< in one solve of a part, as in a `LinearGoal`
  int inner_iterations_ = 0;
  double together_seconds_ = 0;
  std::optional<WeightedKrylov> krylov_;
};

}  // namespace rotini
