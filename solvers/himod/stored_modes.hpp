#pragma once

#include "phasta_core/support/state.hpp"
#include "solvers/himod/reduced_scalar.hpp"

namespace rotini {

/// The tables of one `ReducedScalar`, with all that says what they mean. So they can go to a
/// checkpoint, and come back to other modes or other walls.
class StoredModes {
 public:
  /// The first table is the solution, and any others are rates.
  StoredModes(const ReducedScalar& scalar, const std::vector<std::span<const double>>& tables);

  /// All parts are optional, and their names have this prefix and `.name`. This must stay where it
  /// is.
  void add_state(State& state, const std::vector<std::string>& tables, const std::string& prefix,
                 const std::string& name);

  /// Zero if a checkpoint lacked the tables.
  [[nodiscard]] int modes() const;

  /// One table for this scalar. With the same walls, the amplitudes that both have stay as they
  /// are.
  [[nodiscard]] std::vector<double> table_for(ReducedScalar& scalar, int table, double time) const;

 private:
  double modes_;
  std::vector<Crossing> crossings_;
  std::vector<std::vector<double>> tables_;
  int nodes_;
};

}  // namespace rotini
