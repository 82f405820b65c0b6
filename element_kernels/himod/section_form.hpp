#pragma once

#include "element_kernels/himod/section_grid.hpp"
#include "phasta_core/support/geometry.hpp"

/// The weak form of ∂s/∂t + u·∇s − ∇·(κ∇s) + σs = f on one section of a channel. With the test
/// function N(x) φ(η, ζ), it is ∫ N source + N′ flux dx.
namespace rotini {

/// y = low + η width, and z likewise.
struct SectionShape {
  [[nodiscard]] Vec3 position(double eta, double zeta) const {
    return {x, low[0] + (eta * width[0]), low[1] + (zeta * width[1])};
  }
  [[nodiscard]] double area() const { return width[0] * width[1]; }
  /// The slope along x of the line on which η, or ζ, is s.
  [[nodiscard]] double slope(int crossing, double s) const {
    return low_slope[crossing] + (s * width_slope[crossing]);
  }

  double x = 0;
  std::array<double, 2> low{};
  std::array<double, 2> width{1, 1};
  std::array<double, 2> low_slope{};
  std::array<double, 2> width_slope{};
};

/// A formula at the points of a grid or of a wall: at each, or once if all are alike, or not at all
/// if it is zero.
struct Sampled {
  [[nodiscard]] double operator[](std::size_t point) const {
    return values.empty() ? 0 : values[values.size() > 1 ? point : 0];
  }

  std::span<const double> values;
};

struct SectionData {
  SectionShape shape;
  double capacity = 0;  ///< of ∂s/∂t
  Sampled diffusivity;
  Sampled reaction;
  Sampled source;
  std::array<Sampled, 3> velocity;
  std::array<Sampled, 4> robin;  ///< of each wall
  std::array<Sampled, 4> flux;
};

/// A field on a section, as rows of its space.
struct SectionField {
  std::span<const double> value;
  std::span<const double> slope;  ///< along x, at fixed η and ζ
  std::span<const double> rate;
};

/// For each test mode: columns of numbers, or matrices with a column for each trial mode.
struct SectionTerms {
  SmallMatrix source;
  SmallMatrix flux;
};

/// The terms for a unit of each mode's value, slope and rate.
struct SectionMatrices {
  /// Without the loads.
  [[nodiscard]] SectionTerms operator()(const SectionField& field, int modes) const;
  [[nodiscard]] std::size_t bytes() const;

  SectionTerms of_value;
  SectionTerms of_slope;
  SmallMatrix mass;
};

/// The parts of a function that the form sees.
enum SectionPart : std::uint8_t { own_value, along_axis, along_eta, along_zeta, section_parts };
using PartTables = std::array<SmallMatrix, section_parts>;

/// ∫ f φ and ∮ flux φ, as a table that is still to be projected.
SmallMatrix loads_of(const SectionGrid& grid, const SectionData& data);

class SectionForm {
 public:
  /// The grid, and what the data refer to, must outlive this.
  SectionForm(const SectionGrid& grid, const SectionData& data);

  /// Diagonal where the modes do not mix.
  [[nodiscard]] SectionMatrices matrices() const;

  [[nodiscard]] PartTables parts_of(const SectionField& field) const;
  /// What multiplies each part of a test function, with the weights and the loads.
  [[nodiscard]] PartTables integrands(const SectionField& field, const PartTables& parts) const;
  [[nodiscard]] SectionTerms project(const PartTables& integrands) const;
  [[nodiscard]] SectionTerms terms(const SectionField& field) const {
    return project(integrands(field, parts_of(field)));
  }

  /// κ ∂s/∂n at each point of a wall, with its weight: from the condition, or from the gradient if
  /// the wall is held.
  [[nodiscard]] std::vector<double> wall_fluxes(int wall, const PartTables& parts) const;

 private:
  const SectionGrid* grid_;
  SectionData data_;
  std::array<PartTables, section_parts> tables_;  ///< [test][trial], with the weights
};

}  // namespace rotini
