#include "io/report/field_figure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "io/encodings.hpp"
#include "io/report/field_picture.hpp"
#include "io/report/png.hpp"

namespace rotini {
namespace {

constexpr int shades = 96;

/// Transparent, and then shades that grow lighter, so that they keep their order in grey.
std::vector<Colour> palette() {
  constexpr std::array<Vec3, 5> stops{
      {{24, 22, 84}, {38, 92, 168}, {36, 160, 150}, {150, 205, 90}, {253, 240, 130}}};
  std::vector<Colour> colours(1 + shades);
  for (int shade = 0; shade < shades; ++shade) {
    const double along = (count(stops) - 1) * (shade + 0.5) / shades;
    const int stop = static_cast<int>(along);
    for (int i = 0; i < 3; ++i) {
      colours[1 + shade][i] =
          static_cast<std::uint8_t>(std::lerp(stops[stop][i], stops[stop + 1][i], along - stop));
    }
  }
  return colours;
}

std::string image(std::string_view pixels, int width, std::string_view description) {
  return fmt::format(R"(<img alt="{}" src="data:image/png;base64,{}">)", description,
                     base64(encode_png(pixels, width, palette())));
}

}  // namespace

std::string field_figure(const Space& space, const NamedField& field) {
  const FieldPicture picture = picture_of(space, field.values);
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  for (const double value : picture.values) {
    if (!std::isfinite(value)) continue;
    lowest = std::min(lowest, value);
    highest = std::max(highest, value);
  }
  if (lowest > highest) return "";
  const double scale = highest > lowest ? (shades - 0.5) / (highest - lowest) : 0;
  std::string pixels(picture.values.size(), '\0');
  std::ranges::transform(picture.values, pixels.begin(), [&](double value) {
    return static_cast<char>(std::isfinite(value) ? 1 + ((value - lowest) * scale) : 0);
  });
  std::string key(shades, '\0');
  std::iota(key.begin(), key.end(), 1);
  const std::string name = markup_text(field.name) + (field.values.components > 1 ? ", size" : "");
  return fmt::format(
      "<figure><figcaption><b>{}</b><br><small>{}</small></figcaption>{}"
      "<div class=\"key\">{:.5g}{}{:.5g}</div></figure>\n",
      name, picture.view, image(pixels, picture.width, name), lowest, image(key, shades, "to"),
      highest);
}

}  // namespace rotini
