#pragma once

#include <span>

#include "io/hdf5/file.hpp"
#include "phasta_core/mesh/mesh.hpp"

/// The tables under /mesh, which partitioned meshes and checkpoints share. All calls are
/// collective.
namespace rotini {

/// A bound on what `write_mesh` writes for this rank.
double stored_bytes(const Mesh& mesh);

/// Writes the ranks' cells one after another. Each rank's form parts of the given sizes.
void write_mesh(Hdf5File& file, const Mesh& mesh, std::span<const GlobalIndex> part_sizes);

/// This rank's share: whole parts if the ranks divide them evenly, and otherwise an even run of the
/// cells. No rank reads more than its share.
Mesh read_mesh(const Hdf5File& file);

/// A table whose rows each begin with a cell of the mesh and one of its sides. Here the cells are
/// those of this rank, and the file has their places in the whole mesh.
void write_side_table(Hdf5File& file, const char* name, const Mesh& mesh,
                      std::vector<GlobalIndex> rows, int width);
/// The rows of this rank's cells, for a mesh from `read_mesh`.
std::vector<GlobalIndex> read_side_table(const Hdf5File& file, const char* name, const Mesh& mesh,
                                         int width);

/// Throws `DamagedFile` unless something that a table must meet holds on all ranks.
void expect(const Hdf5File& file, bool holds, const char* table);

GlobalIndex stored_parts(const Hdf5File& file);

/// Cuts a whole mesh by `part_of_cell` and writes it, on one rank.
void write_partitioned_mesh(const std::filesystem::path& path, Mesh whole,
                            std::span<const int> part_of_cell, int parts);

}  // namespace rotini
