#pragma once

#include <mpi.h>

#include <cstddef>
#include <functional>
#include <set>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "phasta_core/support/geometry.hpp"
#include "phasta_core/support/index.hpp"

namespace rotini {

/// Types that can be sent as their bytes.
template <typename T>
concept Sendable = std::is_trivially_copyable_v<T>;

/// One list for each rank.
template <typename T>
using PerRank = std::vector<std::vector<T>>;

/// The lists end to end.
template <typename T>
std::vector<T> joined(const PerRank<T>& lists) {
  std::vector<T> all;
  for (const std::vector<T>& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

/// A group of ranks. Does not own the MPI communicator. All calls that move data are collective.
class Communicator {
 public:
  explicit Communicator(MPI_Comm handle);

  [[nodiscard]] MPI_Comm handle() const { return handle_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }

  /// Runs `work`, which must not communicate. If it throws an `Error` on any rank, every rank
  /// throws the one from the lowest of them.
  void agree(const std::function<void()>& work) const;

  /// As `agree`, with the work done on the root alone.
  void on_root(const std::function<void()>& work) const;

  void sum_in_place(std::span<double> values) const;
  void min_in_place(std::span<double> values) const;
  [[nodiscard]] double sum(double value) const;
  [[nodiscard]] GlobalIndex sum(GlobalIndex value) const;
  /// Over the ranks before this one.
  [[nodiscard]] GlobalIndex sum_before(GlobalIndex value) const;
  [[nodiscard]] double max(double value) const;
  [[nodiscard]] double min(double value) const { return -max(-value); }
  [[nodiscard]] bool any(bool value) const { return max(value ? 1.0 : 0.0) > 0; }

  /// The lowest of the ranks that hold the largest value.
  [[nodiscard]] int rank_of_max(double value) const;
  /// The box round all ranks' boxes.
  [[nodiscard]] BoundingBox enclose(BoundingBox box) const;

  template <Sendable T>
  void broadcast(T& value, int from = 0) const {
    broadcast_bytes(&value, 1, sizeof(T), from);
  }

  /// For a `std::vector` or a `std::string`, which is resized to fit.
  template <typename Sequence>
    requires Sendable<typename Sequence::value_type>
  void broadcast_sequence(Sequence& values, int from = 0) const {
    std::size_t length = values.size();
    broadcast(length, from);
    values.resize(length);
    broadcast_bytes(values.data(), count(values), sizeof(typename Sequence::value_type), from);
  }

  /// Every rank's value, in the order of the ranks.
  template <Sendable T>
  [[nodiscard]] std::vector<T> all_gather(const T& value) const {
    std::vector<T> values(size_);
    MPI_Allgather(&value, sizeof(T), MPI_BYTE, values.data(), sizeof(T), MPI_BYTE, handle_);
    return values;
  }

  /// Sends `outgoing[r]` to rank r, and returns what each rank sent here.
  template <Sendable T>
  [[nodiscard]] PerRank<T> exchange(const PerRank<T>& outgoing) const {
    std::vector<Message<const void>> sends;
    for (const std::vector<T>& list : outgoing) sends.push_back({list.data(), count(list)});
    PerRank<T> incoming;
    for (const int length : incoming_lengths(sends)) incoming.emplace_back(length);
    std::vector<Message<void>> receives;
    for (std::vector<T>& list : incoming) receives.push_back({list.data(), count(list)});
    exchange_bytes(sends, receives, sizeof(T));
    return incoming;
  }

  /// All ranks' lists on the root; empty lists elsewhere.
  template <Sendable T>
  [[nodiscard]] PerRank<T> gather(std::vector<T> values) const {
    PerRank<T> outgoing(size_);
    outgoing[0] = std::move(values);
    return exchange(outgoing);
  }

  /// This rank's list of the root's `lists`. Other ranks pass none.
  template <Sendable T>
  [[nodiscard]] std::vector<T> scatter(PerRank<T> lists) const {
    lists.resize(size_);
    return std::move(exchange(lists)[0]);
  }

  /// The items that any rank has, in rising order, on all ranks. It is for short lists.
  template <Sendable T>
  [[nodiscard]] std::vector<T> unite(const std::set<T>& own) const {
    const std::vector<T> all = joined(gather(std::vector(own.begin(), own.end())));
    const std::set<T> distinct(all.begin(), all.end());
    std::vector<T> result(distinct.begin(), distinct.end());
    broadcast_sequence(result);
    return result;
  }

 private:
  template <typename Data>
  struct Message {
    Data* data;
    int length;
  };

  void broadcast_bytes(void* data, int length, std::size_t item_bytes, int from) const;
  [[nodiscard]] std::vector<int> incoming_lengths(
      const std::vector<Message<const void>>& sends) const;
  void exchange_bytes(const std::vector<Message<const void>>& sends,
                      const std::vector<Message<void>>& receives, std::size_t item_bytes) const;

  MPI_Comm handle_;
  int rank_ = 0;
  int size_ = 1;
};

/// An MPI type of `length` values in a row.
class ContiguousType {
 public:
  ContiguousType(int length, MPI_Datatype value_type);
  ContiguousType(const ContiguousType&) = delete;
  ContiguousType& operator=(const ContiguousType&) = delete;
  ~ContiguousType();
  [[nodiscard]] MPI_Datatype handle() const { return handle_; }

 private:
  MPI_Datatype handle_ = MPI_DATATYPE_NULL;
};

}  // namespace rotini
