#pragma once

#include <memory>
#include <span>

#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// A square sparse matrix in double precision, whose rows are dealt out as `slab_of` does. Any rank
/// may add to any entry.
class GlobalMatrix {
 public:
  struct Objects;

  /// Collective.
  GlobalMatrix(const Communicator& comm, GlobalIndex rows, int most_in_a_row);
  GlobalMatrix(GlobalMatrix&&) noexcept;
  ~GlobalMatrix();

  void add(GlobalIndex row, GlobalIndex column, double value);
  /// After the last `add`. Collective.
  void finish();

  [[nodiscard]] const Communicator& comm() const { return comm_; }
  [[nodiscard]] LocalIndex own_rows() const { return own_rows_; }
  [[nodiscard]] const Objects& objects() const { return *objects_; }

 private:
  Communicator comm_;
  LocalIndex own_rows_;
  std::unique_ptr<Objects> objects_;
};

/// Its factors, by MUMPS. It is symmetric, and may be indefinite. All calls are collective.
class GlobalFactors {
 public:
  explicit GlobalFactors(const GlobalMatrix& matrix);
  ~GlobalFactors();

  /// On this rank's rows.
  void solve(std::span<const double> b, std::span<double> x) const;

 private:
  struct Objects;
  std::unique_ptr<Objects> objects_;
};

}  // namespace rotini
