#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "phasta_core/support/index.hpp"

namespace rotini {

/// Items that are joined into groups, one pair at a time (union–find).
class DisjointSets {
 public:
  explicit DisjointSets(LocalIndex items) : parents_(items) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  void join(LocalIndex first, LocalIndex second) {
    first = root_of(first);
    second = root_of(second);
    parents_[std::max(first, second)] = std::min(first, second);
  }

  struct Groups {
    int size = 0;
    std::vector<int> of_item;
  };
  /// Numbers the groups in the order of their first items.
  [[nodiscard]] Groups groups() const {
    Groups result{0, std::vector<int>(parents_.size())};
    for (LocalIndex item = 0; item < count(parents_); ++item)
      result.of_item[item] =
          parents_[item] == item ? result.size++ : result.of_item[parents_[item]];
    return result;
  }

 private:
  LocalIndex root_of(LocalIndex item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }

  std::vector<LocalIndex> parents_;  ///< never beyond the item itself
};

}  // namespace rotini
