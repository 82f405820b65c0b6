#pragma once

#include <filesystem>

#include "io/checkpoint/adapted_mesh.hpp"
#include "io/hdf5/file.hpp"
#include "solvers/framework/solver.hpp"

/// A checkpoint holds a mesh, the fields on it, and the state of a run, as values at the nodes of
/// the lattice. docs/file-formats.md describes it. All calls are collective.
namespace rotini {

/// What the space's mesh was made from, if it was adapted.
struct AdaptedSource {
  const MeshLineage* lineage;
  const remesh::FittedMesh* fitted;
};

void write_checkpoint(const std::filesystem::path& path, const Space& space,
                      const std::vector<NamedField>& fields, const State& state,
                      const std::optional<AdaptedSource>& adapted = std::nullopt);

/// Throws an input error if the file is of another mesh, or lacks a part of the state. It may be of
/// another order, or have other planes. Returns the names of the optional parts that it lacks.
std::vector<std::string> restore_state(const Hdf5File& file, const Space& space,
                                       const State& state);

}  // namespace rotini
