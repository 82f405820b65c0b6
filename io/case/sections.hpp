#pragma once

#include "io/case/entry.hpp"

/// The readers of the case file's larger tables. Each takes the document's top level.
namespace rotini {

inline constexpr int largest_count = 1'000'000'000;

/// Fills the context's constants. They may use each other, in any order.
void read_constants(const Table& root, ReadContext& context);

MeshSettings read_mesh_settings(const Table& root);

BoundarySettings read_boundaries(const Table& root, const std::optional<RansSettings>& rans);

std::optional<PlaneSettings> read_planes(const Table& root, Coordinates coordinates);

/// [time], [discretization] and [solver], to be read in this order.
void read_time(const Table& root, Case& result);
void read_method(const Table& root, Case& result);
void read_solver(const Table& root, Case& result);

FluidSettings read_fluid(const Table& root);

/// The case must have its fluid.
void read_turbulence(const Table& root, Case& result);
/// The keys that [turbulence] shares with the boundaries where fluid may enter, and their reader.
const std::vector<std::string>& free_turbulence_keys();
FreeTurbulence read_free_turbulence(const Table& table, const std::optional<RansSettings>& rans);

/// The case must have its kind, its time settings and its scalars.
void read_adaptation(const Table& root, Case& result);

/// Sorted by name.
std::vector<ZoneSettings> read_zones(const Table& root);

/// Also adds the zones that only a scalar names. The case must have its kind, its fluid, its time
/// settings and its zones.
void read_scalars(const Table& root, Case& result);

/// The `axis`, which is z by default and keeps its length, and the `origin` of a table.
Spin read_axis(const Table& rotation);

/// With its boundaries. The case must have its mesh.
void read_darcy(const Table& root, Case& result);

/// The case must have its kind, its time settings, its fluid and its order.
void read_output(const Table& root, Case& result);

/// An inward flow: a formula, or a table with a file.
Waveform read_flow_waveform(const Entry& entry);

/// Adds the notice that a key "has no effect" and the reason, if the document has it.
void note_if_given(const toml::table& document, const char* path, std::string_view reason,
                   Case& result);

/// Throws an input error if the case asks for things that do not go together, and notes the keys
/// that its method has no use for.
void check_combination(const toml::table& document, Case& result);

}  // namespace rotini
