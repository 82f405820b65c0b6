// [adapt]

#include "io/case/sections.hpp"

namespace rotini {
namespace {

std::vector<std::string> read_adapted_fields(const Table& table, const Case& settings) {
  std::vector<std::string> choices;
  if (settings.kind != ProblemKind::transport) choices = {"velocity", "pressure"};
  for (const ScalarSettings& scalar : settings.problem.scalars) choices.push_back(scalar.name);
  const std::optional<Entry> entry = table.find("fields");
  if (!entry) return settings.kind == ProblemKind::transport ? choices : std::vector{choices[0]};
  std::vector<std::string> fields;
  for (const Entry& item : entry->list()) fields.push_back(choices[item.choice(choices)]);
  if (fields.empty())
    throw input_error(entry->origin(), "the list is empty. Name a field, as in [\"{}\"].",
                      choices[0]);
  return fields;
}

remesh::SizeBounds read_size_bounds(const Table& table) {
  remesh::SizeBounds bounds;
  if (const auto least = table.find("min_size")) bounds.min_size = least->positive();
  if (const auto most = table.find("max_size")) {
    bounds.max_size = most->positive();
    if (bounds.max_size < bounds.min_size)
      throw input_error(most->origin(), "this is below min_size. Give a larger one.");
  }
  if (const auto aspect = table.find("max_aspect")) bounds.max_aspect = aspect->real_in(1, 1e5);
  return bounds;
}

}  // namespace

void read_adaptation(const Table& root, Case& result) {
  if (!root.find("adapt")) return;
  const Table table =
      root.table("adapt", {"vertices", "fields", "every", "min_size", "max_size", "max_aspect"});
  const Entry vertices = table.at("vertices", "20000");
  constexpr int fewest_vertices = 50;
  AdaptSettings& settings = result.problem.adapt.emplace(
      AdaptSettings{table.origin(), vertices.integer_in(fewest_vertices, largest_count),
                    vertices.origin(), read_adapted_fields(table, result)});
  settings.bounds = read_size_bounds(table);
  if (const auto every = table.find("every")) {
    settings.every = every->integer_in(1, largest_count);
    if (result.problem.time.scheme == Scheme::steady)
      every->note(
          " has no effect in a steady solve, which adapts each time that it has converged.");
  }
  const auto is_left_out = [&](const ScalarSettings& scalar) {
    return std::ranges::count(settings.fields, scalar.name) == 0;
  };
  const auto scalar = std::ranges::find_if(result.problem.scalars, is_left_out);
  if (!table.find("fields") && scalar != result.problem.scalars.end()) {
    result.notices.push_back(fmt::format(
        R"({0}: the mesh adapts to the velocity alone. To resolve '{1}' too, give fields = ["velocity", "{1}"].)",
        table.origin().place, scalar->name));
  }
}

}  // namespace rotini
