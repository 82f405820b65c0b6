#pragma once

#include "solvers/discretization/field_store.hpp"
#include "solvers/framework/part_system.hpp"

namespace rotini {

/// What a part is made with. All of it outlives the part.
struct PartContext {
  const Domain& domain;
  const ProblemSettings& settings;
  FieldStore& fields;
};

struct PartInfo {
  std::string name;  ///< of its tables in a checkpoint; empty for the flow
  int width = 1;     ///< its unknowns at each row of the space
  GlobalIndex unknowns = 0;
};

/// What a part starts from. It may note in the two settings what the marcher must know.
struct InitialData {
  const std::vector<VertexField>& given;  ///< which replace its formulas
  TimeSettings& time;
  CorrectorSettings& correctors;
};

/// One part's view of the marcher.
struct PartState {
  [[nodiscard]] std::span<const double> state() const { return own(marcher->state()); }
  [[nodiscard]] std::span<const double> rate() const { return own(marcher->rate()); }
  [[nodiscard]] std::span<const double> stage_state() const { return own(marcher->stage_state()); }
  [[nodiscard]] std::span<const double> own(std::span<const double> all) const {
    return all.subspan(first, size);
  }

  const Marcher* marcher = nullptr;
  std::size_t first = 0;
  std::size_t size = 0;
  double load_time = 0;  ///< to which pressure, forces and fluxes are reported
};

/// What has just happened to the marcher's state.
enum class Moment : std::uint8_t {
  unchanged,  ///< it is the initial one, or a step has failed
  start,      ///< the marcher has solved for its initial rate
  step,
  restart,  ///< it was restored, or saved
};

/// The fields that `Solver::fields` was asked for, and the two lists that it returns in turn.
struct WantedFields {
  [[nodiscard]] bool has(const char* name) const { return std::ranges::count(names, name) > 0; }
  /// Adds a derived field if it is wanted.
  void offer(const char* name, const FieldView& view) {
    if (has(name)) derived.push_back({name, view});
  }

  const std::vector<std::string>& names;
  std::vector<NamedField> solution;
  std::vector<NamedField> derived;
};

/// The columns of the history, in groups that it has in this order.
struct Columns {
  std::vector<NamedValue> energy;
  std::vector<NamedValue> boundaries;  ///< after the volume, and before the probes
  std::vector<NamedValue> others;
  std::vector<NamedValue> modes;
  std::vector<NamedValue> engineering;  ///< coefficients, the torques of zones, and bulk values
};

/// One set of equations with its state and its output: a flow, a scalar, the motion of the mesh.
///
/// A `MarchedSolver` makes the calls that change a part from its last part to its first, so the
/// mesh is in place before anything on it. Calls that are not plain accessors are collective.
class Part {
 public:
  Part() = default;
  Part(const Part&) = delete;
  Part& operator=(const Part&) = delete;
  virtual ~Part() = default;

  [[nodiscard]] virtual PartInfo info() const = 0;
  [[nodiscard]] virtual PartSystem& system() = 0;
  /// The bytes that it will hold on this rank.
  [[nodiscard]] virtual double memory_estimate() const { return 0; }

  /// Fills its unknowns, which meet its conditions, and their rates. Both are zero before.
  virtual void set_initial(const InitialData& data, std::span<double> state,
                           std::span<double> rate) = 0;
  /// Brings its fields in the `FieldStore` to a stage of its own unknowns.
  virtual void publish(const Stage& /*stage*/) {}
  /// Then, once all parts have done so, those of its fields that follow from theirs too.
  virtual void derive() {}
  /// Keeps what it needs of the last evaluation, which was of these unknowns at this time.
  virtual void record_stage(double /*time*/, std::span<const double> /*state*/, Moment /*moment*/) {
  }
  /// Then brings its output up to date.
  virtual void accept(const PartState& /*now*/, Moment /*moment*/) {}

  /// If another mesh must keep the mean of its unknowns, the integral of each node's function.
  [[nodiscard]] virtual std::span<const double> weights_of_mean() const { return {}; }
  /// Adds what a restart needs. The state has the marcher's tables already.
  virtual void add_state(State& /*state*/) {}
  /// Fits all of that to this run, once it is restored. Returns false if it lacks what
  /// `record_stage` keeps, which the solver then calls at the last state.
  virtual bool take_restored() { return true; }

  virtual void add_fields(const PartState& now, WantedFields& fields) = 0;
  virtual void add_columns(const PartState& /*now*/, Columns& /*columns*/) {}
  virtual void add_errors(const PartState& /*now*/, std::vector<NamedValue>& /*errors*/) const {}
  [[nodiscard]] virtual std::vector<std::string> notices() const { return {}; }
  /// The warnings, of the input alone unless `is_solved`.
  [[nodiscard]] virtual std::vector<Warning> warnings(const PartState& /*now*/,
                                                      bool /*is_solved*/) {
    return {};
  }
};

using PartMaker = std::function<std::unique_ptr<Part>(const PartContext&)>;

}  // namespace rotini
