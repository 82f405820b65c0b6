
#include "io/case/sections.hpp"

namespace rotini {
namespace {

/// μ = K γⁿ⁻¹, levelled off below a least shear rate. That is Carreau's law with no far limit.
void read_power_law(const Table& table, FluidSettings& fluid) {
  const double consistency = table.at("consistency", "0.01").positive();
  const double index = table.at("index", "0.7").real_in(0.05, 5);
  const std::optional<Entry> least = table.find("least_shear_rate");
  const double rate = least ? least->positive() : 1e-3;
  fluid.viscosity = consistency * std::pow(rate, index - 1);
  fluid.model = {.time = 1 / rate, .index = index};
}

void read_carreau_yasuda(const Table& table, FluidSettings& fluid) {
  fluid.viscosity = table.at("zero_shear", "0.056").positive();
  fluid.model = {.far_ratio = table.at("infinite_shear", "0.00345").real_in(0, fluid.viscosity) /
                              fluid.viscosity,
                 .time = table.at("time", "3.313").positive(),
                 .index = table.at("index", "0.3568").real_in(0, 5)};
  if (const auto transition = table.find("transition"))
    fluid.model.transition = transition->real_in(0.1, 10);
}

void read_viscosity(const Entry& entry, FluidSettings& fluid) {
  if (!entry.node().is_table()) {
    fluid.viscosity = entry.positive();
    return;
  }
  const std::optional<Entry> model = entry.peek("model");
  if (!model)
    throw input_error(entry.origin(),
                      R"(the key 'model' is missing. Add it, as "power-law" or "carreau-yasuda".)");
  const bool is_power_law = model->choice({"power-law", "carreau-yasuda"}) == 0;
  const Table table =
      is_power_law
          ? entry.table({"model", "consistency", "index", "least_shear_rate"})
          : entry.table({"model", "zero_shear", "infinite_shear", "time", "index", "transition"});
  static_cast<void>(table.find("model"));  // read above
  is_power_law ? read_power_law(table, fluid) : read_carreau_yasuda(table, fluid);
}

}  // namespace

FluidSettings read_fluid(const Table& root) {
  const Table table =
      root.table("fluid", {"density", "viscosity", "body_force", "gravity", "bulk_velocity"});
  FluidSettings fluid;
  read_viscosity(table.at("viscosity", "1e-3"), fluid);

  if (const auto density = table.find("density")) fluid.density = density->positive();
  if (const auto force = table.find("body_force")) fluid.body_force = force->vector_formula();
  if (const auto gravity = table.find("gravity")) fluid.gravity = gravity->vector_formula();
  if (const auto bulk = table.find("bulk_velocity")) {
    const Vec3 velocity = bulk->point();
    if (norm(velocity) == 0)
      throw input_error(
          bulk->origin(),
          "a zero velocity gives the force no direction. Give another, or remove the key.");
    fluid.bulk_velocity = velocity;
    fluid.bulk_origin = bulk->origin();
  }
  return fluid;
}

}  // namespace rotini
