#pragma once

#include "io/hdf5/file.hpp"
#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/support/state.hpp"

/// A `State::CellTable` in a checkpoint. The rows of each width W are the dataset cells/NAME.W, in
/// any order, and cells/NAME.W.keys has the `cell_key` of each.
namespace rotini {

/// On this rank.
double stored_bytes(const State::CellTable& table);

/// Collective.
void write_cell_table(Hdf5File& file, const Mesh& mesh, const State::CellTable& table);

/// Returns whether the file has all the rows, on all ranks. Collective.
bool read_cell_table(const Hdf5File& file, const Mesh& mesh, const State::CellTable& table);

}  // namespace rotini
