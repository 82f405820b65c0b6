#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "phasta_core/algebra/row_pattern.hpp"
#include "phasta_core/space/space.hpp"

namespace rotini {

/// Which pairs of nodes a matrix couples, and where each element adds its part.
///
/// What a rank's elements add to the row of a ghost, or to the column of a rotated periodic copy,
/// waits in an outbox behind the entries until it is sent to the owner.
class Sparsity : public RowPattern {
 public:
  /// The two local nodes of an outbox entry.
  struct Coupling {
    LocalIndex row;
    LocalIndex column;
    auto operator<=>(const Coupling&) const = default;
  };

  /// Which pairs of an element's nodes have an entry.
  enum class Pairs : std::uint8_t {
    all,
    along_edges,  ///< of order 1; what the others add goes to the row's diagonal
  };

  /// Collective. The space must outlive this.
  explicit Sparsity(const Space& space) : Sparsity(space, space.blocks(), space.face_blocks()) {}
  /// For other elements on the space's nodes, which must outlive this too.
  Sparsity(const Space& space, std::span<const ElementBlock> blocks,
           std::span<const FaceBlock> face_blocks, Pairs pairs = Pairs::all);

  [[nodiscard]] const Space& space() const { return *space_; }
  /// Collective.
  [[nodiscard]] std::vector<Vec3> column_positions() const;

  /// `MatrixTarget::entries` for one of the element blocks, or face blocks. Valid until the
  /// next call of either.
  [[nodiscard]] const LocalIndex* block_entries(int block) const {
    return entries_of(blocks_[block], block_places_[block]);
  }
  [[nodiscard]] const LocalIndex* face_entries(int face_block) const {
    return entries_of(face_blocks_[face_block], face_places_[face_block]);
  }

  /// One beyond the last owned row that an element block adds to.
  [[nodiscard]] LocalIndex rows_reached(int block) const { return block_places_[block].rows; }

  [[nodiscard]] std::span<const Coupling> outbox() const { return outbox_; }
  /// Carries outboxes to inboxes.
  [[nodiscard]] const GhostExchange& post() const { return post_; }
  /// The entry that each item of the inbox is added to.
  [[nodiscard]] std::span<const LocalIndex> inbox_entries() const { return inbox_entries_; }

 private:
  /// A block's entries, in a quarter of the memory.
  struct Places {
    std::vector<std::uint8_t> in_row;
    /// The position and the entry of each that is in the outbox, or too far along its row.
    std::vector<std::pair<int, LocalIndex>> others;
    LocalIndex rows = 0;
  };

  struct Couplings;
  Sparsity(const Space& space, std::span<const ElementBlock> blocks,
           std::span<const FaceBlock> face_blocks, Couplings couplings);

  [[nodiscard]] LocalIndex entry_of(const Coupling& coupling) const;
  template <typename Block>
  [[nodiscard]] std::vector<Places> places_of(std::span<const Block> blocks) const;
  [[nodiscard]] const LocalIndex* entries_of(const ElementBlock& block, const Places& places) const;

  const Space* space_;
  std::span<const ElementBlock> blocks_;
  std::span<const FaceBlock> face_blocks_;
  Pairs pairs_;
  std::vector<Coupling> outbox_;
  GhostExchange post_;
  std::vector<LocalIndex> inbox_entries_;
  std::vector<Places> block_places_;
  std::vector<Places> face_places_;
  mutable std::vector<LocalIndex> current_entries_;
};

}  // namespace rotini
