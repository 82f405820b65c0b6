#pragma once

#include "io/case/entry.hpp"

/// The readers of the case file's larger tables. Each takes the document's top level.
namespace rotini {

/// Fills the context's constants. They may use each other, in any order.
void read_constants(const Table& root, ReadContext& context);

MeshSettings read_mesh_settings(const Table& root, const std::filesystem::path& case_folder);

BoundarySettings read_boundaries(const Table& root);

}  // namespace rotini
