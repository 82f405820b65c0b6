#pragma once

#include "phasta_core/space/probe.hpp"
#include "solvers/discretization/outputs.hpp"

namespace rotini {

/// The column of a field's component: u, v, w and p, or else the field's own name with a suffix.
std::string column_name(const NamedField& field, int c);

/// The fields at each probe, by the names of their columns. A vector always has three. Collective.
std::vector<std::vector<NamedValue>> sample(const Probes& probes, int points,
                                            const std::vector<NamedField>& fields);

/// The least and the largest of all ranks' values. Collective.
std::pair<double, double> range_of(const Communicator& comm, std::span<const double> values);

/// NAME.mean, and NAME.min and NAME.max over all ranks' values. Collective.
void add_range_columns(const Communicator& comm, const std::string& name,
                       std::span<const double> values, double mean,
                       std::vector<NamedValue>& columns);

/// Appends the probes' to a row of the history.
void add_probe_columns(const Probes& probes, const std::vector<ProbeSettings>& settings,
                       const std::vector<NamedField>& fields, std::vector<NamedValue>& columns);

}  // namespace rotini
