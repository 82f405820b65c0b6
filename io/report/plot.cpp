#include "io/report/plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/encodings.hpp"

namespace rotini {
namespace {

/// The whole picture and the frame of the curve, in pixels.
constexpr int picture_width = 440;
constexpr int picture_height = 220;
constexpr int frame_left = 84;
constexpr int frame_top = 8;
constexpr int frame_width = 336;
constexpr int frame_height = 176;

struct PlotAxis {
  double from = 0;
  double to = 1;

  /// With `margin` of the range at each end. What is constant to 9 digits is drawn flat.
  static PlotAxis round(double lowest, double highest, double margin) {
    constexpr double largest = 1e300;
    lowest = std::clamp(lowest, -largest, largest);
    highest = std::clamp(highest, -largest, largest);
    const double size = std::max(std::abs(lowest), std::abs(highest));
    double room = margin * (highest - lowest);
    if (highest - lowest <= 1e-9 * size) room = size / 10;
    if (size < 1 / largest) room = 1;
    return {lowest - room, highest + room};
  }

  [[nodiscard]] double fraction(double value) const { return (value - from) / (to - from); }

  /// A few multiples of 1, 2 or 5 times a power of ten.
  [[nodiscard]] std::vector<double> ticks(double least_spacing) const {
    const double wanted = std::max((to - from) / 6, least_spacing);
    const double power = std::pow(10, std::floor(std::log10(wanted)));
    double spacing = 10 * power;
    for (const double factor : {5, 2, 1}) {
      if (factor * power >= wanted) spacing = factor * power;
    }
    std::vector<double> values;
    for (long k = std::lround(std::ceil(from / spacing)); static_cast<double>(k) * spacing <= to;
         ++k)
      values.push_back(static_cast<double>(k) * spacing);
    return values;
  }
};

PlotAxis ordinate_for(std::span<const Reading> curve, Scale scale) {
  const auto [lowest, highest] = std::ranges::minmax(curve, {}, &Reading::value);
  if (scale == Scale::logarithmic)
    return {std::ceil(lowest.value) - 1, std::floor(highest.value) + 1};
  const double settled = std::lerp(curve.front().time, curve.back().time, 0.02);
  const auto [low, high] = std::ranges::minmax(
      std::span(std::ranges::lower_bound(curve, settled, {}, &Reading::time), curve.end()), {},
      &Reading::value);
  const bool has_spike = highest.value - lowest.value > 3 * (high.value - low.value);
  return has_spike && curve.size() > 50 ? PlotAxis::round(low.value, high.value, 0.1)
                                        : PlotAxis::round(lowest.value, highest.value, 0.05);
}

}  // namespace

std::string svg_plot(std::span<const Reading> curve, Scale scale, std::string_view abscissa) {
  const bool is_logarithmic = scale == Scale::logarithmic;
  std::vector<Reading> drawn(curve.begin(), curve.end());
  if (is_logarithmic) {
    for (Reading& sample : drawn) sample.value = std::log10(std::max(sample.value, 1e-17));
  }
  const PlotAxis across = PlotAxis::round(drawn.front().time, drawn.back().time, 0);
  const PlotAxis up = ordinate_for(drawn, scale);
  const auto x = [&](double time) { return frame_width * across.fraction(time); };
  const auto y = [&](double value) {
    return frame_height * (1 - std::clamp(up.fraction(value), -10.0, 10.0));
  };

  std::string svg = fmt::format(R"(<svg viewBox="{} {} {} {}" role="img">)", -frame_left,
                                -frame_top, picture_width, picture_height);
  for (const double tick : across.ticks(0)) {
    svg += fmt::format(R"(<path class="grid" d="M{0:.1f} 0V{1}"/>)"
                       R"(<text x="{0:.1f}" y="{2}" text-anchor="middle">{3:.10g}</text>)",
                       x(tick), frame_height, frame_height + 14, tick);
  }
  for (const double tick : up.ticks(is_logarithmic ? 1 : 0)) {
    svg += fmt::format(R"(<path class="grid" d="M0 {0:.1f}H{1}"/>)"
                       R"(<text x="-5" y="{0:.1f}" dy="4" text-anchor="end">{2}{3:.10g}</text>)",
                       y(tick), frame_width, is_logarithmic ? "1e" : "", tick);
  }
  svg += fmt::format(R"(<text x="{}" y="{}" text-anchor="middle">{}</text>)", frame_width / 2,
                     frame_height + 27, markup_text(abscissa));
  // The inner element clips the curve. Its first point is doubled, so that one alone is a dot.
  svg += fmt::format(R"(<rect width="{0}" height="{1}"/><svg width="{0}" height="{1}">)"
                     R"(<polyline points="{2:.1f},{3:.1f})",
                     frame_width, frame_height, x(drawn[0].time), y(drawn[0].value));
  for (const auto& [time, value] : drawn) svg += fmt::format(" {:.1f},{:.1f}", x(time), y(value));
  return svg + "\"/></svg></svg>";
}

}  // namespace rotini
