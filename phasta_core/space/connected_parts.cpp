#include "phasta_core/space/connected_parts.hpp"

#include <algorithm>
#include <numeric>

#include "phasta_core/support/disjoint_sets.hpp"

namespace rotini {

ConnectedParts::ConnectedParts(const Space& space, Through through)
    : comm_(space.comm()), dimension_(space.dimension()) {
  // Each rank finds the pieces that its own cells connect, and the root joins those.
  DisjointSets nodes(space.nodes());
  const bool skips_solids = through == Through::fluid;
  const auto left_out = skips_solids ? space.solid_nodes() : std::span<const LocalIndex>();
  for (const LocalIndex node : left_out) nodes.join(left_out[0], node);  // a piece without vertices
  for (const ElementBlock& block : skips_solids ? space.fluid_blocks() : space.blocks()) {
    for (int a = 1; a < block.nshl; ++a) {
      for (int element = 0; element < block.npro; ++element)
        nodes.join(block.ien(element, 0), block.ien(element, a));
    }
  }
  const auto [size, piece_of_node] = nodes.groups();
  const auto first_piece = static_cast<LocalIndex>(comm_.sum_before(size));

  std::vector<Part> pieces(size);
  std::vector<double> owners_piece = space.zeros(1);
  for (LocalIndex vertex = 0; vertex < space.nodes(); ++vertex) {
    const LocalIndex node = space.node_of_vertex(vertex);
    owners_piece[node] = first_piece + piece_of_node[node];
    if (std::ranges::binary_search(left_out, node)) continue;
    Part& piece = pieces[piece_of_node[node]];
    piece.box.add(space.position(node));
    if (node < space.owned_nodes())
      piece.first_vertex = std::min(piece.first_vertex, space.mesh().vertex_ids[vertex]);
  }
  space.update_ghosts(owners_piece, 1, Quantity::scalar);
  std::vector<std::array<LocalIndex, 2>> contacts;
  for (LocalIndex ghost = space.owned_nodes(); ghost < space.nodes(); ++ghost)
    contacts.push_back(
        {first_piece + piece_of_node[ghost], static_cast<LocalIndex>(owners_piece[ghost])});
  std::ranges::sort(contacts);
  contacts.erase(std::ranges::unique(contacts).begin(), contacts.end());

  const std::vector<Part> all_pieces = joined(comm_.gather(std::move(pieces)));
  std::vector<int> part_of_piece = join(all_pieces, joined(comm_.gather(std::move(contacts))));
  comm_.broadcast_sequence(parts_);
  if (parts_.size() == 1) return;
  comm_.broadcast_sequence(part_of_piece);
  for (const int piece : piece_of_node) of_node_.push_back(part_of_piece[first_piece + piece]);
}

std::vector<int> ConnectedParts::join(const std::vector<Part>& pieces,
                                      const std::vector<std::array<LocalIndex, 2>>& contacts) {
  std::vector<LocalIndex> order(pieces.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](LocalIndex piece) { return pieces[piece].first_vertex; });
  std::vector<LocalIndex> places(pieces.size());
  for (LocalIndex place = 0; place < count(order); ++place) places[order[place]] = place;
  DisjointSets sets(count(pieces));
  for (const auto& [first, second] : contacts) sets.join(places[first], places[second]);
  const auto is_left_out = [&](LocalIndex piece) { return pieces[piece].box.min[0] == HUGE_VAL; };
  for (LocalIndex piece = 0; piece < count(pieces); ++piece) {
    if (is_left_out(piece)) sets.join(0, places[piece]);
  }

  const auto [size, part_of_place] = sets.groups();
  parts_.resize(size);
  std::vector<int> part_of_piece;
  for (LocalIndex piece = 0; piece < count(pieces); ++piece) {
    Part& part = parts_[part_of_piece.emplace_back(part_of_place[places[piece]])];
    part.first_vertex = std::min(part.first_vertex, pieces[piece].first_vertex);
    if (!is_left_out(piece)) part.box.add(pieces[piece].box);
  }
  return part_of_piece;
}

std::vector<BoundingBox> ConnectedParts::boxes() const {
  std::vector<BoundingBox> boxes(parts_.size());
  std::ranges::transform(parts_, boxes.begin(), &Part::box);
  return boxes;
}

std::vector<bool> ConnectedParts::marked_anywhere(std::vector<double> marks) const {
  comm_.sum_in_place(marks);
  return {marks.begin(), marks.end()};
}

}  // namespace rotini
