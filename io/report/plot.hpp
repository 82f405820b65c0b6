#pragma once

#include <span>
#include <string>

#include "io/report/trace.hpp"

namespace rotini {

enum class Scale : std::uint8_t { linear, logarithmic };

/// An SVG element with one curve, which has at least one sample. A linear scale leaves out a spike
/// in the first fiftieth of the time, as an impulsive start has one that dwarfs the rest.
std::string svg_plot(std::span<const Reading> curve, Scale scale, std::string_view abscissa);

}  // namespace rotini
