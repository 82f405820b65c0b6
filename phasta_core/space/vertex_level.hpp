#pragma once

#include "phasta_core/space/space.hpp"

namespace rotini {

/// The functions of order 1 within a space of higher order: the coarse level of its hierarchy.
class VertexLevel {
 public:
  /// Collective. The fine space must outlive this, and `copies` are those that it was made with.
  VertexLevel(const Space& fine, std::span<const VertexCopy> copies);

  [[nodiscard]] const Space& space() const { return space_; }

  /// The vertices' rows of a fine table.
  [[nodiscard]] std::vector<double> rows_of(std::span<const double> fine, int width) const;
  /// Sets the owned fine nodes' values of the scalar that the owned vertices give. Collective.
  void interpolate(std::span<double> coarse, std::span<double> fine) const;
  /// Its transpose, for loads. Collective.
  void collect(std::span<const double> fine, std::span<double> coarse) const;

 private:
  const Space* fine_;
  Space space_;
  SparseMap<double> weights_;  ///< a row for each owned fine node
};

}  // namespace rotini
