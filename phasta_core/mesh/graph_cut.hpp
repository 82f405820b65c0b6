#pragma once

#include <span>
#include <vector>

#include "phasta_core/mesh/mesh.hpp"

namespace rotini {

/// Two items that touch, and the cost of putting them in different parts.
struct CutLink {
  LocalIndex first = 0;
  LocalIndex second = 0;
  int cost = 1;
};

/// The work that an item brings. Fluid and solid are each shared evenly, as the work on the two is
/// done in turn.
struct Workload {
  int fluid = 0;
  int solid = 0;
};

/// About the aspect ratio, for the large face between two flat cells, and otherwise 1. A cut there
/// would part the unknowns that depend on each other most. `edge` is one of the face's.
int cost_of_cut(const Vec3& edge, const Vec3& between_centres);

/// The part of each item, from METIS. Repeatable. Each pair has at most one link.
std::vector<int> cut_graph(std::span<const Workload> items, std::vector<CutLink> links, int parts);

}  // namespace rotini
