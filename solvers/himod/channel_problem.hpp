#pragma once

#include "solvers/himod/channel_axis.hpp"
#include "solvers/settings/problem_settings.hpp"

namespace rotini {

/// The boundaries of a channel: its walls, and then its ends.
inline constexpr std::array<const char*, 6> channel_sides{"ymin", "ymax", "zmin",
                                                          "zmax", "xmin", "xmax"};
inline constexpr int first_end = 4;

/// One scalar in a channel, before any modes are chosen.
class ChannelProblem {
 public:
  /// Throws an input error if the method cannot reach it. The arguments must outlive this.
  ChannelProblem(const ChannelAxis& axis, const ProblemSettings& settings,
                 const ScalarSettings& scalar, std::array<ScalarCondition, 6> conditions);

  [[nodiscard]] const ChannelAxis& axis() const { return *axis_; }
  [[nodiscard]] const ProblemSettings& settings() const { return *settings_; }
  [[nodiscard]] const ScalarSettings& scalar() const { return *scalar_; }
  [[nodiscard]] const ScalarCondition& condition(int side) const { return conditions_[side]; }
  [[nodiscard]] bool holds_end(int end) const {
    return conditions_[first_end + end].value.has_value();
  }
  [[nodiscard]] double diffusivity(const Vec3& position, double time) const;

  /// With the walls' mean Biot numbers at the start.
  [[nodiscard]] const std::vector<Crossing>& crossings() const { return crossings_; }
  [[nodiscard]] SectionSpace space(int modes) const;
  /// Whether diffusion across is faster, for a mode of this eigenvalue, than all else.
  [[nodiscard]] bool diffusion_rules(double eigenvalue) const {
    return mean_diffusivity_ * eigenvalue > other_rates_;
  }

  /// Whether the equations without their loads change with x or t, for 0 or 3.
  [[nodiscard]] bool operator_depends_on(int coordinate) const;
  [[nodiscard]] bool data_depend_on_time() const;

 private:
  void find_typical_values();
  [[nodiscard]] double mean_biot(int wall) const;

  const ChannelAxis* axis_;
  const ProblemSettings* settings_;
  const ScalarSettings* scalar_;
  std::array<ScalarCondition, 6> conditions_;
  std::vector<Crossing> crossings_;
  double mean_diffusivity_ = 0;
  double other_rates_ = 0;
};

/// The point of a wall at this coordinate along it.
Vec3 wall_position(const SectionShape& shape, int wall, double along);

}  // namespace rotini
